package support

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// easyBound returns a lower bound on the nonzeros of every point of T that costs
// one product with A. It does not try for more than enough.
func easyBound(t *region.Set, f *fit.Fit, enough int) int {
	if forced := fit.ForcedColumns(t); len(forced) > 0 {
		if len(forced) >= min(enough, fit.MaxSize) {
			return len(forced)
		}
		if f.Load(forced); f.Solve().Excludes() {
			return len(forced) + 1
		}
		return len(forced)
	}
	products := make([]float64, len(t.Lower))
	if enough == 0 || t.Contains(products) {
		return 0
	}
	// A unit column a leaves a squared residual of at least ‖y‖² − (aᵀy)².
	t.A.MulTransAdd(1, t.Y, products)
	best := 0.0
	for j, c := range products {
		if c > 0 && t.Upper[j] > 0 || c < 0 && t.Lower[j] < 0 {
			best = max(best, math.Abs(c))
		}
	}
	if linalg.Dot(t.Y, t.Y)*(1-1e-10)-best*best > t.Radius()*t.Radius() {
		return 2
	}
	return 1
}

// coherenceBound returns a lower bound, of at most enough, that is strong when
// the columns are nearly orthogonal. Any k columns explain at most Σ (aᵀy)² / λ of
// ‖y‖², where Gershgorin's discs bound λ, the least eigenvalue of their Gram matrix.
func coherenceBound(t *region.Set, meter *work.Meter, enough int) int {
	largest, widest, ok := coherence(t, meter)
	if !ok {
		return 0
	}
	gains := make([]float64, len(t.Lower))
	t.A.MulTransAdd(1, t.Y, gains)
	linalg.Mul(gains, gains, gains)
	slices.Sort(gains)
	needed, explained := linalg.Dot(t.Y, t.Y)*(1-1e-12)-t.Radius()*t.Radius(), 0.0
	for k := range enough {
		if k > 0 {
			explained += gains[len(gains)-k]
		}
		if eigenvalue := 1 - min(float64(max(k-1, 0))*largest, widest); explained >= needed*eigenvalue || needed <= 0 {
			return k
		}
	}
	return enough
}

// coherence returns the largest product of two columns, and the largest sum of
// one column's products with the others, in magnitude. It gives up if they are
// too large to be of use, or too costly.
func coherence(t *region.Set, meter *work.Meter) (largest, widest float64, ok bool) {
	m, n := t.A.Dims()
	cost := t.A.Stored() + m + 20*n
	if float64(n)*float64(cost) > exactWork/4 {
		return 0, 0, false
	}
	column, products := make([]float64, m), make([]float64, n)
	for j := range n {
		clear(column)
		clear(products)
		t.A.ColAxpy(j, 1, column)
		t.A.MulTransAdd(1, column, products)
		products[j] = 0
		var sum float64
		for _, p := range products {
			sum += math.Abs(p)
		}
		largest, widest = max(largest, linalg.NormInf(products)), max(widest, sum)
		if meter.Add(cost); largest > 0.5 && widest > 1 || meter.Stopped() {
			return 0, 0, false
		}
	}
	return largest, widest, true
}
