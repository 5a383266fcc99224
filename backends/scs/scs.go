//go:build scs && cgo

package scs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sparsecone/sparsecone/backends/internal/native"
	"github.com/sparsecone/sparsecone/core/conic"
)

// Settings are SCS's own. A zero field takes the default given.
type Settings struct {
	// MaxIterations applies when a solve sets no limit. The default is 100,000.
	MaxIterations int
	// Relaxation is the over-relaxation, between 0 and 2 (alpha, 1.5).
	Relaxation float64
	// Scale is the first dual scale (scale, 0.1), which FixedScale keeps.
	Scale      float64
	FixedScale bool
	// PrimalScale is the proximal weight of x (rho_x, 1e-6).
	PrimalScale float64
	// AccelerationMemory is how many iterates Anderson acceleration combines
	// (acceleration_lookback, 10). A negative number turns it off.
	AccelerationMemory int
	// AccelerationInterval is the iterations between its steps (5).
	AccelerationInterval int
	// NoEquilibration leaves the rows and columns unscaled.
	NoEquilibration bool
	// NoWarmStart starts every solve as if the session were new.
	NoWarmStart bool
}

// New returns the backend. A session starts each solve from its last solution,
// and keeps its factorisation until the matrix changes or an update is Cold.
// The first solve limits OpenBLAS to one thread, for the whole process.
func New(s Settings) conic.Backend {
	s.MaxIterations = cmp.Or(s.MaxIterations, 100_000)
	s.Relaxation = cmp.Or(s.Relaxation, 1.5)
	s.Scale = cmp.Or(s.Scale, 0.1)
	s.PrimalScale = cmp.Or(s.PrimalScale, 1e-6)
	s.AccelerationMemory = cmp.Or(s.AccelerationMemory, 10)
	s.AccelerationInterval = cmp.Or(s.AccelerationInterval, 5)
	return backend{s}
}

type backend struct{ settings Settings }

func (b backend) Info() conic.Info {
	return conic.Info{Name: "scs", Version: version(), Settings: fmt.Sprintf("%+v", b.settings)}
}

func (b backend) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	s := b.settings
	if s.MaxIterations < 0 || s.AccelerationInterval < 0 || !native.InRange(s.Relaxation, 2) ||
		!native.InRange(s.Scale, math.MaxFloat64) || !native.InRange(s.PrimalScale, math.MaxFloat64) {
		return nil, fmt.Errorf("scs: a setting is out of range in %+v", s)
	}
	return native.Open(ctx, &solver{settings: s}, p)
}

type solver struct {
	workspace
	settings Settings
	// start is the last point worth starting from, or nil.
	start *conic.Solution
}

func (s *solver) Setup(p *conic.Program) error { return s.setup(p, s.settings) }

// Forget gives up the workspace too, which holds the scales that SCS adapted.
func (s *solver) Forget() bool {
	s.start = nil
	return false
}

func (s *solver) Solve(p *conic.Program, settings conic.Settings, stop *atomic.Int32) (*conic.Solution, bool, error) {
	settings.MaxIterations = cmp.Or(settings.MaxIterations, s.settings.MaxIterations)
	point := &conic.Solution{X: make([]float64, len(p.C)), S: make([]float64, len(p.B)), Z: make([]float64, len(p.B))}
	if s.start != nil {
		point = clone(s.start)
	}
	code, err := s.solve(p, settings, point, s.start != nil, stop)
	if err != nil {
		return nil, false, err
	}
	point.Status = status(code)
	if s.settings.NoWarmStart || code != exitSolved && code != exitSolvedGuess {
		// A ray or a failure is no start, and neither are the scales that led to it.
		return point, s.Forget(), nil
	}
	s.start = clone(point)
	return point, true, nil
}

func clone(s *conic.Solution) *conic.Solution {
	return &conic.Solution{X: slices.Clone(s.X), S: slices.Clone(s.S), Z: slices.Clone(s.Z)}
}

// status maps an exit code. What SCS calls inaccurate is a guess that it makes
// when a limit stops it, however far it is from any verdict.
func status(code int) conic.Status {
	switch code {
	case exitSolved:
		return conic.Optimal
	case exitInfeasible:
		return conic.Infeasible
	case exitUnbounded:
		return conic.Unbounded
	case exitSolvedGuess, exitInfeasibleGuess, exitUnboundedGuess, exitNoGuess, exitInterrupted:
		return conic.LimitReached
	}
	return conic.Failed
}
