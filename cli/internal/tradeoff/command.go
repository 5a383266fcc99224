// Package tradeoff is the tradeoff command, which solves a problem at many noise levels.
package tradeoff

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

// Command returns the tradeoff command.
func Command() *cli.Command {
	return &cli.Command{
		Name:      "tradeoff",
		Usage:     "show nonzeros against residual over a range of eps",
		ArgsUsage: "[PROBLEM | TABLE | SIGNAL]",
		Description: `Takes a problem as solve does, and solves it at each eps. Use it when you do not know the noise
level: a good eps is where more nonzeros stop buying much residual.

Examples:
  sparsecone tradeoff problem.npz --plot tradeoff.png
  sparsecone tradeoff houses.csv --target price --intercept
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
	results, err := sweep(c, in.Problem, options, in.Levels)
	if len(results) == 0 {
		return in.Explain(err)
	}
	curve := newCurve(in, results)
	if err := errors.Join(deliver(c, curve), in.Explain(err)); err != nil {
		return err
	}
	return curve.outcome()
}

// sweep returns the results that there are, even with an error.
func sweep(c *cli.Context, p core.Problem, o core.Options, levels []float64) (results []*core.Result, err error) {
	ctx, cancel := flags.WithTimeout(c)
	defer cancel()
	progress := report.StartProgress(c.App.ErrWriter, "choosing the range of eps")
	defer progress.Stop()
	o.Progress = func(it core.Iteration) {
		progress.Set(fmt.Sprintf("%s at residual %.4g", report.Count(it.NNZ, "nonzero"), it.Residual))
	}
	if levels == nil {
		levels, err = core.TradeoffRange(ctx, p, o, c.Int("points"))
	}
	if err == nil {
		results, err = core.Tradeoff(ctx, p, o, levels)
	}
	if ctx.Err() != nil && (err == nil || errors.Is(err, ctx.Err())) {
		err = exit.With(exit.Failure, errors.New(flags.WhyStopped(c)+" before every eps was done"))
	}
	return slices.DeleteFunc(results, func(r *core.Result) bool { return r == nil }), err
}

func deliver(c *cli.Context, curve *curve) error {
	var errs []error
	if path := c.String("output"); path != "" {
		errs = append(errs, report.Save(path, curve, curve.variables()))
	}
	if path := c.String("plot"); path != "" {
		errs = append(errs, curve.figure().Save(path))
	}
	if c.Bool("json") {
		errs = append(errs, report.JSON(c.App.Writer, curve))
	} else {
		curve.table().Print(c.App.Writer)
	}
	return errors.Join(errs...)
}
