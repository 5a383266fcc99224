package batchcmd

import (
	"context"
	"math"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/files"
)

// list is a problem for each of some files, which are read as they are needed.
type list struct {
	c       *cli.Context
	paths   []string
	options core.Options
}

func openList(c *cli.Context, o core.Options) (*list, error) {
	options, err := input.FileOptions(c)
	if err != nil {
		return nil, err
	}
	paths := c.Args().Slice()
	if c.IsSet("list") {
		listed, err := input.Await(c.Context, func() ([]string, error) { return files.ReadPaths(c.String("list"), options) })
		if err != nil {
			return nil, exit.Usagef("--list %w", err)
		}
		paths = append(paths, listed...)
	}
	if len(paths) == 0 {
		return nil, exit.Usagef("%s lists no files", c.String("list"))
	}
	o.Solver.Threads = threads(c, len(paths))
	return &list{c, paths, o}, nil
}

func (*list) close() {}

// describe digests the files' bytes, which costs less than reading each problem twice.
func (l *list) describe(job *jobs.Job, _ map[string]any) error {
	job.Tasks = len(l.paths)
	job.Inputs = append(job.Inputs, jobs.Input{Name: "list", Path: l.c.String("list")})
	add := func(name, path, label string) error {
		if !jobs.Rereadable(path) {
			return exit.Usagef("%s is not a regular file, as each input of a list of problems must be", path)
		}
		// A file that cannot be read has no digest, and fails as its own problem.
		in, _ := jobs.FileInput(name, path)
		job.Inputs = append(job.Inputs, jobs.Input{Name: name, Path: path, Digest: in.Digest + ":" + label})
		return l.c.Err()
	}
	for _, flag := range flags.Problem() {
		name := flag.Names()[0]
		if path := flagFile(l.c, name); path != "" {
			if err := add(name, path, ""); err != nil {
				return err
			}
		}
	}
	for k, spec := range l.paths {
		path, _ := files.SplitSpec(spec)
		if err := add("problem "+strconv.Itoa(k), path, spec); err != nil {
			return err
		}
	}
	return nil
}

func (l *list) newSolver(backend conic.Backend) solver {
	own := *l
	own.options.Backend = backend
	return &own
}

func (l *list) load(task int) (problem, error) {
	p := problem{name: l.paths[task], eps: math.NaN()}
	in, unreadable := input.ReadProblem(l.c, p.name)
	if unreadable == nil {
		p.in, p.eps = in, in.Problem.Eps
	}
	p.solve = func(ctx context.Context) (*core.Result, error) {
		if unreadable != nil {
			return nil, unreadable
		}
		o := l.options
		o.Weights = in.Weights
		result, err := core.Solve(ctx, in.Problem, o)
		return result, in.Explain(err)
	}
	return p, nil
}

func (*list) Close() error { return nil }
