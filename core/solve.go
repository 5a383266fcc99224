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
	"context"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/core/internal/support"
)

// Solve looks for the sparsest point of p's set T.
//
// How that went is the result's Status: an empty T, or a backend that does not
// converge, is no error. The error is an *InputError for a bad problem or option,
// or else a backend's crash. If ctx ends, Auto and Exact return their best point
// so far; the other methods return ctx's error beside a result with LimitReached.
func Solve(ctx context.Context, p Problem, o Options) (*Result, error) {
	start := time.Now()
	prepared, err := Prepare(p, o)
	if err != nil {
		return nil, err
	}
	solver := prepared.NewSolver(nil)
	result, err := solver.Solve(ctx, p.Y, p.Eps)
	if closeErr := solver.Close(); err == nil && closeErr != nil {
		return nil, closeErr
	}
	if result != nil {
		result.Seconds = time.Since(start).Seconds()
	}
	return result, err
}

// Prepared is a problem without its Y and Eps, validated and scaled. It is safe
// for concurrent use. The problem's matrices and slices must not change while it is in use.
type Prepared struct {
	form    *normal.Form
	options Options
	recipe  recipe
	// products holds what the searches learn about A.
	products support.Cache
}

// Prepare does the work that depends only on A, the constraints and the options.
// It ignores p.Eps, and p.Y except for its length when A is nil.
func Prepare(p Problem, o Options) (*Prepared, error) {
	input, err := p.input()
	if err != nil {
		return nil, err
	}
	if err := o.validate(input.Unknowns()); err != nil {
		return nil, err
	}
	o = o.withDefaults()
	recipe := newRecipe(o)
	if err := checkMemory(&input, recipe, o.MaxMemory); err != nil {
		return nil, err
	}
	return &Prepared{form: normal.New(input), options: o, recipe: recipe}, nil
}

// Solver solves a Prepared problem for one y after another, reusing its cone
// programs and the backend's workspace. One goroutine uses it at a time.
type Solver struct {
	prepared *Prepared
	programs programs
}

// NewSolver returns a solver on the given backend, or on that of the options if it is nil.
func (p *Prepared) NewSolver(backend conic.Backend) *Solver {
	if backend == nil {
		backend = p.options.Backend
	}
	return &Solver{prepared: p, programs: programs{backend: backend}}
}

// Solve is like the function Solve. Its answer does not depend on earlier calls.
func (s *Solver) Solve(ctx context.Context, y []float64, eps float64) (*Result, error) {
	start := time.Now()
	if err := s.check(y, eps); err != nil {
		return nil, err
	}
	instance := s.prepared.form.Instance(y, eps)

	// Leave out the far constraints, unless the answer comes near them.
	for norm := 1.0; ; {
		near, dropped := instance.Near(norm)
		if err := s.programs.begin(dropped); err != nil {
			return nil, err
		}
		r := newRun(s.prepared, &s.programs, near, eps)
		err := r.solve(ctx)
		if err == nil && len(dropped) > 0 && r.answerNorm > normal.Far*norm {
			norm = r.answerNorm
			continue
		}
		if err != nil && r.result.Status != LimitReached {
			return nil, err
		}
		r.result.Seconds = time.Since(start).Seconds()
		return r.result, err
	}
}

func (s *Solver) check(y []float64, eps float64) error {
	if s.programs.backend == nil {
		return badInput("backend", "none is given; purego.New() returns the default one")
	}
	return validateMeasurements(&s.prepared.form.Input, y, eps)
}

// Close frees the backend's sessions. It leaves the backend itself open.
func (s *Solver) Close() error { return s.programs.close() }
