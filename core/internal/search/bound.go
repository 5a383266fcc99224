package search

import (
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
	if !t.Atoms.Plain() {
		return 0
	}
	largest, widest, ok := coherence(t, s.meter)
	if !ok {
		return 0
	}
	gains := make([]float64, len(t.Lower))
	t.A.MulTransAdd(1, t.Y, gains)
	linalg.Mul(gains, gains, gains)
	slices.Sort(gains)
	needed, explained := s.needed(), 0.0
	for k := range enough {
		if k > 0 {
			explained += gains[len(gains)-k]
		}
		if eigenvalue := 1 - productError - min(float64(max(k-1, 0))*largest, widest); explained >= needed*eigenvalue || needed <= 0 {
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
		largest, widest = max(largest, linalg.NormInf(products)), max(widest, linalg.NormOne(products))
		if meter.Add(cost); largest > 0.5 && widest > 1 || meter.Stopped() {
			return 0, 0, false
		}
	}
	return largest, widest, true
}
