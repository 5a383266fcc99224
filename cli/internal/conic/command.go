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
	"github.com/sparsecone/sparsecone/core/conic"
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
--json, and -o with .json, .npz or .mat, give the duals or the certificate too.

Examples:
  sparsecone conic nb.cbf.gz
  sparsecone conic nb.cbf.gz --backend ecos --json
  sparsecone conic nb.cbf.gz --log -o solution.npz
  sparsecone solve problem.npz --method l1 --export programs
  sparsecone conic programs/001-l1.cbf -o x.npy`,
		Flags: slices.Concat([]cli.Flag{
			flags.JSON(), flags.Output("write the answer to `FILE`: .json, .npz or .mat, or x alone to .csv or .npy"),
			&cli.BoolFlag{Name: "log", Category: flags.OutputCategory, Usage: "print the backend's iterations on standard error, and add them to the JSON"},
			flags.Backend(),
		}, flags.Solver(), []cli.Flag{&cli.StringFlag{
			Name: "max-decompressed", Category: "Limits", DefaultText: sysmem.Format(cbf.DefaultMaxBytes),
			Usage: "refuse a file whose text or vectors take over `SIZE`",
		}, &cli.StringFlag{
			Name: "max-memory", Category: "Limits", DefaultText: "what is free", Usage: "refuse a program that needs over `SIZE`",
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
	return deliver(c, solve(c, model, backend, settings), model)
}

// result is what --json prints.
type result struct {
	program.Verdict
	Log []logEntry `json:"log,omitempty"`
}

func solve(c *cli.Context, model *cbf.Model, backend conic.Backend, settings conic.Settings) result {
	if !c.Bool("log") {
		defer report.StartProgress(c.App.ErrWriter, "solving").Stop()
		return result{Verdict: program.Solve(c, model, backend, settings)}
	}
	log := iterationLog{w: c.App.ErrWriter, model: model}
	c.Context = conic.WithLog(c.Context, log.add)
	v := program.Solve(c, model, backend, settings)
	if log.entries == nil && v.BackendStatus != "" {
		v.Warnings = append(v.Warnings, fmt.Sprintf("the backend %s gives no iteration log", v.Backend))
	}
	return result{v, log.entries}
}

// save writes what the file's format can hold, or says why there is nothing.
func save(c *cli.Context, path string, r result) error {
	var variables []files.Variable
	for _, vector := range []struct {
		name   string
		values []float64
	}{{"x", r.X}, {"duals", r.Duals}, {"variableDuals", r.VariableDuals}, {"certificate", r.Certificate}, {"ray", r.Ray}, {"point", r.Point}} {
		if vector.values != nil {
			variables = append(variables, files.Variable{Name: vector.name, Value: vector.values})
		}
	}
	if r.X != nil || report.IsJSON(path) || variables != nil && report.HasExtension(path, ".npz", ".mat") {
		return report.Save(path, r, append(variables,
			files.Variable{Name: "objective", Value: float64(r.Objective)}, files.Variable{Name: "status", Value: string(r.Status)}))
	}
	fmt.Fprintf(c.App.ErrWriter, "note: there is no x, so %s was not written\n", path)
	return nil
}

func deliver(c *cli.Context, r result, model *cbf.Model) error {
	v := r.Verdict
	for _, warning := range v.Warnings {
		fmt.Fprintln(c.App.ErrWriter, "warning:", warning)
	}
	var err error
	if path := c.String("output"); path != "" {
		err = save(c, path, r)
	}
	err = errors.Join(err, report.Show(c.App.Writer, c.Bool("json"), r, func(w io.Writer) { printVerdict(w, v, model) }))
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
	case v.Status == conic.Infeasible:
		t.Add("certificate", "checked on the file's data; --json or -o gives it")
	case v.Status == conic.Unbounded:
		t.Add("certificate", "a feasible point and a ray, checked on the file's data; --json or -o gives them")
	}
	t.Add("program", fmt.Sprintf("%s, %s, %s", report.Count(len(p.C), "variable"),
		report.Count(len(p.B), "row"), report.Count(len(p.Cones.SecondOrder), "second-order cone")))
	t.Add("backend", fmt.Sprintf("%s, %s, %s", v.Backend, report.Count(v.Iterations, "iteration"), report.Seconds(v.Seconds)))
	t.Print(w)
}
