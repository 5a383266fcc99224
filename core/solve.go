// Package core finds the sparsest x with ‖y − Ax‖₂ ≤ eps and Bx ≤ b.
//
// It implements the reweighted and dual-density ℓ1 methods of Xu and Zhao,
// "Dual-density-based reweighted ℓ1-algorithms for a class of ℓ0-minimization
// problems", and two methods of its own, Auto and Exact. It builds the cone
// programs, a conic.Backend solves them, and it checks every answer itself.
//
// Solve suits one problem. Prepare and Batch share the work that depends only on A.
package core

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/driver"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Solve looks for the sparsest point of p's set T.
//
// How that went is the result's Status: an empty T, or a backend that does not
// converge, is no error. The error is an *InputError for a bad problem or option,
// or else a backend's crash or a fault of core's own. If ctx ends, Auto and Exact return their best point
// so far; the other methods return ctx's error beside a result with LimitReached.
func Solve(ctx context.Context, p Problem, o Options) (*Result, error) {
	start := time.Now()
	y, err := p.measured()
	if err != nil {
		return nil, err
	}
	prepared, err := PrepareContext(ctx, p, o)
	if err != nil && errors.Is(err, ctx.Err()) && o.Backend != nil {
		o = o.withDefaults()
		result := newResult(&o, o.Backend.Info().Name, p.Eps)
		result.Status, result.Message, result.Seconds = LimitReached, stoppedAfter(ctx, 0), time.Since(start).Seconds()
		return result, err
	}
	if err != nil {
		return nil, err
	}
	solver := prepared.NewSolver(nil)
	result, err := solver.Solve(ctx, y, p.Eps)
	if closeErr := solver.Close(); err == nil && closeErr != nil {
		return nil, closeErr
	}
	if result != nil {
		result.Seconds = time.Since(start).Seconds()
	}
	return result, err
}

// Solver solves a Prepared problem for one y after another, reusing its cone
// programs and the backend's workspace. One goroutine uses it at a time.
type Solver struct {
	prepared *Prepared
	driver   *driver.Driver
}

// NewSolver returns a solver on the given backend, or on that of the options if it is nil.
func (p *Prepared) NewSolver(backend conic.Backend) *Solver {
	if backend == nil {
		backend = p.options.Backend
	}
	return &Solver{p, &driver.Driver{Backend: backend, Settings: p.options.Solver, Export: p.options.Export}}
}

// Solve is like the function Solve. Its answer does not depend on earlier calls.
// If the measurements are complex, y holds the real parts and then the imaginary ones.
// Those may be left out if the problem has neither AImag nor YImag.
func (s *Solver) Solve(ctx context.Context, y []float64, eps float64) (*Result, error) {
	solve := s.solve
	if s.prepared.budget > 0 {
		solve = s.solveWithin
	}
	r, err := guarded(ctx, s, func(ctx context.Context) (*report, error) { return solve(ctx, y, eps) })
	if r == nil {
		return nil, err
	}
	return r.Result, err
}

// guarded runs a solve. If the user's operator fails, it ends the solve and returns only that error.
func guarded[T any](ctx context.Context, s *Solver, solve func(context.Context) (T, error)) (none T, _ error) {
	user := s.prepared.user
	if user == nil {
		return solve(ctx)
	}
	ctx, stop := user.watch(ctx)
	defer stop()
	outcome, err := solve(ctx)
	if user.err() != nil {
		return none, user.err()
	}
	return outcome, err
}

func (s *Solver) solve(ctx context.Context, y []float64, eps float64) (*report, error) {
	return s.solveAs(ctx, y, eps, &s.prepared.options)
}

// solveAs is solve with other options for the report.
func (s *Solver) solveAs(ctx context.Context, y []float64, eps float64, o *Options) (*report, error) {
	start := time.Now()
	judge, err := s.begin(ctx, y, eps)
	if err != nil {
		return nil, err
	}
	r := s.newReport(judge, o, start)
	if err = s.pipeline(sysmem.WithLimit(ctx, s.prepared.spareMemory), r); err != nil && r.Status != LimitReached {
		return nil, refuseShortage(err, r.layout.rows, r.layout.cols)
	}
	if r.Status != Infeasible {
		r.Warnings = s.driver.Warnings
	}
	r.Seconds = time.Since(start).Seconds()
	return r, err
}

func (s *Solver) newReport(judge *verify.Judge, o *Options, start time.Time) *report {
	return &report{
		Result: newResult(o, s.driver.Backend.Info().Name, judge.Eps), judge: judge, options: o, layout: &s.prepared.layout,
		cost: &s.driver.Cost, stepStart: start,
	}
}

// begin validates y and eps, and turns the driver to their problem.
func (s *Solver) begin(ctx context.Context, y []float64, eps float64) (*verify.Judge, error) {
	if s.driver.Backend == nil {
		return nil, badInput("backend", "none is given; purego.New() returns the default one")
	}
	if err := validateMeasurements(&s.prepared.layout, y, eps); err != nil {
		return nil, err
	}
	prepared, err := s.prepared.forBackend(ctx, s.driver.Backend)
	if err != nil {
		return nil, err
	}
	if s.prepared = prepared; prepared.form.Unstored {
		s.driver.Settings.Tolerance = cmp.Or(prepared.options.Solver.Tolerance, prepared.recipe.Gap())
	}
	judge := verify.New(s.prepared.form.Instance(s.prepared.layout.planesOf(y), eps))
	return judge, s.driver.Begin(judge.Region, s.prepared.recipe.DualDensity)
}

// Close frees the backend's sessions. It leaves the backend itself open.
func (s *Solver) Close() error { return s.driver.Close() }
