package ipm

import (
	"context"
	"fmt"
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// shortestStep is the step length below which the method counts as stuck.
	shortestStep = 1e-8
	// mostCentring caps Mehrotra's σ, so that every step also makes progress.
	mostCentring = 0.25
)

// regularisations holds the first choice and the fallbacks: one for programs
// that it perturbs too much, and one for those that it steadies too little.
var regularisations = [...]kkt.Regularisation{
	{Primal: 1e-10, Dual: 1e-10, Relative: 4e-16},
	{Primal: 1e-13, Dual: 1e-13, Relative: 1e-17},
	{Primal: 1e-7, Dual: 1e-7, Relative: 1e-16},
}

// start sets the first iterate on the cones' axis, with s∘z = e. On a scaled
// program that takes no more iterations than a least-squares start, and no factorisation.
func (s *Solver) start() {
	now := &s.now
	clear(now.All)
	for i, head := range s.layout.Head {
		if head {
			now.S[i], now.Z[i] = s.startS[i], 1/s.startS[i]
		}
	}
	now.tau, now.kappa = 1, 1
	s.shifted, s.careful = true, false
}

// factorise factors the KKT matrix, with more regularisation for as long as
// rounding errors cost it equations.
func (s *Solver) factorise(ctx context.Context) error {
	r := &s.regularisation
	r.Relative = max(r.Relative/10, regularisations[s.retreats].Relative)
	for ; ; r.Relative *= 10 {
		dropped, err := s.system.Factorise(ctx, *r, s.settings.Threads)
		Factors++
		if trace && dropped > 0 {
			fmt.Println("      dropped", dropped, *r)
		}
		if err != nil || dropped == 0 || r.Relative > 1e-12 {
			return err
		}
	}
}

// findStep sets the predictor-corrector direction, and returns how far to go.
func (s *Solver) findStep() (length float64) {
	now, step, cones := &s.now, &s.step, &s.layout.Cones
	lambda := now.ScaledZ
	s.solveForTau()

	// The predictor aims straight at a solution.
	scaleInto(s.target, -1, lambda)
	s.direction(1, -now.tau*now.kappa)
	if s.careful {
		s.refine(1)
	}

	// The corrector makes up for its second-order term, and centres more the
	// sooner it met the boundary.
	blocked := 1 - 1/max(1, s.reach())
	sigma := min(blocked*blocked*blocked, mostCentring)
	centre := sigma * s.gap / float64(cones.Degree()+1)
	cones.Target(s.target, lambda, step.ScaledS, step.ScaledZ, centre)
	s.direction(1-sigma, centre-now.tau*now.kappa-step.tau*step.kappa)
	e := s.refine(1 - sigma)
	if math.IsNaN(e) {
		return 0
	}

	// A blocked predictor shows an iterate far from the central path, which is
	// the time to keep further from the boundary.
	length = min(1, (stepFrac-fa*blocked-fb*float64(s.retreats))/s.reach())
	if trace {
		fmt.Printf("      aff %.3f len %.3f err %.1e shifted %v\n", 1-blocked, length, e, s.shifted)
	}
	return length
}

// reach returns one over the longest step that stays inside the cones.
func (s *Solver) reach() float64 {
	now, step, cones := &s.now, &s.step, &s.layout.Cones
	return max(cones.Reach(now.ScaledZ, step.ScaledZ), cones.Reach(now.ScaledS, step.ScaledS),
		-step.tau/now.tau, -step.kappa/now.kappa)
}

// advance takes the step.
func (s *Solver) advance(length float64) {
	now, step := &s.now, &s.step
	s.shifted = step.kappa/now.kappa < step.tau/now.tau
	linalg.Axpy(length, step.Unscaled(), now.All)
	now.tau += length * step.tau
	now.kappa += length * step.kappa
}
