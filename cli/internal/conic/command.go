// Package conic is the conic command, which solves a cone program from a CBF file.
package conic

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// grace is how long a backend may overrun --timeout, to hand back its best iterate.
const grace = time.Second

// Command returns the conic command.
func Command() *cli.Command {
	return &cli.Command{
		Name:      "conic",
		Usage:     "solve a second-order cone program from a CBF file",
		ArgsUsage: "FILE.cbf[.gz]",
		Description: `Reads the Conic Benchmark Format, with free, linear, quadratic and rotated cones; - is standard
input. The status and the errors are measured on the file's data, not taken from the backend.

Examples:
  sparsecone conic nb.cbf.gz
  sparsecone conic nb.cbf.gz --backend ecos --json
  sparsecone solve problem.npz --method l1 --export programs
  sparsecone conic programs/001-l1.cbf -o x.npy`,
		Flags: slices.Concat([]cli.Flag{
			flags.JSON(), flags.Output("write the variables to `FILE`: .csv, .json, .npy, .npz or .mat"), flags.Backend(),
		}, flags.Solver(), []cli.Flag{&cli.StringFlag{
			Name: "max-decompressed", Category: "Limits", DefaultText: sysmem.Format(cbf.DefaultMaxBytes),
			Usage: "refuse a file whose text or vectors take over `SIZE`",
		}}),
		Action: run,
	}
}

func run(c *cli.Context) error {
	if c.NArg() != 1 {
		return exit.Usagef("conic takes one CBF file, but was given %d (sparsecone compare takes several)", c.NArg())
	}
	settings, err := flags.Settings(c)
	if err != nil {
		return err
	}
	if err := flags.CheckFormats(c); err != nil {
		return err
	}
	if err := flags.CheckOutputs(c.Args().Slice(), c.String("output")); err != nil {
		return err
	}
	backend, release, err := flags.StartBackend(c)
	if err != nil {
		return err
	}
	defer release()
	model, err := Read(c, c.Args().First())
	if err != nil {
		return err
	}
	progress := report.StartProgress(c.App.ErrWriter, "solving")
	v := Solve(c, model, backend, settings)
	progress.Stop()
	return deliver(c, v, model)
}

// Read reads a CBF file, within --max-decompressed.
func Read(c *cli.Context, path string) (*cbf.Model, error) {
	limit, err := flags.Size(c, "max-decompressed")
	if err != nil {
		return nil, err
	}
	model, err := flags.Await(c.Context, func() (*cbf.Model, error) {
		if path == "-" {
			return cbf.Read(c.App.Reader, "standard input", limit)
		}
		return cbf.ReadFile(path, limit)
	})
	if errors.Is(err, cbf.ErrTooLarge) {
		err = fmt.Errorf("%w (--max-decompressed raises it)", err)
	}
	return model, exit.Usage(err)
}

// Solve always gives a verdict, so that --json always has a status to print.
func Solve(c *cli.Context, model *cbf.Model, backend conic.Backend, settings conic.Settings) Verdict {
	ctx := c.Context
	if settings.TimeLimit, _ = flags.Timeout(c); settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, settings.TimeLimit+grace)
		defer cancel()
	}
	start := time.Now()
	solution, err := conic.Solve(ctx, backend, model.Program, settings)
	seconds := time.Since(start).Seconds()

	var v Verdict
	switch {
	case err == nil:
		v = judge(model, solution, settings.Tolerance)
	case ctx.Err() != nil:
		v = noVerdict(conic.LimitReached, flags.WhyStopped(c))
	default:
		v = noVerdict(conic.Failed, err.Error())
	}
	v.Backend, v.Seconds, v.FormatVersion = backend.Info().Name, seconds, report.FormatVersion
	return v
}

func deliver(c *cli.Context, v Verdict, model *cbf.Model) error {
	var err error
	if path := c.String("output"); path != "" && (v.X != nil || report.IsJSON(path)) {
		err = report.Save(path, v, []files.Variable{
			{Name: "x", Value: v.X}, {Name: "objective", Value: float64(v.Objective)}, {Name: "status", Value: string(v.Status)},
		})
	} else if path != "" {
		fmt.Fprintf(c.App.ErrWriter, "note: there is no x, so %s was not written\n", path)
	}
	if c.Bool("json") {
		err = errors.Join(err, report.JSON(c.App.Writer, v))
	} else {
		v.print(c.App.Writer, model)
	}
	switch {
	case err != nil:
		return err
	case v.exitCode() == exit.Failure:
		return fmt.Errorf("%s: %s", v.Status, v.Message)
	}
	return exit.Silent(v.exitCode())
}
