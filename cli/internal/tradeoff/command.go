// Package tradeoff is the tradeoff command, which solves a problem at many counts or noise levels.
package tradeoff

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

// Command returns the tradeoff command.
func Command() *cli.Command {
	return &cli.Command{
		Name:      "tradeoff",
		Usage:     "show the least residual at each count of nonzeros, or over a range of eps",
		ArgsUsage: "[PROBLEM | TABLE | SIGNAL]",
		Description: `Takes a problem as solve does, and gives the best fit with each count of nonzeros. Use it when you
do not know the noise level: a good count is where more stop buying much residual, and --folds
chooses the smallest whose cross-validated error is not clearly above the least. With --eps or
--points, or one of the paper's methods, it solves at each eps instead.

Examples:
  sparsecone tradeoff problem.npz --plot tradeoff.png
  sparsecone tradeoff houses.csv --target price --intercept --folds 5
  sparsecone tradeoff series.txt --basis steps --eps 10%:60% --points 20 -o levels.csv`,
		Flags: slices.Concat(flags.Sweep(), []cli.Flag{
			flags.JSON(),
			flags.Output("write the table to `FILE`: .csv or .npy, or with each x to .json, .npz or .mat"),
			flags.Plot("nonzeros against residual"),
		}, flags.Method(), []cli.Flag{flags.Backend()}, flags.Solver(), flags.File()),
		Action: input.Action(input.ReadSweep, run),
	}
}

func run(c *cli.Context, in *input.Input, options core.Options) error {
	results, err := solveAll(c, in, options)
	if len(results) == 0 {
		return in.Explain(err)
	}
	curve := newCurve(in, results, input.ByCount(c), c.Int("folds"))
	if err := errors.Join(deliver(c, curve), in.Explain(err)); err != nil {
		return err
	}
	return curve.outcome()
}

func deliver(c *cli.Context, curve *curve) error {
	var errs []error
	if path := c.String("output"); path != "" {
		errs = append(errs, report.Save(path, curve, curve.variables()))
	}
	if path := c.String("plot"); path != "" {
		errs = append(errs, curve.figure().Save(path))
	}
	errs = append(errs, report.Show(c.App.Writer, c.Bool("json"), curve, curve.print))
	for _, warning := range curve.Warnings {
		fmt.Fprintln(c.App.ErrWriter, "warning:", warning)
	}
	return errors.Join(errs...)
}
