package ipm

import (
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// residuals describe the current iterate.
type residuals struct {
	// rx = −Aᵀz − cτ and rz = bτ − Ax − s are what a full step must make up.
	rx, rz []float64
	cx, bz float64
	// gap is sᵀz + τκ.
	gap float64
	// The errors of the iterate as a solution are relative, as in conic.Check:
	// the primal one is the measure of rz over primalSize, and likewise the dual.
	primalSize, dualSize             float64
	primalError, dualError, gapError float64
	// Its errors as a certificate, which are +Inf if it has the wrong sign.
	infeasibleError, unboundedError float64
}

func newResiduals(mem *arena.Arena, m, n int) residuals {
	return residuals{rx: arena.Make[float64](mem, n), rz: arena.Make[float64](mem, m)}
}

// measure computes the residuals and the errors. Where conic.Check allows an
// absolute error because the data are small, these stay relative.
func (s *Solver) measure() {
	now, b, c := &s.now, &s.b, &s.c
	sz := linalg.Dot(now.S, now.Z)
	s.cx, s.bz, s.gap = linalg.Dot(c.values, now.X), linalg.Dot(b.values, now.Z), sz+now.tau*now.kappa
	// A certificate needs κ > τ: a program whose solution is merely huge has
	// iterates that would pass for one.
	diverging := now.kappa > now.tau
	s.infeasibleError, s.unboundedError = math.Inf(1), math.Inf(1)

	clear(s.rx)
	s.a.MulTransSub(now.Z, s.rx)
	s.dualSize = max(c.measure(s.rx), now.tau*c.norm)
	if diverging && s.bz < 0 {
		s.infeasibleError = c.certificateError(s.rx, b) / -s.bz
	}
	linalg.Axpy(-now.tau, c.values, s.rx)
	s.dualError = c.measure(s.rx) / s.dualSize

	clear(s.rz)
	s.a.MulSub(now.X, s.rz)
	s.primalSize = max(b.measure(s.rz), now.tau*b.norm)
	linalg.Axpy(-1, now.S, s.rz)
	if diverging && s.cx < 0 {
		s.unboundedError = max(b.certificateError(s.rz, c), s.coneNorm(s.rz)*c.fullNorm) / -s.cx
	}
	linalg.Axpy(now.tau, b.values, s.rz)
	s.primalError = max(b.measure(s.rz), s.coneNorm(s.rz)) / s.primalSize

	// The objectives can agree by chance while sᵀz is still large.
	size := max(now.tau*min(1, 1/(b.unit*c.unit)), min(math.Abs(s.cx), math.Abs(s.bz)))
	s.gapError = max(math.Abs(s.cx+s.bz), sz/now.tau) / size
}

// coneNorm returns the largest weighted 2-norm of a primal residual in a large
// cone, since that is how far it can move a slack outside. Those are all kept.
func (s *Solver) coneNorm(r []float64) (norm float64) {
	for _, cone := range s.layout.KeptCones {
		norm = max(norm, linalg.Norm(cone.Of(r))*s.b.weight[cone.Start])
	}
	return norm
}
