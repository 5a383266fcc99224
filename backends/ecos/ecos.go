//go:build ecos && cgo

package ecos

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/sparsecone/sparsecone/backends/internal/native"
	"github.com/sparsecone/sparsecone/core/conic"
)

// Settings are ECOS's own. A zero field takes ECOS's default.
type Settings struct {
	// MaxIterations applies when a solve sets no limit. The default is 100.
	MaxIterations int
	// StepFraction, below 1, shortens each step to the cone's edge (gamma, 0.99).
	StepFraction float64
	// Refinements is the most rounds of iterative refinement (nitref, 9).
	// A negative number turns refinement off.
	Refinements int
	// A pivot under PivotThreshold (eps, 1e-13) becomes Regularization (delta, 2e-7).
	PivotThreshold, Regularization float64
}

// ECOS's defaults for its pivots, kept so that the backend is ECOS as its users know it.
const defaultPivotThreshold, defaultRegularization = 1e-13, 2e-7

// New returns the backend. It keeps its ordering and workspace until the matrix
// changes. ECOS has no warm start, and uses one core.
func New(s Settings) conic.Backend {
	return backend{Settings{
		MaxIterations:  cmp.Or(s.MaxIterations, 100),
		StepFraction:   cmp.Or(s.StepFraction, 0.99),
		Refinements:    cmp.Or(s.Refinements, 9),
		PivotThreshold: cmp.Or(s.PivotThreshold, defaultPivotThreshold),
		Regularization: cmp.Or(s.Regularization, defaultRegularization),
	}}
}

type backend struct{ settings Settings }

func (b backend) Info() conic.Info {
	return conic.Info{Name: "ecos", Version: version(), Settings: fmt.Sprintf("%+v", b.settings)}
}

func (b backend) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	s := b.settings
	if s.MaxIterations < 0 || !native.InRange(s.StepFraction, 1) ||
		!native.InRange(s.PivotThreshold, math.MaxFloat64) || !native.InRange(s.Regularization, math.MaxFloat64) {
		return nil, fmt.Errorf("ecos: a setting is out of range in %+v", s)
	}
	return native.Open(ctx, &solver{settings: s}, p)
}

type solver struct {
	workspace
	settings Settings
}

// Forget has nothing to drop: ECOS starts each solve from the data alone.
func (s *solver) Forget() bool { return true }

func (s *solver) Solve(p *conic.Program, settings conic.Settings, stop *atomic.Int32) (*conic.Solution, bool, error) {
	if settings.TimeLimit > 0 {
		defer time.AfterFunc(settings.TimeLimit, func() { stop.Store(1) }).Stop()
	}
	own := s.settings
	own.MaxIterations = cmp.Or(settings.MaxIterations, own.MaxIterations)
	code, iterations := s.solve(p, own, settings.Tolerance, stop)

	solution := &conic.Solution{Iterations: iterations}
	limited := stop.Load() != 0 || iterations >= own.MaxIterations
	solution.Status = status(code, limited)
	if code == exitOutsideCone || code == exitFatal {
		// These return early, with the iterate still scaled.
		return solution, false, nil
	}
	solution.X, solution.S, solution.Z = s.iterate()
	if loose := code == exitLoose+exitInfeasible || code == exitLoose+exitUnbounded; loose && !limited {
		solution.Status = status(code-exitLoose, false)
		if conic.Check(p, solution).Worst() > math.Sqrt(settings.Tolerance) {
			solution.Status = conic.Failed
		}
	}
	// After numerical trouble, NaNs may linger in the workspace.
	return solution, solution.Status != conic.Failed, nil
}

// status maps an exit code. ECOS gives its loose verdicts both when it stalls
// and when a limit stops it.
func status(code int, limited bool) conic.Status {
	switch code {
	case exitOptimal:
		return conic.Optimal
	case exitInfeasible:
		return conic.Infeasible
	case exitUnbounded:
		return conic.Unbounded
	case exitIterations, exitInterrupted:
		return conic.LimitReached
	}
	switch {
	case code >= exitLoose && limited:
		return conic.LimitReached
	case code == exitLoose+exitOptimal:
		return conic.Inaccurate
	}
	return conic.Failed
}
