package search

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// A transform leaves an error of up to transformError·‖y‖ in a residual, and the sum of many squares sumError of it.
const transformError, sumError = 1e-13, 1e-9

// sorting solves a problem whose columns are orthonormal. Each atom then lowers the
// squared residual by a gain of its own, so the best at any count are the largest.
type sorting struct {
	t *region.Set
	// fit is the closest point of all, and least its squared residual. gains is 0 for the held atoms.
	fit, gains []float64
	least      float64
	held       int
	// ranked has the atoms whose gain is over level, largest first. tails[k] is the squared residual with k of them.
	ranked []int
	tails  []float64
	level  float64
}

func newSorting(t *region.Set) *sorting {
	s, products := &sorting{t: t}, make([]float64, len(t.Lower))
	t.A.MulTransAdd(1, t.Y, products)
	s.fit, s.gains = slices.Clone(products), make([]float64, t.Atoms.Len(len(products)))
	t.Clip(s.fit)
	for j, x := range s.fit {
		s.gains[t.Atoms.Of(j)] += x * (2*products[j] - x)
		s.least += (products[j] - x) * (products[j] - x)
	}
	if len(t.Y) > len(products) { // some of y is out of reach
		s.least = math.Pow(linalg.Norm(t.Residual(s.fit)), 2)
	}
	held := t.HeldColumns()
	for _, j := range held {
		s.gains[t.Atoms.Of(j)] = 0
	}
	s.held, s.level = t.Atoms.Cost(held), slices.Max(s.gains)
	return s
}

func (s *sorting) name() string { return "sorting" }

// rank sorts only as many of the largest atoms as are enough, given their number and the squared residual that they leave.
func (s *sorting) rank(enough func(count int, rss float64) bool) {
	var rest float64
	for fall := 1.0; ; fall *= 4 {
		s.ranked, rest, s.level = s.ranked[:0], s.least, s.level/(4*fall)
		for g, gain := range s.gains {
			if gain > s.level {
				s.ranked = append(s.ranked, g)
			} else {
				rest += gain
			}
		}
		if enough(len(s.ranked), rest) || s.level == 0 {
			break
		}
	}
	slices.SortFunc(s.ranked, func(g, h int) int { return cmp.Or(cmp.Compare(s.gains[h], s.gains[g]), g-h) })
	s.tails = make([]float64, len(s.ranked)+1)
	s.tails[len(s.ranked)] = rest
	for k, g := range slices.Backward(s.ranked) {
		s.tails[k] = s.tails[k+1] + s.gains[g]
	}
}

func (s *sorting) floor(k int) float64 {
	return max(math.Sqrt(s.tails[k])*(1-sumError)-transformError*linalg.Norm(s.t.Y), 0)
}

// point returns the fit on the held atoms and the k largest.
func (s *sorting) point(k int) []float64 {
	x := make([]float64, len(s.fit))
	for _, j := range slices.Concat(s.t.HeldColumns(), s.t.Atoms.Entries(s.ranked[:k])) {
		x[j] = s.fit[j]
	}
	return x
}

func (s *sorting) fewest(radius float64) (x []float64, atLeast int) {
	inside := max(radius*(1-sumError)-transformError*linalg.Norm(s.t.Y), 0)
	s.rank(func(_ int, rss float64) bool { return rss <= inside*inside })
	k := sort.Search(len(s.ranked), func(k int) bool { return s.tails[k] <= inside*inside })
	for atLeast = k; atLeast > 0 && s.floor(atLeast-1) <= radius; {
		atLeast--
	}
	return s.point(k), s.held + atLeast
}

func (s *sorting) each(first, last int, visit func(count int, x []float64, floor float64)) {
	s.rank(func(count int, _ float64) bool { return s.held+count >= last })
	for count := max(first, s.held); count <= last; count++ {
		k := min(count-s.held, len(s.ranked))
		if s.floor(k) == 0 { // the rest is rounding, so fewer may do
			k = sort.Search(k, func(k int) bool { return s.floor(k) == 0 })
		}
		if visit(count, s.point(k), s.floor(k)); k < count-s.held && count < last {
			visit(last, nil, s.floor(k))
			return
		}
	}
}
