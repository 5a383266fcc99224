package ipm

import (
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// A warm start keeps coldPerError of the cold one for each unit of its relative error, and at least leastCold.
const coldPerError, leastCold = 0.1, 1e-6

// startNear moves the first iterate most of the way to the solution of a similar program, as Skajaa,
// Andersen and Ye do. What is left of the cold start keeps it inside the cones: the more of it, the more
// that solution misses the new program.
func (s *Solver) startNear(last *conic.Solution) {
	now, cold := &s.now, s.best.Unscaled()
	copy(cold, now.All)
	for j, x := range last.X {
		now.X[j] = x / (s.c.scale[j] * s.b.unit)
	}
	for i, row := range s.layout.Row {
		now.S[row], now.Z[row] = last.S[i]*s.b.scale[row]/s.b.unit, last.Z[i]/(s.b.scale[row]*s.c.unit)
	}
	s.measure()
	share := max(coldPerError*max(s.primalError, s.dualError), leastCold)
	if !(share < 2*coldPerError) { // the programs have little in common
		copy(now.All, cold)
		return
	}
	linalg.Scale(1-share, now.Unscaled())
	linalg.Axpy(share, cold, now.All)
	now.kappa = linalg.Dot(now.S, now.Z) / float64(max(s.layout.Cones.Degree(), 1))
}
