package experiment

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// outcomes is one arm's part of a record, which is a JSON list of them.
type outcomes struct {
	Final experiment.Outcome `json:"final"`
	First experiment.Outcome `json:"first"`
}

// worker runs trials on a backend of its own.
type worker struct {
	command *cli.Context
	study   *study
	cells   []cell
	options core.Options
	release func()
}

func newWorker(c *cli.Context, s *study, workers int) (_ jobs.Worker, err error) {
	w := &worker{command: c, study: s, cells: s.cells(), options: s.Options}
	if w.options.Solver.Threads = c.Int("threads"); workers > 1 && !c.IsSet("threads") {
		w.options.Solver.Threads = 1
	}
	w.options.Backend, w.release, err = solvers.Start(c)
	return w, err
}

func (w *worker) Do(ctx context.Context, task int) (record jobs.Record, err error) {
	cell, trial := w.cells[task%len(w.cells)], task/len(w.cells)
	cell.Spec.K = cell.k
	p, signal, err := cell.Spec.Generate(w.study.Seed, trial)
	if err != nil {
		return record, err
	}
	results := make([]outcomes, len(cell.Arms))
	for i, a := range cell.Arms {
		results[i], err = w.try(ctx, p, signal, a)
		if _, bad := errors.AsType[*core.InputError](err); bad {
			return record, (*input.Input)(nil).Explain(err)
		} else if err != nil { // a crash or a timeout, which need not recur
			failure := experiment.Outcome{Error: 1, Failure: err.Error()}
			results[i], record.Retry = outcomes{failure, failure}, true
		}
	}
	record.Data, err = json.Marshal(results)
	return record, err
}

func (w *worker) try(ctx context.Context, p core.Problem, signal []float64, a arm) (result outcomes, err error) {
	if limit, _ := flags.Timeout(w.command); limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	o := w.options
	if o.Method = a.Method; a.MeritEps != 0 {
		o.MeritEps = a.MeritEps
	}
	result.Final, result.First, err = experiment.Trial(ctx, p, signal, o)
	return result, err
}

func (w *worker) Close() error {
	w.release()
	return nil
}
