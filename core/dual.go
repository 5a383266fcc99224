package core

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// correlation returns λ4 − λ5 for entry j, in the program's units. The program
// has no row t ≥ 0; its λ6 is what the cost leaves over, w − |λ4 − λ5|.
func (r *run) correlation(it *iterate, j int) float64 {
	layout, z := &r.programs.weighted.WeightedL1, it.solution.Z
	return z[layout.Above.Start+j] - z[layout.Below.Start+j]
}

// dualDensity returns the share of λ6 that is positive. An interior point has
// no exact zeros, so of each complementary pair λ6, |x| the smaller counts as zero.
func (r *run) dualDensity(it *iterate) float64 {
	count, size := 0, linalg.NormInf(it.x)
	for j, cost := range it.costs {
		if spare := cost - math.Abs(r.correlation(it, j)); spare > 1e-9*cost && spare*size > cost*math.Abs(it.x[j]) {
			count++
		}
	}
	return float64(count) / float64(len(it.costs))
}

// userWeights returns the weights on |x| in the user's units.
func (r *run) userWeights(it *iterate) []float64 {
	weights := make([]float64, len(it.costs))
	linalg.Mul(weights, it.costs, r.instance.ColumnScale)
	linalg.Scale(it.costUnit/r.instance.Unit, weights)
	return weights
}

// newDual returns the dual point λ = 0, λ6 = weights.
func (r *run) newDual(weights []float64) *Dual {
	n := len(weights)
	return &Dual{
		Weights: weights, Lambda2: make([]float64, r.instance.Constraints()), Lambda3: make([]float64, len(r.region.Y)),
		Lambda4: make([]float64, n), Lambda5: make([]float64, n), Lambda6: append([]float64(nil), weights...),
	}
}

// dual returns the paper's λ for an iterate, in the user's units.
func (r *run) dual(it *iterate) *Dual {
	in, layout, z := r.instance, &r.programs.weighted.WeightedL1, it.solution.Z
	d, scale := r.newDual(r.userWeights(it)), it.costUnit/in.Unit

	linalg.Axpy(-scale, layout.Fit.Of(z), d.Lambda3)
	d.Lambda1 = linalg.Norm(d.Lambda3)
	for i := range r.region.RHS {
		in.AddRowMultiplier(d.Lambda2, i, scale*z[layout.Equal.Start+i])
	}
	for k, bound := range model.Bounds(r.region) {
		in.AddBoundMultiplier(d.Lambda2, bound.Col, bound.Sign, scale*z[layout.Bounds.Start+k])
	}
	for j, w := range d.Weights {
		g := scale * in.ColumnScale[j] * r.correlation(it, j)
		d.Lambda4[j], d.Lambda5[j], d.Lambda6[j] = max(g, 0), max(-g, 0), max(w-math.Abs(g), 0)
	}

	d.Objective = it.costUnit * (r.dualReach(z) - model.Eps(r.region)*linalg.Norm(layout.Fit.Of(z)))
	d.Gap = it.costUnit*it.objective(it.x) - d.Objective
	return d
}

// dualReach returns λ3ᵀy − λ2ᵀb, in the program's units.
func (r *run) dualReach(z []float64) float64 {
	program := r.programs.weighted
	return -linalg.Dot(z[:program.Bounds.End()], program.Program.B)
}
