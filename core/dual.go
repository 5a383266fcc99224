package core

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/reweight"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// usedWeights returns for each atom g its largest weight w_g, and w_g·‖(slope/w)_g‖,
// which is |λ4 − λ5| without groups. λ6 is their difference.
func (r *report) usedWeights(weights, slope []float64) (largest, used []float64) {
	a, ratios := r.judge.Atoms, make([]float64, len(weights))
	largest = a.Largest(weights)
	for j, w := range weights {
		if w > 0 {
			ratios[j] = largest[a.Of(j)] / w
		}
	}
	return largest, a.Norms(slope, ratios)
}

// dualDensity returns the share of λ6 that is positive. An interior point has no
// exact zeros, so of each complementary pair λ6, |x| the smaller counts as zero.
func (r *report) dualDensity(it *reweight.Iterate) float64 {
	const rounding = 1e-9 // of a slope that equals its cost
	costs, used, sizes := it.Costs, it.Slope, it.X
	if r.judge.Atoms.Grouped() {
		costs, used = r.usedWeights(costs, used)
		sizes = r.judge.Atoms.Norms(it.X, nil)
	}
	count, size := 0, linalg.NormInf(sizes)
	for g, cost := range costs {
		if spare := cost - math.Abs(used[g]); spare > rounding*cost && spare*size > cost*math.Abs(sizes[g]) {
			count++
		}
	}
	return float64(count) / float64(max(len(r.judge.Atoms.OfCounted(costs)), 1))
}

// userWeights returns the weights on x in the user's units.
func (r *report) userWeights(it *reweight.Iterate) []float64 {
	weights := make([]float64, len(it.Costs))
	linalg.Mul(weights, it.Costs, r.judge.ColumnScale)
	linalg.Scale(it.CostUnit/r.judge.Unit, weights)
	return weights
}

// newDual returns the dual point with the given λ3 and λ4 − λ5, which are in planes, and λ2 = 0.
func (r *report) newDual(weights, fit, slope []float64) *Dual {
	l := r.layout
	d := &Dual{
		Weights: l.ordered(weights, l.complexX), Lambda1: linalg.Norm(fit), Lambda2: make([]float64, r.judge.Constraints()),
		Lambda3: l.ordered(fit, l.complexY), Lambda4: make([]float64, len(slope)), Lambda5: make([]float64, len(slope)),
	}
	if l.unmeasured {
		d.Lambda1, d.Lambda3 = 0, []float64{}
	}
	for j, g := range l.ordered(slope, l.complexX) {
		d.Lambda4[j], d.Lambda5[j] = max(g, 0), max(-g, 0)
	}
	var used []float64
	d.Lambda6, used = r.usedWeights(weights, slope)
	for g, w := range d.Lambda6 {
		d.Lambda6[g] = max(w-used[g], 0)
	}
	return d
}

// setZeroDual reports the dual point λ = 0, λ6 = w.
func (r *report) setZeroDual() {
	a, n := r.judge.Atoms, r.judge.Unknowns()
	weights := a.Spread(slices.Repeat([]float64{1}, len(a.Counted(n))), n)
	if given := r.options.Weights; given != nil {
		linalg.Mul(weights, weights, slices.Repeat(given, r.layout.xPlanes()))
	}
	r.Dual = r.newDual(weights, make([]float64, len(r.judge.Y)), make([]float64, n))
}

// setDual reports the paper's λ for an iterate, if there is one.
func (r *report) setDual(it *reweight.Iterate) {
	if it == nil {
		return
	}
	scale, fit, slope := it.CostUnit/r.judge.Unit, make([]float64, len(it.Fit)), make([]float64, len(it.Slope))
	linalg.Axpy(scale, it.Fit, fit)
	for j, g := range it.Slope {
		slope[j] = scale * r.judge.ColumnScale[j] * g
	}
	d := r.newDual(r.userWeights(it), fit, slope)
	linalg.Axpy(scale, r.judge.Multipliers(it.Rows, it.Bounds), d.Lambda2)
	d.Objective = it.CostUnit * it.Bound
	d.Gap = it.CostUnit*r.judge.Atoms.Sum(it.Costs, it.X) - d.Objective
	if r.Dual = d; it.Gap < 1 {
		r.Gap = it.Gap
	}
}
