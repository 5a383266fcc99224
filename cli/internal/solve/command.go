// Package solve is the solve command.
package solve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/advice"
	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

// Command returns the solve command.
func Command() *cli.Command {
	return &cli.Command{
		Name:  "solve",
		Usage: "find the sparsest x for one problem",
		UsageText: `sparsecone solve PROBLEM [FLAGS]
sparsecone solve --A F --y F [FLAGS]
sparsecone solve TABLE --target COLUMN [FLAGS]
sparsecone solve SIGNAL|IMAGE --basis BASIS [FLAGS]
sparsecone solve DATA --measure TRANSFORM [--basis BASIS] [FLAGS]
sparsecone solve --B F --b F [FLAGS]`,
		Description: `Finds the x with the fewest nonzeros such that ‖y − Ax‖₂ ≤ eps and the constraints hold, and
checks it against your data. With --max-nonzeros it finds the best fit with so many. PROBLEM is an
.npz or .mat file with variables A and y, and any of eps, B, b, Aeq, beq, lower, upper and groups;
flags override it. Other files may be text tables, .xlsx, .npy or Matrix Market. A and y may be
complex, and without both the constraints alone decide x. With --basis or --measure there need be
no A, so that y may be long: a sound from WAV, or an image from PNG, TIFF or any matrix.

Examples:
  sparsecone solve problem.npz
  sparsecone solve --A data.mat:Phi --y y.csv --eps 0.01 --nonneg -o x.csv
  sparsecone solve houses.csv --target price --exclude floor --intercept --eps 10%
  sparsecone solve houses.csv --target price --intercept --keep area --max-nonzeros 2 --method exact
  sparsecone solve --A A.npy --y Y.npy --joint --eps 1%
  sparsecone solve series.txt --basis steps --sigma 0.2 --plot steps.png
  sparsecone solve series.txt --basis dct+spikes --samples 50% --eps 10%
  sparsecone solve series.txt --measure convolution --kernel y.csv --basis steps --eps 10%
  sparsecone solve problem.npz --method dra6 --raw --backend ecos --json`,
		Flags: slices.Concat(flags.Problem(), []cli.Flag{
			flags.JSON(),
			flags.Output("write the answer to `FILE`: .csv, .json, .npy, .npz or .mat; or the recovered signal to .png, .tif or .wav"),
			flags.Plot("the solution, the fit and the iterations, or an image beside its measurements"),
			&cli.BoolFlag{Name: "trace", Category: flags.OutputCategory, Usage: "also print a table of the iterations"},
			&cli.StringFlag{Name: "export", Category: flags.OutputCategory, Usage: "write each cone program to the folder `DIR` as CBF"},
		}, flags.Method(), []cli.Flag{flags.Backend()}, flags.Solver(), flags.File()),
		Action: input.Action(input.ReadProblem, run, mediaFormats...),
	}
}

func run(c *cli.Context, in *input.Input, options core.Options) error {
	if err := checkMedia(c.String("output"), in); err != nil {
		return err
	}
	if c.IsSet("export") {
		export, err := newExporter(c.String("export"), c.App.ErrWriter)
		if err != nil {
			return err
		}
		defer export.summarise(c.App.ErrWriter)
		options.Export = export.write
	}

	ctx, cancel := flags.WithTimeout(c)
	defer cancel()
	result, err := solve(ctx, c, in.Problem, options)
	if err != nil {
		return in.Explain(err)
	}
	a := newAnswer(in, result)
	err = deliver(c, a)
	advise(ctx, c, a, options)
	return err
}

// advise comes after the answer is out, since it may solve again, in what is left of --timeout.
func advise(ctx context.Context, c *cli.Context, a *answer, o core.Options) {
	progress := report.StartProgress(c.App.ErrWriter, "trying for a sparser answer")
	notes := advice.Solve{
		Problem: a.in.Problem, Options: o, Result: a.Result,
		EpsFromSigma: c.IsSet("sigma") && a.in.Problem.Sigma == nil, IsSignal: a.in.IsSignal,
	}.Notes(ctx)
	progress.Stop()
	printNotes(c, notes)
}

func printNotes(c *cli.Context, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(c.App.ErrWriter, "note:", note)
	}
}

// solve runs the solve, showing progress. Only bad input is an error: any
// other end is a result, so that --json always has a status to print.
func solve(ctx context.Context, c *cli.Context, p core.Problem, o core.Options) (*core.Result, error) {
	progress, start := report.StartProgress(c.App.ErrWriter, "solving with "+string(o.Method)), time.Now()
	o.Progress = func(it core.Iteration) {
		progress.Set(fmt.Sprintf("%s: %s after step %d (%s)", o.Method, report.Count(it.NNZ, "nonzero"), it.Index, it.Stage))
	}
	o.Proving = func(it core.Iteration) {
		progress.Set(fmt.Sprintf("%s: the best count is %d, and the bound %d (%s)", o.Method, it.Count, it.LowerBound, it.Stage))
	}
	result, err := core.Solve(progress.WithGap(ctx), p, o)
	progress.Stop()

	if err == nil || exit.Code(err) == exit.BadInput {
		return result, err
	}
	if result == nil {
		result = &core.Result{Method: o.Method, Backend: o.Backend.Info().Name, Eps: p.Eps, Seconds: time.Since(start).Seconds()}
	}
	result.Status, result.Message = core.Failed, err.Error()
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		result.Status, result.Message = core.LimitReached, flags.WhyStopped(c)
	}
	return result, nil
}

// deliver writes the files and then prints, so that neither a closed pipe nor
// a full disk loses the answer.
func deliver(c *cli.Context, a *answer) error {
	var errs []error
	if path := c.String("output"); path != "" {
		errs = append(errs, a.save(path))
	}
	if path := c.String("plot"); path != "" && a.hasPointFor(path) {
		errs = append(errs, a.figure(path, c.IsSet("target")).Save(path))
	}
	errs = append(errs, report.Show(c.App.Writer, c.Bool("json"), a, func(w io.Writer) { a.print(w, c.Bool("trace")) }))

	for _, warning := range a.Warnings {
		fmt.Fprintln(c.App.ErrWriter, "warning:", warning)
	}
	if a.Stopped {
		a.notes = append(a.notes, flags.WhyStopped(c)+"; this is the best answer so far")
	}
	printNotes(c, a.notes)
	if err := errors.Join(errs...); err != nil {
		return err
	}
	if code := exit.ForStatus(a.Status); code != exit.Failure {
		return exit.Silent(code)
	}
	return errors.New(a.verdict())
}
