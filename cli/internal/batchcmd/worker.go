package batchcmd

import (
	"context"
	"errors"
	"time"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/core"
)

// solver solves a batch's problems, one at a time.
type solver interface {
	// load reads a problem. An error stops the batch.
	load(task int) (problem, error)
	Close() error
}

// problem is one of a batch, ready to solve.
type problem struct {
	name string
	// in is nil if the problem cannot be read.
	in  *input.Input
	eps float64
	// solve returns a usage error if the fault is in the problem's data.
	solve func(ctx context.Context) (*core.Result, error)
}

// worker turns whatever becomes of a problem into its record.
type worker struct {
	solver  solver
	release func()
	timeout time.Duration
	data    []byte
}

func (w *worker) Do(ctx context.Context, task int) (jobs.Record, error) {
	p, err := w.solver.load(task)
	if err != nil {
		return jobs.Record{}, err
	}
	if p.in != nil {
		defer p.in.SpareMemory()()
	}
	if w.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, w.timeout)
		defer cancel()
	}
	r, retry := newRecord(p), false
	switch result, err := p.solve(ctx); {
	case err == nil:
		r.fill(p.in, result)
	case errors.Is(err, context.DeadlineExceeded):
		r.status, r.message = core.LimitReached, "stopped by --timeout"
	default:
		r.status, r.message = core.Failed, err.Error()
		// A plugin may have died for no fault of this problem, as when a job is preempted.
		retry = exit.Code(err) != exit.BadInput
	}
	w.data = r.appendTo(w.data[:0])
	return jobs.Record{Data: w.data, Retry: retry}, nil
}

func (w *worker) Close() error {
	// Every record is saved by now, so a plugin that dies in closing spoils nothing.
	_ = w.solver.Close()
	w.release()
	return nil
}
