package density

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/merit"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Box returns the set {0 ≤ w ≤ m/(size + sigma)}, where size is |x| at the last iterate.
func Box(r model.Relaxation, size, unit []float64, m, sigma float64) *model.WeightSet {
	corner := make([]float64, len(size))
	for j, s := range size {
		corner[j] = m / (s + sigma)
	}
	return scaled(r, &model.WeightSet{Cap: corner, Scale: corner, Unit: unit}, linalg.Dot(corner, size))
}

// Budget returns the set {sizeᵀw ≤ m, 0 ≤ w ≤ mStar}.
func Budget(r model.Relaxation, size, unit []float64, m, mStar float64) *model.WeightSet {
	n := len(size)
	w := &model.WeightSet{Cap: uniform(n, mStar), Spend: make([]float64, n), Scale: make([]float64, n), Unit: unit}
	share := equalShare(size, m, mStar)
	for j, s := range size {
		w.Spend[j], w.Scale[j] = s/m, min(mStar, share/s)
	}
	return scaled(r, w, linalg.Dot(w.Scale, size))
}

// equalShare returns the c at which the weights min(mStar, c/size) spend the
// whole budget m. They maximise Σ log w, so the centre lies near them.
func equalShare(size []float64, m, mStar float64) float64 {
	for spent, s := range slices.Sorted(slices.Values(size)) {
		if share := m / float64(len(size)-spent); share <= mStar*s {
			return share
		}
		m -= mStar * s
	}
	return math.Inf(1)
}

// Free returns the weight set of DDA. The paper leaves w unbounded, and then
// no optimum is attained. If capped, or if the merit is unbounded, w gets a
// uniform cap that lets d reach ten times its limit, and so changes nothing else.
func Free(r model.Relaxation, t *region.Set, unit []float64, capped bool) *model.WeightSet {
	n, reach := len(unit), leastObjective(t, unit)
	level := 100.0 // well above any ε
	for range 3 {  // the limit grows with the cap, but slowly
		level = max(level, 10*r.Limit(uniform(n, level))/reach)
	}
	w := &model.WeightSet{Cap: uniform(n, level), Scale: uniform(n, level), Unit: unit}
	if !capped && r.Merit.Bounded() {
		w.Cap = uniform(n, math.Inf(1))
	}
	return scaled(r, w, math.Inf(1))
}

// leastObjective returns a positive lower bound on Σ unit[j]·|x[j]| over a T
// that excludes 0: each constraint that 0 breaks gives one, by Hölder's inequality.
// With groups or kept entries it is only an estimate, which is all that a cap needs.
func leastObjective(t *region.Set, unit []float64) float64 {
	var bound float64
	for j := 0; t.Atoms.Plain() && j < len(unit); j++ {
		bound += unit[j] * max(t.Lower[j], -t.Upper[j], 0)
	}
	// The columns of A and the rows of B have norm at most 1.
	shortfall := linalg.Norm(t.Y) - t.Eps
	for i, b := range t.RHS {
		shortfall = max(shortfall, t.Excess(i, b))
	}
	shortfall *= math.Sqrt(float64(t.Atoms.Len(len(t.Lower))) / float64(len(t.Lower)))
	const leastShortfall = 1e-9 // any less, and 0 would count as a point of T
	return max(bound, slices.Min(unit)*max(shortfall, leastShortfall))
}

// scaled fills in the units of w. By weak duality, d cannot pass reach.
func scaled(r model.Relaxation, w *model.WeightSet, reach float64) *model.WeightSet {
	costs := make([]float64, len(w.Scale))
	linalg.Mul(costs, w.Scale, w.Unit)
	w.NuUnit = linalg.MedianPositive(costs)

	if limit := r.Limit(w.Scale); limit > 0 {
		w.DUnit = min(limit, reach)
	} else {
		w.DUnit = max(-limit, r.Gamma)
	}
	w.ValueUnit = w.DUnit + r.Reward(merit.Sum(r.Merit, w.Scale))
	return w
}

func uniform(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }
