package core

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/core/internal/density"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The stages of the trace that precede a search.
const (
	stageStart       = "start"
	stageReweighting = "reweighting"
)

// fixedPoint is the relative change in x under which reweighting stops.
const fixedPoint = 1e-7

// reweight is the loop that all the paper's methods share: choose weights,
// then minimise wᵀ|x| over T.
func (r *run) reweight(ctx context.Context) error {
	weights, err := r.startingWeights(ctx)
	if err == nil {
		err = r.minimise(ctx, stageStart, weights)
	}
	if err != nil {
		return err
	}
	if !r.options.Raw {
		r.unit = slices.Repeat([]float64{1 / typicalSize(r.last.x)}, len(r.unit))
	}

	for range r.recipe.reweightings {
		previous := r.last.x
		if weights, err = r.nextWeights(ctx); err == nil {
			err = r.minimise(ctx, stageReweighting, weights)
		}
		if err != nil {
			return err
		}
		if floats.Distance(r.last.x, previous, math.Inf(1)) <= fixedPoint*linalg.NormInf(previous) {
			break
		}
	}
	return r.certify(ctx)
}

// typicalSize returns the mean of |x| weighted by |x|, which ignores the zeros
// and near zeros. The paper's parameters assume that it is about 1.
func typicalSize(x []float64) float64 {
	var total float64
	for _, v := range x {
		total += math.Abs(v)
	}
	if total < 1/largest {
		return 1
	}
	return linalg.Dot(x, x) / total
}

func (r *run) startingWeights(ctx context.Context) ([]float64, error) {
	ones := slices.Repeat([]float64{1}, len(r.unit))
	if r.options.Weights != nil {
		return r.options.Weights, nil
	}
	if !r.recipe.dualDensity {
		return ones, nil
	}
	set := density.Free(r.recipe.Relaxation, r.region, r.unit, r.options.TieBreak == Centre)
	weights, err := r.densityWeights(ctx, set)
	if trouble := (*setback)(nil); errors.As(err, &trouble) && trouble.status == Failed && !r.options.Raw {
		r.warn("started from equal weights: %s", trouble.reason)
		return ones, nil
	}
	return weights, err
}

// nextWeights returns the weights that follow from the last iterate.
func (r *run) nextWeights(ctx context.Context) ([]float64, error) {
	o, size := r.options, r.sizes(r.last.x)
	switch {
	case r.recipe.budget:
		return r.densityWeights(ctx, density.Budget(r.recipe.Relaxation, size, r.unit, o.M, o.MStar))
	case r.recipe.dualDensity:
		return r.densityWeights(ctx, density.Box(r.recipe.Relaxation, size, r.unit, o.M, o.Sigma2))
	}

	weights := make([]float64, len(size))
	for j, s := range size {
		weights[j] = r.recipe.Merit.Slope(s)
	}
	// At a tiny ε, φ′(0) swamps the other weights. The last x is still feasible,
	// so a weight this large already holds its entry below a millionth of ‖y‖.
	if ceiling := 1e6 * linalg.Dot(weights, size); ceiling > 0 {
		for j, unit := range r.unit {
			weights[j] = min(weights[j], ceiling/unit)
		}
	}
	return weights, nil
}

// sizes returns |x| in the method's units.
func (r *run) sizes(x []float64) []float64 {
	size := make([]float64, len(x))
	for j, v := range x {
		size[j] = math.Abs(v) * r.unit[j]
	}
	return size
}
