package conic

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Accuracy says how far a solution is from what its status claims. The three
// errors are relative, and +Inf when a vector is missing or not finite.
type Accuracy struct {
	// Objective is cᵀx; it is NaN for a certificate.
	Objective float64
	// Primal is the distance of b − Ax from K, over max(1, ‖b‖∞, ‖Ax‖∞).
	// For a certificate of unboundedness: of −Ax from K, over |cᵀx|/‖c‖∞.
	Primal float64
	// Dual is ‖Aᵀz + c‖∞ or the distance of z from K*, over max(1, ‖c‖∞, ‖Aᵀz‖∞).
	// For a certificate of infeasibility: ‖Aᵀz‖∞ or that distance, over |bᵀz|/‖b‖∞.
	Dual float64
	// Gap is |cᵀx + bᵀz|, over max(1, min(|cᵀx|, |bᵀz|)).
	Gap float64
}

// Worst returns the largest of the three errors.
func (a Accuracy) Worst() float64 { return max(a.Primal, a.Dual, a.Gap) }

// Check measures a solution of p from the program's data alone: as a
// certificate if its status is Infeasible or Unbounded, and else as an optimum.
func Check(p *Program, s *Solution) Accuracy {
	inf := math.Inf(1)
	hasX, hasZ := usable(s.X, len(p.C)), usable(s.Z, len(p.B))
	switch {
	case s.Status == Infeasible && hasZ:
		return Accuracy{Objective: math.NaN(), Dual: p.infeasibilityError(s.Z)}
	case s.Status == Unbounded && hasX:
		return Accuracy{Objective: math.NaN(), Primal: p.unboundednessError(s.X)}
	case s.Status == Infeasible || s.Status == Unbounded || !hasX || !hasZ:
		return Accuracy{Objective: math.NaN(), Primal: inf, Dual: inf, Gap: inf}
	}
	primal, dual := linalg.Dot(p.C, s.X), -linalg.Dot(p.B, s.Z)
	return Accuracy{
		Objective: primal,
		Primal:    p.primalError(s.X),
		Dual:      p.dualError(s.Z),
		Gap:       math.Abs(primal-dual) / max(1, min(math.Abs(primal), math.Abs(dual))),
	}
}

func usable(v []float64, size int) bool { return len(v) == size && finite(linalg.Dot(v, v)) }

func (p *Program) primalError(x []float64) float64 {
	slack := make([]float64, len(p.B))
	p.MulAdd(x, slack)
	scale := max(1, linalg.NormInf(p.B), linalg.NormInf(slack))
	for i, b := range p.B {
		slack[i] = b - slack[i]
	}
	return p.Cones.distance(slack) / scale
}

func (p *Program) dualError(z []float64) float64 {
	residual := make([]float64, len(p.C))
	p.MulTransAdd(z, residual)
	scale := max(1, linalg.NormInf(p.C), linalg.NormInf(residual))
	linalg.Axpy(1, p.C, residual)
	return max(linalg.NormInf(residual), p.Cones.dualDistance(z)) / scale
}

func (p *Program) infeasibilityError(z []float64) float64 {
	margin := -linalg.Dot(p.B, z)
	if margin <= 0 {
		return math.Inf(1)
	}
	residual := make([]float64, len(p.C))
	p.MulTransAdd(z, residual)
	return max(linalg.NormInf(residual), p.Cones.dualDistance(z)) * linalg.NormInf(p.B) / margin
}

func (p *Program) unboundednessError(x []float64) float64 {
	margin := -linalg.Dot(p.C, x)
	if margin <= 0 {
		return math.Inf(1)
	}
	slack := make([]float64, len(p.B))
	p.MulAdd(x, slack)
	linalg.Scale(-1, slack)
	return p.Cones.distance(slack) * linalg.NormInf(p.C) / margin
}

// distance returns the largest amount by which s breaks a cone of K.
func (k Cones) distance(s []float64) float64 {
	return max(linalg.NormInf(s[:k.Zero]), k.dualDistance(s))
}

// dualDistance is distance for K*, which is K with the zero rows free.
func (k Cones) dualDistance(z []float64) float64 {
	var worst float64
	next := k.Zero + k.Nonnegative
	for _, v := range z[k.Zero:next] {
		if -v > worst {
			worst = -v
		}
	}
	for _, q := range k.SecondOrder {
		worst = max(worst, linalg.Norm(z[next+1:next+q])-z[next])
		next += q
	}
	return worst
}
