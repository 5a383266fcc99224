// Package batchcmd is the batch command: many y against one A, or many problem files.
package batchcmd

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
)

const description = `Solves one problem for each column of y, or for each of several PROBLEM files, on all cores.
X.npy gets a column for each problem, NaN where there is no solution, and X.status.csv a row.
--eps may be a file with a number for each column, and --timeout applies to each problem.
--joint, images, and constraints with no A and no y, need a file for each problem.

The work is saved as it goes, in X.npy.checkpoint, and the same command resumes it. The exit
status is 0 if every problem was solved or proved infeasible.

Examples:
  sparsecone batch --A A.npy --y Y.npy --eps 1% -o X.npy
  sparsecone batch problems/*.npz --method cwb -o X.npy
  sparsecone batch --A A.npy --y Y.npy -o X.npy --shard 1/4
  sparsecone batch --A A.npy --y Y.npy -o X.npy --slurm 20 --sbatch=--time=1:00:00`

// Command returns the batch command.
func Command() *cli.Command {
	own := []cli.Flag{
		&cli.StringFlag{Name: "list", Category: "Many problem files", Usage: "solve the PROBLEM files that `FILE` lists, one on each line"},
		flags.Output("write the solutions to `X.npy`, and the table to X.status.csv"),
		flags.JSON(),
	}
	return &cli.Command{
		Name:        "batch",
		Usage:       "solve many problems on all cores, or on a cluster",
		UsageText:   "sparsecone batch [PROBLEM ...] [--A F --y F] [flags] -o X.npy",
		Description: description,
		Flags:       slices.Concat(own, jobs.Flags(), flags.Problem(), flags.Method(), []cli.Flag{flags.Backend()}, flags.Solver(), flags.File()),
		Action:      run,
	}
}

// problems are those of one batch.
type problems interface {
	// describe fills in the job's Tasks and Inputs, and adds to its options.
	describe(job *jobs.Job, options map[string]any) error
	// newSolver is called once for each worker.
	newSolver(backend conic.Backend) solver
	close()
}

func run(c *cli.Context) error {
	job := &jobs.Job{Kind: Kind(), Output: c.String("output")}
	if job.Output == "" {
		return exit.Usagef("name the output, as in -o X.npy")
	}
	o, err := flags.Options(c)
	if err != nil {
		return err
	}
	timeout, _ := flags.Timeout(c) // Options has checked it.
	// The first worker's backend starts now, to prove that it can, and to give its settings.
	first, release, err := solvers.Start(c)
	if err != nil {
		return err
	}
	defer release()

	set, err := openProblems(c, o)
	if err != nil {
		return err
	}
	defer set.close()
	options := flagValues(c)
	options["backend"], options["record-version"] = solvers.Identity(first), recordVersion
	if err := set.describe(job, options); err != nil {
		return err
	}
	job.Options = options
	var started atomic.Int64
	job.NewWorker = func(int) (_ jobs.Worker, err error) {
		backend, release := first, func() {}
		if started.Add(1) > 1 {
			if backend, release, err = solvers.Start(c); err != nil {
				return nil, err
			}
		}
		return &worker{solver: set.newSolver(backend), release: release, timeout: timeout}, nil
	}
	return jobs.Execute(c, job)
}

func openProblems(c *cli.Context, o core.Options) (problems, error) {
	if c.NArg() > 1 || c.IsSet("list") {
		return openList(c, o)
	}
	return openColumns(c, o)
}

// threads returns the cores that one of so many problems may use: the workers
// have the rest.
func threads(c *cli.Context, count int) int {
	if c.IsSet("threads") || count == 1 && !c.IsSet("workers") {
		return c.Int("threads")
	}
	return 1
}

// Kind returns what makes a batch's output, which the merge command needs too.
func Kind() jobs.Kind {
	o := output{start: time.Now()}
	return jobs.Kind{
		Name: "batch", Unit: "problems", Extension: ".npy",
		Files:     func(path string) []string { return []string{path, tablePath(path), signalPath(path)} },
		Write:     o.write,
		Summarise: o.summarise,
	}
}
