package ipm

import (
	"fmt"
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const maxRefinements = 8

// newton holds the Newton equations of the embedding,
//
//	AᵀΔz + cΔτ = η·rx,   AΔx + Δs − bΔτ = η·rz,   WΔz + W⁻¹Δs = target,
//
// and two scalar ones for Δτ and Δκ. A direction is v + θ·perTau, where v
// solves the KKT system without the Δτ terms, and θ = Δτ/τ.
type newton struct {
	step point
	// perTau is the change that goes with Δτ = τ.
	perTau kkt.Vector
	// slope is the coefficient of θ in its equation, which is positive.
	slope float64
	// shifted says that perTau is solved for as its difference from the
	// iterate. Near a solution that difference is small, and so is the error
	// that regularisation puts into it. While τ collapses, perTau itself is.
	shifted bool
	// careful says that the last direction needed refinement.
	careful bool

	correction           kkt.Vector
	fx, fz, target, zero []float64
}

func newNewton(m, n int) newton {
	return newton{
		step: point{Vector: kkt.NewVector(m, n)}, perTau: kkt.NewVector(m, n), correction: kkt.NewVector(m, n),
		fx: make([]float64, n), fz: make([]float64, m), target: make([]float64, m), zero: make([]float64, m),
	}
}

// solveForTau sets perTau and slope, which all directions of an iteration share.
func (s *Solver) solveForTau() {
	now := &s.now
	if s.shifted {
		scaleInto(s.target, -2, now.ScaledZ)
		s.system.Solve(&s.perTau, s.rx, s.rz, s.target)
		s.slope = s.gap - s.pull(&s.perTau)
		linalg.Axpy(1, now.All, s.perTau.All)
		return
	}
	scaleInto(s.fx, -now.tau, s.c)
	scaleInto(s.fz, now.tau, s.b)
	s.system.Solve(&s.perTau, s.fx, s.fz, s.zero)
	s.slope = now.tau*now.kappa - s.pull(&s.perTau)
}

// pull returns the term of a KKT solution in the equation for θ. That is
// τ(cᵀx + bᵀz), which the shifted form rewrites with the residuals for c and b.
func (s *Solver) pull(v *kkt.Vector) float64 {
	if s.shifted {
		return linalg.Dot(s.rz, v.Z) - linalg.Dot(s.rx, v.X)
	}
	return s.now.tau * (linalg.Dot(s.c, v.X) + linalg.Dot(s.b, v.Z))
}

// direction sets the step that removes the share eta of the residuals, meets
// target, and has τΔκ + κΔτ = targetKappa.
func (s *Solver) direction(eta, targetKappa float64) {
	now, step := &s.now, &s.step
	scaleInto(s.fx, eta, s.rx)
	scaleInto(s.fz, eta, s.rz)
	s.system.Solve(&step.Vector, s.fx, s.fz, s.target)
	constant := eta * now.tau * (s.cx + s.bz + now.kappa)
	if s.shifted {
		constant = eta*s.gap + linalg.Dot(now.ScaledZ, s.target)
	}
	step.tau, step.kappa = 0, targetKappa/now.tau
	s.addTau((s.pull(&step.Vector) + constant + targetKappa) / s.slope)
}

// addTau adds theta·τ to the step's Δτ, with all that follows from it.
func (s *Solver) addTau(theta float64) {
	linalg.Axpy(theta, s.perTau.All, s.step.All)
	s.step.tau += theta * s.now.tau
	s.step.kappa -= theta * s.now.kappa
}

// refine improves the step until its error no longer matters or no longer
// falls, and returns that error as stepError does.
func (s *Solver) refine(eta float64) float64 {
	current := s.stepError(eta)
	s.careful = current > 1
	for round := 0; round < maxRefinements && current > 1; round++ {
		s.system.Solve(&s.correction, s.fx, s.fz, s.zero)
		theta := s.pull(&s.correction) / s.slope
		linalg.Axpy(1, s.correction.All, s.step.All)
		s.addTau(theta)
		previous := current
		current = s.stepError(eta)
		if trace {
			Solves++
			fmt.Printf("        refine %.1e -> %.1e\n", previous, current)
		}
		if !(current < previous) {
			linalg.Axpy(-1, s.correction.All, s.step.All)
			s.addTau(-theta)
			return previous
		}
		if current > previous/2 {
			break
		}
	}
	return current
}

// stepError sets fx and fz to the errors of the step in the two linear
// equations. It returns their size as a multiple of what is harmless: a small
// share of the residuals that they add to, or of the tolerance.
func (s *Solver) stepError(eta float64) float64 {
	now, step, k := &s.now, &s.step, s.layout.Kept.Size()
	scaleInto(s.fx, eta, s.rx)
	linalg.Axpy(-step.tau, s.c, s.fx)
	s.a.MulTransSub(step.Z, s.fx)

	fz := s.fz[:k]
	scaleInto(fz, eta, s.rz)
	linalg.Axpy(step.tau, s.b[:k], fz)
	linalg.Axpy(-1, step.S[:k], fz)
	s.a.MulSubKept(step.X, fz)
	clear(s.fz[k:])

	floor := max(s.settings.Tolerance, t1*s.gapError)
	primal := weightedMax(fz, s.overRow) / (s.primalSize * max(s.primalError, floor))
	dual := weightedMax(s.fx, s.overCol) / (s.dualSize * max(s.dualError, floor))
	gap := (math.Abs(linalg.Dot(s.fx, now.X)) + math.Abs(linalg.Dot(fz, now.Z))) / s.gap
	return max(primal, dual, gap) / forcing
}
