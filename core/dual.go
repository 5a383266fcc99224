package core

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/reweight"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// dualDensity returns the share of λ6 = w − |λ4 − λ5| that is positive. An interior
// point has no exact zeros, so of each complementary pair λ6, |x| the smaller counts as zero.
func dualDensity(it *reweight.Iterate) float64 {
	const rounding = 1e-9 // of a slope that equals its cost
	count, size := 0, linalg.NormInf(it.X)
	for j, cost := range it.Costs {
		if spare := cost - math.Abs(it.Slope[j]); spare > rounding*cost && spare*size > cost*math.Abs(it.X[j]) {
			count++
		}
	}
	return float64(count) / float64(len(it.Costs))
}

// userWeights returns the weights on |x| in the user's units.
func (r *report) userWeights(it *reweight.Iterate) []float64 {
	weights := make([]float64, len(it.Costs))
	linalg.Mul(weights, it.Costs, r.judge.ColumnScale)
	linalg.Scale(it.CostUnit/r.judge.Unit, weights)
	return weights
}

// newDual returns the dual point λ = 0, λ6 = weights.
func (r *report) newDual(weights []float64) *Dual {
	n := len(weights)
	return &Dual{
		Weights: weights, Lambda2: make([]float64, r.judge.Constraints()), Lambda3: make([]float64, len(r.judge.Y)),
		Lambda4: make([]float64, n), Lambda5: make([]float64, n), Lambda6: slices.Clone(weights),
	}
}

// setDual reports the paper's λ for an iterate, if there is one.
func (r *report) setDual(it *reweight.Iterate) {
	if it == nil {
		return
	}
	d, scale := r.newDual(r.userWeights(it)), it.CostUnit/r.judge.Unit
	linalg.Axpy(scale, r.judge.Multipliers(it.Rows, it.Bounds), d.Lambda2)
	linalg.Axpy(scale, it.Fit, d.Lambda3)
	for j, w := range d.Weights {
		g := scale * r.judge.ColumnScale[j] * it.Slope[j]
		d.Lambda4[j], d.Lambda5[j], d.Lambda6[j] = max(g, 0), max(-g, 0), max(w-math.Abs(g), 0)
	}
	d.Lambda1, d.Objective = linalg.Norm(d.Lambda3), it.CostUnit*it.Bound
	d.Gap = it.CostUnit*relax.Objective(it.Costs, it.X) - d.Objective
	r.Dual = d
}
