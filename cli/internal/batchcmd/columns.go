package batchcmd

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
)

// columns are problems that differ only in y and eps.
type columns struct {
	c        *cli.Context
	in       *input.Input
	prepared *core.Prepared
	// yPath is the file of --y, which may be read as the work goes on, and yInfo
	// is its state before the digest.
	yPath string
	yInfo fs.FileInfo
}

func openColumns(c *cli.Context, o core.Options) (*columns, error) {
	in, err := input.ReadBatch(c, c.Args().First())
	if err != nil {
		return nil, err
	}
	if report.HasExtension(in.Y.Source, ".png", ".tif", ".tiff") {
		fmt.Fprintf(c.App.ErrWriter, "note: %s: each column of the picture is a problem; sparsecone solve takes it as one image\n", report.Printable(in.Y.Source))
	}
	set := &columns{c: c, in: in, yPath: flagFile(c, "y")}
	if jobs.Rereadable(set.yPath) {
		set.yInfo, _ = os.Stat(set.yPath)
	}
	o.Weights, o.Solver.Threads = in.Weights, threads(c, in.Count())
	set.prepared, err = input.Await(c.Context, func() (*core.Prepared, error) { return core.PrepareContext(c.Context, in.Problem, o) })
	if err != nil {
		set.close()
		return nil, in.Explain(err)
	}
	return set, nil
}

func (set *columns) close() { _ = set.in.Y.Close() }

// describe digests the numbers and not the files, which may then be moved, saved
// in another format, or piped in.
func (set *columns) describe(job *jobs.Job, options map[string]any) error {
	job.Tasks = set.in.Count()
	y, eps := newDigest(), newDigest()
	for _, name := range set.in.Y.ColNames {
		y.text(name)
	}
	for j := range job.Tasks {
		measured, level, err := set.in.Measurement(j)
		if err = cmp.Or(err, set.c.Err()); err != nil {
			return err
		}
		y.numbers(measured.Stacked()...)
		eps.numbers(level)
	}
	p := &set.in.Problem
	for _, field := range []struct {
		name   string
		digest *digest
	}{
		{"A", ofA(p)}, {"y", y}, {"eps", eps}, {"sigma", ofVector(p.Sigma)}, {"weights", ofVector(set.in.Weights)},
		{"B", ofMatrix(p.B)}, {"b", ofVector(p.RHS)}, {"Aeq", ofMatrix(p.Aeq)}, {"beq", ofVector(p.Beq)},
		{"lower", ofVector(p.Lower)}, {"upper", ofVector(p.Upper)},
		{"groups", ofLabels(p.Groups, set.in.GroupNames)}, {"keep", ofLabels(p.Keep, nil)},
		{"kernel", ofMatrix(p.Kernel, p.KernelImag)}, {"image's shape", ofLabels(set.in.Grid, nil)},
	} {
		path := flagFile(set.c, field.name)
		if path != "" {
			delete(options, field.name)
		}
		// An --eps that is no file follows from the options and y, which name its change better.
		if field.digest != nil && (field.name != "eps" || options["eps"] == nil) {
			job.Inputs = append(job.Inputs, jobs.Input{Name: field.name, Path: path, Digest: field.digest.String()})
		}
	}
	for _, path := range set.in.Paths {
		job.Inputs = append(job.Inputs, jobs.Input{Name: "file", Path: path})
	}
	return nil
}

// checkY fails if y's file has been written to since its digest.
func (set *columns) checkY() error {
	if set.yInfo == nil {
		return nil
	}
	now, _ := os.Stat(set.yPath)
	if now != nil && os.SameFile(now, set.yInfo) && (now.Size() != set.yInfo.Size() || !now.ModTime().Equal(set.yInfo.ModTime())) {
		return fmt.Errorf("%s was changed during the run", set.yPath)
	}
	return nil
}

type columnSolver struct {
	*columns
	*core.Solver
}

func (set *columns) newSolver(backend conic.Backend) solver {
	return columnSolver{set, set.prepared.NewSolver(backend)}
}

func (s columnSolver) load(task int) (problem, error) {
	y, eps, err := s.in.Measurement(task)
	p := problem{in: s.in, eps: eps}
	if names := s.in.Y.ColNames; names != nil {
		p.name = names[task]
	}
	p.solve = func(ctx context.Context) (*core.Result, error) { return s.Solve(ctx, y.Stacked(), eps) }
	return p, cmp.Or(s.checkY(), err)
}
