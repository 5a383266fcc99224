package workset

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/homotopy"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// quickly tries the homotopy, and returns nil unless that gives an answer that holds, or a limit stops it.
func (s *Solver) quickly(b *budget, warm bool) *relax.Solution {
	if s.quick == nil {
		s.quick = homotopy.New(s.t.A)
	}
	b.allow(s.t.A.Dims())
	b.patience = b.steps + (b.patience-b.steps)/5
	outcome := s.quick.Solve(s.t, s.w, s.radius(), warm, s.threads, b.step)
	x := slices.Clone(s.quick.X)
	if b.spent {
		return &relax.Solution{Status: conic.LimitReached, X: x, Error: math.Inf(1)}
	}
	if s.t.Clip(x); outcome != homotopy.Optimal || !s.fits(nil, linalg.Norm(s.t.Residual(x))) {
		return nil
	}
	z, g := s.quick.Dual()
	if d, violation := s.subgradient(true, x, relax.Dual{Fit: z}, g); s.proves(d, violation, x, b.tolerance) {
		return &relax.Solution{Status: conic.Optimal, X: x, Dual: d}
	}
	return nil
}
