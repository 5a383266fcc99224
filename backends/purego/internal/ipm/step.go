package ipm

import (
	"context"
	"fmt"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// findStep sets the predictor-corrector direction, and returns how far to go.
func (s *Solver) findStep(ctx context.Context) (length float64, err error) {
	if err := s.factorise(ctx); err != nil {
		return 0, err
	}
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
	sigma := blocked * blocked * blocked
	centre := sigma * s.gap / float64(cones.Degree()+1)
	cones.Target(s.target, lambda, step.ScaledS, step.ScaledZ, centre)
	s.direction(1-sigma, centre-now.tau*now.kappa-step.tau*step.kappa)
	e := s.refine(1 - sigma)

	length = min(1, stepFrac/s.reach())
	if trace {
		fmt.Printf("      aff %.3f len %.3f err %.1e shifted %v\n", 1-blocked, length, e, s.shifted)
	}
	if !(length > 1e-8) || !(e < 1e30) {
		return 0, errStuck
	}
	return length, nil
}

// factorise factors the KKT matrix, with more regularisation for as long as
// rounding errors cost it equations.
func (s *Solver) factorise(ctx context.Context) error {
	r := &s.regularisation
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		dropped, err := s.system.Factorise(ctx, *r, s.settings.Threads)
		if trace {
			Factors++
			if dropped > 0 {
				fmt.Println("      dropped", dropped, *r)
			}
		}
		if err != nil || dropped == 0 || r.Relative > 1e-12 {
			return err
		}
		r.Relative *= 10
	}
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
	linalg.Axpy(length, step.All[:len(s.c)+2*len(s.b)], now.All)
	now.tau += length * step.tau
	now.kappa += length * step.kappa
}
