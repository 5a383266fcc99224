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

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Path is the Solution.Path of this solver.
const Path = "ipm"

const defaultIterations = 200

// Solver solves one program repeatedly as its numbers change. After an Update that is not Cold it starts
// near the last optimum. Otherwise its result depends on the current numbers alone.
type Solver struct {
	program *conic.Program
	// stale says that the program's matrix has changed since it was scaled.
	stale bool
	// last is a copy of the last solution if hasLast, and warm says that the next solve starts from it.
	last          conic.Solution
	hasLast, warm bool
	// setUp is the time spent since the last solve.
	setUp time.Duration

	mem *arena.Arena
	*scaled
	system *kkt.System

	settings       conic.Settings
	regularisation kkt.Regularisation
	// now is the iterate, and best the one nearest to optimal so far.
	now, best point
	residuals
	newton
	refiner
	progress
}

// point is an iterate or a direction of the embedding.
type point struct {
	kkt.Vector
	tau, kappa float64
}

// add adds alpha·d to p.
func (p *point) add(alpha float64, d *point) {
	linalg.Axpy(alpha, d.All, p.All)
	p.tau += alpha * d.tau
	p.kappa += alpha * d.kappa
}

// Open validates p, and analyses its pattern. It keeps its own copy of p.
func Open(ctx context.Context, p *conic.Program) (*Solver, error) {
	started := time.Now()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	mem := arena.New(len(p.B) + len(p.C) + len(p.Sparse.Values))
	s := &Solver{program: p.Clone(), stale: true, mem: mem, scaled: newScaled(mem, p)}
	var err error
	if s.system, err = kkt.NewSystem(ctx, mem, s.a, s.layout); err != nil {
		return nil, fmt.Errorf("interior-point solver: %w", err)
	}
	m, n := len(p.B), len(p.C)
	s.now.Vector, s.best.Vector = kkt.NewVector(mem, m, n), kkt.NewVector(mem, m, n)
	s.residuals, s.newton, s.miss = newResiduals(mem, m, n), newNewton(mem, m, n), s.newMismatch()
	s.last = conic.Solution{X: arena.Make[float64](mem, n), S: arena.Make[float64](mem, m), Z: arena.Make[float64](mem, m)}
	s.setUp = time.Since(started)
	return s, nil
}

var errClosed = errors.New("interior-point solver: the session is closed")

// Close frees the solver. Update and Solve then return an error.
func (s *Solver) Close() error {
	s.mem.Release()
	*s = Solver{}
	return nil
}

// Update changes numbers of the program, for the next Solve.
func (s *Solver) Update(u conic.Update) error {
	if s.program == nil {
		return errClosed
	}
	if s.stale, s.warm = s.stale || len(u.Sparse) > 0, true; u.Cold {
		s.hasLast = false
	}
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
	s.warm = s.warm && s.hasLast
	err := s.iterate(limited)
	if s.warm && errors.Is(err, errStuck) { // a cold start is the more robust
		iterations := s.iterations
		s.load(settings)
		s.warm, s.iterations, s.lastGain = false, iterations, iterations
		err = s.iterate(limited)
	}
	status := s.claim
	if err != nil {
		if ctx.Err() != nil {
			return nil, fmt.Errorf("interior-point solver: %w", ctx.Err())
		}
		status = s.verdict(errors.Is(err, errStuck))
	}
	solution := s.solution(status)
	if s.hasLast, s.warm = status == conic.Optimal, false; s.hasLast {
		copy(s.last.X, solution.X)
		copy(s.last.S, solution.S)
		copy(s.last.Z, solution.Z)
	}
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
	s.regularisation = regularisations[0]
}

// The reasons, besides a context, to stop short of the tolerance.
var (
	errStuck = errors.New("rounding errors allow no further progress")
	errLimit = errors.New("iteration limit")
)

// iterate runs the method until the best iterate meets the tolerance. It
// allocates only the first corrections of a step.
func (s *Solver) iterate(ctx context.Context) error {
	log := conic.Log(ctx)
	if s.start(); s.warm {
		s.startNear(&s.last)
	}
	for ; ; s.iterations++ {
		s.measure()
		s.record()
		if unit := s.b.unit * s.c.unit / s.now.tau; log != nil {
			log(conic.Iterate{Iteration: s.iterations, Primal: s.cx * unit, Dual: -s.bz * unit,
				PrimalResidual: s.primalError, DualResidual: s.dualError, Gap: s.gapError})
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case s.bestError <= s.settings.Tolerance:
			return nil
		case s.iterations == s.settings.MaxIterations:
			return errLimit
		}
		var length lengths
		if !s.stalled && s.system.Scale(&s.now.Vector) {
			if err := s.factorise(ctx); err != nil {
				return err
			}
			length = s.findStep()
		}
		if length.shorter() > shortestStep {
			s.advance(length)
		} else if !s.retreat() {
			return errStuck
		}
	}
}

// solution returns the best iterate, or the certificate that it holds.
func (s *Solver) solution(status conic.Status) *conic.Solution {
	solution, best := &conic.Solution{Status: status, Iterations: s.iterations, Path: Path}, &s.best
	switch {
	case status == conic.Infeasible: // Scaled to bᵀz = −1.
		solution.Z = s.dual(best.Z, -1/(linalg.Dot(s.b.values, best.Z)*s.b.unit))
	case status == conic.Unbounded: // Scaled to cᵀx = −1.
		solution.X, solution.S = s.primal(best.X, best.S, -1/(linalg.Dot(s.c.values, best.X)*s.c.unit))
	case s.claim != "":
		solution.X, solution.S = s.primal(best.X, best.S, s.b.unit/best.tau)
		solution.Z = s.dual(best.Z, s.c.unit/best.tau)
	}
	return solution
}
