package path

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// shortlist is a working set of columns: those likely to block the guide soon.
// While the guide stays near the anchor, only they are priced. The likelihood is
// a guess. A column wrongly left out comes in after a later full pricing, which
// only costs steps, except in an exact fit: there it spoils the dual.
type shortlist struct {
	cols      []int
	packed    linalg.Matrix // those columns, or nil
	anchor    []float64     // the guide at the last full pricing
	leash     float64       // how far from there it may go
	stale     bool          // g is out of date off the list
	distances []float64
	sample    []float64
}

// listedShare is the share of the columns that are listed.
const listedShare = 1.0 / 16

// shortlistPays reports whether products are dear enough.
func (s *Solver) shortlistPays() bool {
	return !s.Thorough && s.a.Stored() >= 200_000 && len(s.x) >= 2*len(s.z) && !s.gramPays()
}

// Shortlisted reports whether any step since Start priced only some columns.
func (s *Solver) Shortlisted() bool { return len(s.shortlist.anchor) > 0 }

// drift returns the cosine with a column that the guide's way may well gain as
// it turns. A column with few entries is more easily met squarely.
func (s *Solver) drift() float64 {
	entries := float64(s.a.Stored()) / float64(len(s.x))
	return max(2.5/math.Sqrt(float64(len(s.z))), 0.7/math.Sqrt(entries))
}

// priceListed is price on the shortlist. It moves nothing and reports false if
// no listed column blocks the guide within the leash.
func (s *Solver) priceListed(test *ratioTest) bool {
	list := &s.shortlist
	if len(list.cols) == 0 {
		return false
	}
	for i, h := range s.listedProducts() {
		j := list.cols[i]
		if s.inside {
			h -= s.g[j]
		}
		s.h[j] = h
		if v := s.g[j] + test.reach*h; v > s.high[j] || v < s.low[j] {
			s.consider(test, j)
		}
	}
	if test.col < 0 {
		return false
	}
	linalg.AddScaled(s.work, s.z, -1, list.anchor)
	linalg.Axpy(test.length, s.heading, s.work)
	if linalg.Norm(s.work) > list.leash {
		return false
	}
	for _, j := range list.cols {
		s.g[j] += test.length * s.h[j]
	}
	list.stale = true
	return true
}

// Packer is a matrix that can copy some of its columns side by side, so that
// their products do not each miss the cache. Pack returns nil where that gains
// nothing, and else a matrix that is valid until the next call.
type Packer interface {
	Pack(cols []int) linalg.Matrix
}

// listedProducts returns the product of each listed column with the target.
func (s *Solver) listedProducts() []float64 {
	list := &s.shortlist
	products := list.distances[:len(list.cols)]
	if list.packed != nil {
		clear(products)
		list.packed.MulTransAdd(1, s.target, products)
		return products
	}
	for i, j := range list.cols {
		products[i] = s.a.ColDot(j, s.target)
	}
	return products
}

// dropShortlist brings all of g up to date.
func (s *Solver) dropShortlist() {
	if s.shortlist.stale {
		clear(s.g)
		s.a.MulTransAdd(1, s.z, s.g)
	}
	s.shortlist.cols, s.shortlist.stale = s.shortlist.cols[:0], false
}

// makeShortlist follows a full pricing. It estimates how far the guide can go
// before each column blocks it, and lists the nearest with the active ones.
func (s *Solver) makeShortlist() {
	list, n := &s.shortlist, len(s.x)
	list.distances = slices.Grow(list.distances[:0], n)[:n]
	list.anchor = append(list.anchor[:0], s.z...)
	perLength, drift := 1/linalg.Norm(s.heading), s.drift()
	for j, g := range s.g {
		speed, extra := s.h[j]*perLength, drift*s.norms[j]
		up, down := (s.high[j]-g)/(max(speed, 0)+extra), (g-s.low[j])/(max(-speed, 0)+extra)
		list.distances[j] = min(up, down)
	}
	list.sample = list.sample[:0]
	for j := 0; j < n; j += n/256 | 1 {
		if d := list.distances[j]; !math.IsNaN(d) {
			list.sample = append(list.sample, d)
		}
	}
	if len(list.sample) == 0 {
		return
	}
	slices.Sort(list.sample)
	list.leash = list.sample[int(listedShare*float64(len(list.sample)))]
	for j, d := range list.distances {
		if d < list.leash || math.IsInf(s.high[j], 1) && math.IsInf(s.low[j], -1) {
			list.cols = append(list.cols, j)
		}
	}
	if packer, ok := s.a.(Packer); ok {
		list.packed = packer.Pack(list.cols)
	}
}
