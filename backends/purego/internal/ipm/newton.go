package ipm

import (
	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// newton holds the Newton equations of the embedding,
//
//	AᵀΔz + cΔτ = η·rx,   AΔx + Δs − bΔτ = η·rz,   WΔz + W⁻¹Δs = target,
//
// and two scalar ones for Δτ and Δκ. A direction is v + θ·perTau, where v
// solves the KKT system without the Δτ terms, and θ = Δτ/τ.
type newton struct {
	// spare holds the step while a better one is tried.
	step, spare point
	// perTau is the change that goes with Δτ = τ.
	perTau kkt.Vector
	// slope is the coefficient of θ in its equation, which is positive.
	slope float64
	// shifted says that perTau is solved for as its difference from the
	// iterate. Near a solution that difference is small, and so is the error
	// that regularisation puts into it. While τ collapses, perTau itself is.
	shifted bool

	fx, fz, target, zero []float64
}

func newNewton(mem *arena.Arena, m, n int) newton {
	return newton{
		step: point{Vector: kkt.NewVector(mem, m, n)}, spare: point{Vector: kkt.NewVector(mem, m, n)},
		perTau: kkt.NewVector(mem, m, n),
		fx:     arena.Make[float64](mem, n), fz: arena.Make[float64](mem, m),
		target: arena.Make[float64](mem, m), zero: arena.Make[float64](mem, max(m, n)),
	}
}

// solveForTau sets perTau and slope, which all directions of an iteration share.
func (s *Solver) solveForTau() {
	now := &s.now
	if s.shifted {
		s.scaleInto(s.target, -2, now.ScaledZ)
		s.system.Solve(&s.perTau, s.rx, s.rz, s.target)
		s.slope = s.gap - s.pull(&s.perTau)
		linalg.Axpy(1, now.All, s.perTau.All)
		return
	}
	s.scaleInto(s.fx, -now.tau, s.c.values)
	s.scaleInto(s.fz, now.tau, s.b.values)
	s.system.Solve(&s.perTau, s.fx, s.fz, s.zero)
	s.slope = now.tau*now.kappa - s.pull(&s.perTau)
}

// pull returns the term of a KKT solution in the equation for θ. That is
// τ(cᵀx + bᵀz), which the shifted form rewrites with the residuals for c and b.
func (s *Solver) pull(v *kkt.Vector) float64 {
	if s.shifted {
		return linalg.Dot(s.rz, v.Z) - linalg.Dot(s.rx, v.X)
	}
	return s.now.tau * (linalg.Dot(s.c.values, v.X) + linalg.Dot(s.b.values, v.Z))
}

// direction sets the step that removes the share eta of the residuals, meets
// target, and has τΔκ + κΔτ = targetKappa.
func (s *Solver) direction(eta, targetKappa float64) {
	now, step := &s.now, &s.step
	s.scaleInto(s.fx, eta, s.rx)
	s.scaleInto(s.fz, eta, s.rz)
	s.system.Solve(&step.Vector, s.fx, s.fz, s.target)
	constant := eta * now.tau * (s.cx + s.bz + now.kappa)
	if s.shifted {
		constant = eta*s.gap + linalg.Dot(now.ScaledZ, s.target)
	}
	step.tau, step.kappa = 0, targetKappa/now.tau
	s.addTau(step, (s.pull(&step.Vector)+constant+targetKappa)/s.slope)
}

// addTau adds theta·τ to the Δτ of d, with all that follows from it.
func (s *Solver) addTau(d *point, theta float64) {
	linalg.Axpy(theta, s.perTau.All, d.All)
	d.tau += theta * s.now.tau
	d.kappa -= theta * s.now.kappa
}

// scaleInto sets dst to alpha·v.
func (n *newton) scaleInto(dst []float64, alpha float64, v []float64) {
	linalg.AddScaled(dst, n.zero, alpha, v)
}
