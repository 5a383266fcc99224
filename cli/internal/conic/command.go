// Package conic is the conic command, which solves a cone program from a CBF file.
package conic

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/outputs"
	"github.com/sparsecone/sparsecone/cli/internal/program"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
	"github.com/sparsecone/sparsecone/internal/cbf"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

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
	if err := outputs.CheckFormats(c); err != nil {
		return err
	}
	if err := outputs.Check(c.Args().Slice(), c.String("output")); err != nil {
		return err
	}
	backend, release, err := solvers.Start(c)
	if err != nil {
		return err
	}
	defer release()
	model, err := program.Read(c, c.Args().First())
	if err != nil {
		return err
	}
	progress := report.StartProgress(c.App.ErrWriter, "solving")
	v := program.Solve(c, model, backend, settings)
	progress.Stop()
	return deliver(c, v, model)
}

func deliver(c *cli.Context, v program.Verdict, model *cbf.Model) error {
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
		printVerdict(c.App.Writer, v, model)
	}
	switch {
	case err != nil:
		return err
	case v.ExitCode() == exit.Failure:
		return fmt.Errorf("%s: %s", v.Status, v.Message)
	}
	return exit.Silent(v.ExitCode())
}

func printVerdict(w io.Writer, v program.Verdict, model *cbf.Model) {
	p, t := model.Program, report.Table{Left: []int{0, 1}}
	if v.Message == "" {
		t.Add("status", v.Status)
	} else {
		t.Add("status", string(v.Status)+": "+v.Message)
	}
	switch {
	case v.X != nil:
		sense := "minimised"
		if model.Maximize {
			sense = "maximised"
		}
		t.Add("objective", fmt.Sprintf("%.10g (%s)", v.Objective, sense))
		t.Add("errors", fmt.Sprintf("primal %.2g, dual %.2g, gap %.2g", v.PrimalResidual, v.DualResidual, v.Gap))
	case v.ExitCode() == exit.Infeasible:
		t.Add("certificate", fmt.Sprintf("checked, with error %.2g", max(v.PrimalResidual, v.DualResidual)))
	}
	t.Add("program", fmt.Sprintf("%s, %s, %s", report.Count(len(p.C), "variable"),
		report.Count(len(p.B), "row"), report.Count(len(p.Cones.SecondOrder), "second-order cone")))
	t.Add("backend", fmt.Sprintf("%s, %s, %s", v.Backend, report.Count(v.Iterations, "iteration"), report.Seconds(v.Seconds)))
	t.Print(w)
}
