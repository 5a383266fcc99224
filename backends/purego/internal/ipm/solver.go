// Package ipm is a primal-dual interior-point solver for second-order cone
// programs. It follows the central path of the homogeneous self-dual embedding
//
//	Aᵀz + cτ = 0,   Ax + s − bτ = 0,   cᵀx + bᵀz + κ = 0,
//
// with s ∈ K, z ∈ K* and τ, κ ≥ 0, by Mehrotra's predictor-corrector steps in
// the Nesterov–Todd scaling. A limit with τ > 0 is a solution, and one with
// κ > 0 a certificate that there is none.
package ipm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/core/conic"
)

// Path is the Solution.Path of this solver.
const Path = "ipm"

const defaultIterations = 200

// Solver solves one program repeatedly as its numbers change. Every solve
// starts afresh, so its result depends on the current numbers alone.
type Solver struct {
	program *conic.Program
	// stale says that the program's matrix has changed since it was scaled.
	stale bool
	// setUp is the time spent since the last solve.
	setUp time.Duration

	*scaled
	system *kkt.System

	settings       conic.Settings
	regularisation kkt.Regularisation
	// now is the iterate, and best the one nearest to optimal so far.
	now, best point
	residuals
	newton
	progress
}

// point is an iterate or a direction of the embedding.
type point struct {
	kkt.Vector
	tau, kappa float64
}

// Open validates p, and analyses its pattern. It keeps its own copy of p.
func Open(p *conic.Program) (*Solver, error) {
	started := time.Now()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	s := &Solver{program: p.Clone(), stale: true, scaled: newScaled(p)}
	var err error
	if s.system, err = kkt.NewSystem(s.a, s.layout); err != nil {
		return nil, fmt.Errorf("interior-point solver: %w", err)
	}
	m, n := len(p.B), len(p.C)
	s.now.Vector, s.best.Vector = kkt.NewVector(m, n), kkt.NewVector(m, n)
	s.residuals, s.newton = newResiduals(m, n), newNewton(m, n)
	s.setUp = time.Since(started)
	return s, nil
}

var errClosed = errors.New("interior-point solver: the session is closed")

// Close frees the solver. Update and Solve then return an error.
func (s *Solver) Close() error {
	*s = Solver{}
	return nil
}

// Update changes numbers of the program, for the next Solve.
func (s *Solver) Update(u conic.Update) error {
	if s.program == nil {
		return errClosed
	}
	s.stale = s.stale || len(u.Sparse) > 0
	return s.program.Apply(u)
}

// Solve solves the program as it stands. It returns an error only if ctx ends.
func (s *Solver) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	if s.program == nil {
		return nil, errClosed
	}
	started := time.Now()
	s.load(settings)
	limited := ctx
	if settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithDeadline(ctx, started.Add(settings.TimeLimit))
		defer cancel()
	}
	status, err := s.iterate(limited)
	switch {
	case errors.Is(err, errStuck):
		status = s.verdictWhenStuck()
	case err != nil && ctx.Err() != nil:
		return nil, fmt.Errorf("interior-point solver: %w", ctx.Err())
	case err != nil:
		status = conic.LimitReached
	}
	solution := s.solution(status)
	solution.Time, s.setUp = s.setUp+time.Since(started), 0
	return solution, nil
}

// load scales the current numbers, and forgets the previous solve.
func (s *Solver) load(settings conic.Settings) {
	if s.stale {
		s.loadMatrix(s.program.Sparse.Values)
		s.system.Load()
		s.stale = false
	}
	s.loadVectors(s.program.B, s.program.C)
	if !(settings.Tolerance > 0) {
		settings.Tolerance = conic.DefaultTolerance
	}
	settings.MaxIterations = cmp.Or(max(0, settings.MaxIterations), defaultIterations)
	settings.Threads = cmp.Or(max(0, settings.Threads), runtime.GOMAXPROCS(0))
	s.settings, s.progress = settings, newProgress()
	s.regularisation = kkt.Regularisation{Primal: regP, Dual: regD, Relative: regR}
}

// errStuck says that rounding errors allow no further step.
var errStuck = errors.New("no progress")

// iterate runs the method to a verdict. It allocates nothing.
func (s *Solver) iterate(ctx context.Context) (conic.Status, error) {
	if err := s.start(ctx); err != nil {
		return "", err
	}
	for ; ; s.iterations++ {
		s.measure()
		s.record()
		if status := s.verdict(); status != "" {
			return status, nil
		}
		if s.iterations == s.settings.MaxIterations {
			return conic.LimitReached, nil
		}
		if s.stalled() || !s.system.Scale(&s.now.Vector) {
			return "", errStuck
		}
		length, err := s.findStep(ctx)
		if err != nil {
			return "", err
		}
		s.advance(length)
	}
}

// solution returns the certificate, or else the best iterate.
func (s *Solver) solution(status conic.Status) *conic.Solution {
	solution := &conic.Solution{Status: status, Iterations: s.iterations, Path: Path}
	switch {
	case status == conic.Infeasible: // Scaled to bᵀz = −1.
		solution.Z = s.dual(&s.now.Vector, -1/(s.bz*s.unitB*s.unitC))
	case status == conic.Unbounded: // Scaled to cᵀx = −1.
		solution.X, solution.S = s.primal(&s.now.Vector, -1/(s.cx*s.unitB*s.unitC))
	case s.hasBest():
		solution.X, solution.S = s.primal(&s.best.Vector, 1/s.best.tau)
		solution.Z = s.dual(&s.best.Vector, 1/s.best.tau)
	}
	return solution
}
