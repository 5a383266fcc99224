package ipm

import (
	"context"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// start sets the first iterate: the least-norm s and z that meet the linear
// equations, moved inside the cones.
func (s *Solver) start(ctx context.Context) error {
	now, cones := &s.now, &s.layout.Cones
	clear(now.All)
	cones.Shift(now.S, 1)
	cones.Shift(now.Z, 1)
	now.tau, now.kappa = 1, 1
	s.shifted, s.careful = true, false
	if startMode == 1 {
		return ctx.Err()
	}
	s.system.Scale(&now.Vector)
	if err := s.factorise(ctx); err != nil {
		return err
	}
	clear(s.fx)
	s.system.Solve(&now.Vector, s.fx, s.b, s.zero)
	scaleInto(s.fx, -1, s.c)
	s.system.Solve(&s.step.Vector, s.fx, s.zero, s.zero)
	copy(now.Z, s.step.Z)
	for _, v := range [...][]float64{now.S, now.Z} {
		if margin := cones.Margin(v); margin < 1e-3 {
			cones.Shift(v, 1-margin)
		}
	}
	return nil
}

// scaleInto sets dst to alpha·v.
func scaleInto(dst []float64, alpha float64, v []float64) {
	copy(dst, v)
	linalg.Scale(alpha, dst)
}
