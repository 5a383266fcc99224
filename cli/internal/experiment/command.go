// Package experiment is the experiment command, which measures success rates on random problems.
package experiment

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
	"github.com/sparsecone/sparsecone/core"
)

const description = `Draws random problems as the paper does, runs each method on the same ones, and counts how often it
finds the signal: to 1e-5 (the paper's test) and to 1e-3. The paper's methods run as published (--raw).

With -o DIR it writes results.csv, results.json, the figures as SVG and PNG, and index.html. The work
is then saved as it goes, and the same command resumes it. The exit status is 1 if a solver failed.

Examples:
  sparsecone experiment --methods l1,cwb,auto --sparsity 10:24:2 --trials 100 -o study
  sparsecone experiment --case n2 --methods dra3,dra6 --sparsity 18,22 --json
  sparsecone experiment --joint 5 --methods l1,auto --sparsity 22,38 --trials 20
  sparsecone experiment --phase --methods l1,cwb --trials 20 -o map
  sparsecone experiment --paper --quick -o paper
  sparsecone experiment --paper -o paper --slurm 20`

// paperFolder takes the paper's study when -o is absent: it is too long to lose.
const paperFolder = "paper-results"

// Command returns the experiment command.
func Command() *cli.Command {
	const study = "Study"
	return &cli.Command{
		Name:        "experiment",
		Usage:       "measure success rates on random problems, or reproduce the paper",
		UsageText:   "sparsecone experiment [FLAGS] [-o DIR]",
		Description: description,
		Flags: slices.Concat([]cli.Flag{
			flags.NewChoice(cli.StringFlag{
				Name: "methods", Aliases: []string{"method"}, Category: study, Value: "l1,cwb,dra6,auto", Usage: "the `METHODS`, with commas between",
			}, core.Methods()),
			&cli.StringFlag{
				Name: "sparsity", Aliases: []string{"k"}, Category: study, DefaultText: "from m/5 to m/2",
				Usage: "the signal's nonzeros `K`: a list such as 14,16, or FROM:TO or FROM:TO:STEP",
			},
			&cli.IntFlag{Name: "trials", Category: study, DefaultText: "50; 200 with --paper", Usage: "`N` problems at each sparsity"},
			&cli.IntFlag{Name: "iterations", Category: study, Value: 5, Usage: "at most `K` reweightings; the result after 1 is reported too"},
			&cli.BoolFlag{Name: "paper", Category: study, Usage: "run section 6 of the paper, with auto beside it (default -o: " + paperFolder + ")"},
			&cli.BoolFlag{Name: "quick", Category: study, Usage: "a rough look: 5 trials, and with --paper half the sparsities"},
			&cli.BoolFlag{Name: "phase", Category: study, Usage: "map recovery over m/n and k/m"},
			&cli.IntFlag{Name: "grid", Category: study, Value: 9, Usage: "`N` steps along each side of that map"},
		}, flags.Random(), flags.Parameters(), []cli.Flag{flags.Backend()}, flags.Solver(), jobs.Flags(), []cli.Flag{
			flags.Output("write the tables, figures and page into `DIR`"), flags.JSON(),
		}, flags.File()),
		Action: run,
	}
}

func run(c *cli.Context) error {
	s, inputs, err := readStudy(c)
	if err != nil {
		return err
	}
	backend, release, err := solvers.Start(c)
	if err != nil {
		return err
	}
	s.Backend = solvers.Identity(backend)
	release()

	job := &jobs.Job{Kind: Kind(), Output: c.String("output"), Tasks: s.Trials * len(s.cells()), Inputs: inputs, Options: s}
	job.NewWorker = func(workers int) (jobs.Worker, error) { return newWorker(c, s, workers) }
	if job.Output == "" && s.Design == paper {
		job.Output = paperFolder
		fmt.Fprintln(c.App.ErrWriter, "note: the results go to", paperFolder)
	}
	if job.Output == "" {
		return runUnsaved(c, job)
	}
	if err := checkFolder(job.Output); err != nil {
		return err
	}
	return jobs.Execute(c, job)
}

// runUnsaved runs a study that is only printed, with its checkpoint in a temporary folder.
func runUnsaved(c *cli.Context, job *jobs.Job) (err error) {
	if c.IsSet("shard") || c.IsSet("slurm") {
		return exit.Usagef("--shard and --slurm need a folder for their results: add -o DIR")
	}
	if job.Output, err = os.MkdirTemp("", "sparsecone-experiment"); err != nil {
		return err
	}
	job.Kind.Write = job.Kind.Summarise
	err = jobs.Execute(c, job)
	if stopped, ok := errors.AsType[*jobs.Stopped](err); ok {
		err = stopped.Cause // there will be nothing to resume from
	}
	if removeErr := os.RemoveAll(job.Output); err == nil {
		return removeErr
	}
	return err
}
