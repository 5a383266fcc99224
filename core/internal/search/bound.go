package search

import (
	"iter"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// productError bounds the relative rounding in a sum of squared products of unit vectors.
const productError = 1e-12

// needed returns how much of ‖y‖² the columns of a point of T explain, at the least.
func (s *search) needed() float64 {
	radius := s.judge.Radius()
	return linalg.Dot(s.t.Y, s.t.Y)*(1-productError) - radius*radius
}

// easyBound returns a lower bound on the count over T, for one
// fit or one product with A.
func (s *search) easyBound() int {
	t := s.t
	if held := t.HeldColumns(); len(held) > 0 || t.Atoms.Grouped() {
		if len(held) > 0 && s.forced < s.best.Count && len(held) < s.fit.Capacity() && s.fit.Excludes(held) {
			return s.forced + 1
		}
		return s.forced
	}
	products := make([]float64, len(t.Lower))
	// A unit column a leaves a squared residual of at least ‖y‖² − (aᵀy)².
	t.A.MulTransAdd(1, t.Y, products)
	best := 0.0
	for j, c := range products {
		if t.Allows(j, c) {
			best = max(best, math.Abs(c))
		}
	}
	if best*best < s.needed() {
		return 2
	}
	return 0
}

// coherenceBound returns a lower bound, of at most the best count, that is strong when
// the columns are nearly orthogonal. Any k columns explain at most Σ (aᵀy)² / λ of
// ‖y‖², where Gershgorin's discs bound λ, the least eigenvalue of their Gram matrix.
func (s *search) coherenceBound() int {
	t, enough := s.t, s.best.Count
	m, n := t.A.Dims()
	if !t.Atoms.Plain() || float64(n)*float64(t.A.Stored()+m+20*n) > exactWork/4 {
		return 0
	}
	gains := make([]float64, len(t.Lower))
	t.A.MulTransAdd(1, t.Y, gains)
	linalg.Mul(gains, gains, gains)
	slices.Sort(gains)
	needed := s.needed()
	for largest, widest := range coherences(t, s.meter) {
		explained := 0.0
		for k := range enough {
			if k > 0 {
				explained += gains[len(gains)-k]
			}
			if eigenvalue := 1 - productError - min(float64(max(k-1, 0))*largest, widest); explained >= needed*eigenvalue || needed <= 0 {
				enough = k
				break
			}
		}
		if enough <= s.Bound {
			break
		}
	}
	if s.meter.Stopped() {
		return 0
	}
	return enough
}

// coherences goes through the columns. It yields the largest product of two so far, and the
// largest sum of one column's products with the others, in magnitude.
func coherences(t *region.Set, meter *work.Meter) iter.Seq2[float64, float64] {
	return func(yield func(largest, widest float64) bool) {
		const batch = 32
		m, n := t.A.Dims()
		var largest, widest float64
		var workspace linalg.Workspace
		columns, products := linalg.NewDense(m, batch), linalg.NewDense(n, batch)
		for first := 0; first < n && !meter.Stopped(); first += batch {
			count := min(batch, n-first)
			clear(columns.Data)
			clear(products.Data)
			for i := range count {
				t.A.ColAxpy(first+i, 1, columns.Col(i))
			}
			meter.Add(workspace.MulTrans(products, t.A, columns.View(0, 0, m, count)) + 20*n*count)
			for i := range count {
				products.Col(i)[first+i] = 0
				largest, widest = max(largest, linalg.NormInf(products.Col(i))), max(widest, linalg.NormOne(products.Col(i)))
			}
			if !yield(largest, widest) {
				return
			}
		}
	}
}
