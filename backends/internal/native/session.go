// Package native is what the bindings of C solvers share: a session that
// decides when a workspace can be kept, and stops a solve when its context ends.
package native

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
)

// Solver drives one C solver through a session. Its programs are valid, have a
// variable, and have a stored entry in the zero rows, if any, and in the others.
type Solver interface {
	// Setup makes a workspace for p's matrix and cones, in place of any it has.
	Setup(p *conic.Program) error
	// Solve solves p, whose matrix is the one set up. It stops early when stop
	// is not zero, and says whether the workspace can serve again.
	Solve(p *conic.Program, s conic.Settings, stop *atomic.Int32) (solution *conic.Solution, reusable bool, err error)
	// Forget drops whatever earlier solves left that would change the next
	// one's result, and says whether the workspace can serve again.
	Forget() (reusable bool)
	// Free releases the workspace, if there is one.
	Free()
}

// Logger is a Solver that keeps a log.
type Logger interface {
	// Replay passes the iterates of the last solve to log.
	Replay(log func(conic.Iterate))
}

var errClosed = errors.New("the session is closed")

type session struct {
	solver  Solver
	program *conic.Program
	// ready says that the solver has a workspace, made for matrix.
	ready  bool
	matrix []float64
	// abandoned, if not nil, is closed when a set-up that its context outran has ended.
	abandoned chan struct{}
}

// Open returns a session that solves p with solver.
func Open(ctx context.Context, solver Solver, p *conic.Program) (conic.Session, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return &session{solver: solver, program: p.Clone()}, nil
}

func (s *session) Update(u conic.Update) error {
	if s.program == nil {
		return errClosed
	}
	if err := s.program.Apply(u); err != nil {
		return err
	}
	if u.Cold && s.abandoned == nil && !s.solver.Forget() {
		s.ready = false
	}
	return nil
}

func (s *session) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	if s.program == nil {
		return nil, errClosed
	}
	if !InRange(settings.Tolerance, math.MaxFloat64) || settings.MaxIterations < 0 || settings.TimeLimit < 0 {
		return nil, fmt.Errorf("the settings %+v must be finite and not negative", settings)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	start, p := time.Now(), pad(s.program)
	if err := s.setUp(ctx, p); err != nil {
		return nil, err
	}
	settings.Tolerance = cmp.Or(settings.Tolerance, conic.DefaultTolerance)
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(settings.TimeLimit-time.Since(start), 1)
	}

	var stop atomic.Int32
	defer context.AfterFunc(ctx, func() { stop.Store(1) })()
	solution, reusable, err := s.solver.Solve(p, settings, &stop)
	s.ready = reusable
	if logger, ok := s.solver.(Logger); ok && conic.Log(ctx) != nil {
		logger.Replay(conic.Log(ctx))
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	trim(s.program, solution)
	solution.Time = time.Since(start)
	return solution, nil
}

// setUp makes a new workspace only if the matrix has changed or there is none. A
// C solver cannot be stopped while it orders and factors, so if ctx ends, it is
// left to finish on its own.
func (s *session) setUp(ctx context.Context, p *conic.Program) error {
	if s.ready && slices.Equal(s.matrix, p.Sparse.Values) {
		return nil
	}
	var err error
	earlier, done, own := s.abandoned, make(chan struct{}), p.Clone()
	go func() {
		defer close(done)
		if earlier != nil {
			<-earlier
		}
		err = s.solver.Setup(own)
	}()
	select {
	case <-done:
		s.ready, s.matrix, s.abandoned = err == nil, append(s.matrix[:0], p.Sparse.Values...), nil
		return err
	case <-ctx.Done():
		s.ready, s.abandoned = false, done
		return ctx.Err()
	}
}

func (s *session) Close() error {
	switch {
	case s.program == nil:
	case s.abandoned == nil:
		s.solver.Free()
	default:
		go func() {
			<-s.abandoned
			s.solver.Free()
		}()
	}
	s.program, s.matrix = nil, nil
	return nil
}

// InRange reports whether 0 ≤ v < limit, which is false of NaN.
func InRange(v, limit float64) bool { return 0 <= v && v < limit }
