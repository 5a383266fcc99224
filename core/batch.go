package core

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"runtime"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/pipeline"
)

// Batch solves a stream of problems on several cores. It reads only a fixed
// number of problems ahead of the results, so the stream may be of any length.
// Each result is the one that Solve gives for that problem alone.
type Batch struct {
	// Options apply to every problem. With several workers, each solve keeps to
	// one core by default, and Progress and Export are called concurrently.
	Options Options
	// Workers is the number of problems solved at a time: one for each core by default.
	Workers int
	// NewBackend, if not nil, gives each worker a backend of its own, such as a
	// plugin process, in place of Options.Backend. The workers call it
	// concurrently, and close their backends if these are io.Closers.
	NewBackend func() (conic.Backend, error)
}

// Outcome is what became of one problem of a Batch: what Solve returned for it.
// Err is, for instance, an *InputError for a NaN, or a backend's crash.
type Outcome struct {
	// Index is the problem's place in the stream, from 0.
	Index  int
	Result *Result
	Err    error
}

// SolveEach solves p for each pair (y, eps) of the stream, in place of p.Y and
// p.Eps. The work that depends only on A and the constraints is done once, as by
// Prepare, and y is as in Solver.Solve. The stream may reuse the memory of y.
//
// The stream and visit both run on the caller's goroutine, and visit gets the
// outcomes in order. A problem that goes wrong does not stop the others.
// SolveEach stops, and returns the error, if p or the options are unusable, if
// visit or NewBackend returns an error, or if ctx ends. A solve that ctx cut
// short is never visited.
func (b Batch) SolveEach(ctx context.Context, p Problem, stream iter.Seq2[[]float64, float64], visit func(Outcome) error) error {
	if err := b.setDefaults(); err != nil {
		return err
	}
	prepared, err := PrepareContext(ctx, p, b.Options)
	if err != nil {
		return err
	}
	problems := func(yield func(Problem) bool) {
		for y, eps := range stream {
			if !yield(Problem{Y: slices.Clone(y), Eps: eps}) {
				return
			}
		}
	}
	return b.run(ctx, prepared, problems, visit)
}

// SolveAll is like SolveEach, for problems that have nothing in common. A
// problem's data must not change until its outcome has been visited.
func (b Batch) SolveAll(ctx context.Context, problems iter.Seq[Problem], visit func(Outcome) error) error {
	if err := b.setDefaults(); err != nil {
		return err
	}
	return b.run(ctx, nil, problems, visit)
}

func (b *Batch) setDefaults() error {
	if b.Workers < 0 {
		return &InputError{Field: "workers", Reason: "must not be negative"}
	}
	if b.Options.Backend == nil && b.NewBackend == nil {
		return &InputError{Field: "backend", Reason: "set Options.Backend or NewBackend"}
	}
	const most = 1 << 12 // so that a huge number cannot exhaust memory by itself
	b.Workers = min(cmp.Or(b.Workers, runtime.GOMAXPROCS(0)), most)
	if b.Workers > 1 {
		b.Options.Solver.Threads = cmp.Or(b.Options.Solver.Threads, 1)
	}
	return nil
}

func (b *Batch) run(ctx context.Context, prepared *Prepared, problems iter.Seq[Problem], visit func(Outcome) error) error {
	start := func() (pipeline.Worker[Problem, Outcome], error) { return b.newWorker(prepared) }
	index := 0
	return pipeline.Map(ctx, b.Workers, problems, start, func(o Outcome) error {
		o.Index = index
		index++
		return visit(o)
	})
}

// batchWorker solves whole problems or, if it has a solver, only their Y and Eps.
type batchWorker struct {
	options Options
	solver  *Solver
	own     io.Closer
}

func (b *Batch) newWorker(prepared *Prepared) (*batchWorker, error) {
	w := &batchWorker{options: b.Options}
	if b.NewBackend != nil {
		backend, err := b.NewBackend()
		if err != nil {
			return nil, err
		}
		w.options.Backend = backend
		w.own, _ = backend.(io.Closer)
	}
	if prepared != nil {
		w.solver = prepared.NewSolver(w.options.Backend)
	}
	return w, nil
}

func (w *batchWorker) Do(ctx context.Context, p Problem) (o Outcome) {
	if w.solver != nil {
		o.Result, o.Err = w.solver.Solve(ctx, p.Y, p.Eps)
	} else {
		o.Result, o.Err = Solve(ctx, p, w.options)
	}
	return o
}

func (w *batchWorker) Close() (err error) {
	if w.solver != nil {
		err = w.solver.Close()
	}
	if w.own != nil {
		err = errors.Join(err, w.own.Close())
	}
	return err
}
