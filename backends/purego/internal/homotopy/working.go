package homotopy

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

const (
	// A with at most fewColumns and fewEntries is its own working set, and keeps its Gram matrix for later problems.
	fewColumns, fewEntries = 640, 1 << 17
	// mostSlots is the size of the largest working set.
	mostSlots = 4096
)

const (
	// A working set has spareShare inactive columns for each active one, and at least leastSpare.
	// A pass over more than cachedEntries waits for memory, and twice as many then repay their products.
	leastSpare, spareShare, cachedEntries = 48, 0.3, 1 << 21
	// nearShare is the part of a column's score that is its nearness to entering, and not the forecast of when.
	nearShare = 0.25
	// A stage goes beyond the forecast of the first column outside, by this factor in lambda. The next mends what it missed.
	beyond = 0.65
	// loyalty favours the columns whose products are already known.
	loyalty = 1.1
)

// workingSet has the active columns and those likeliest to enter, each in a slot.
type workingSet struct {
	cols []int
	// gram has a row for each slot. It has a column for each too, and the active slots are first, unless whole says that the slots
	// are all the columns. It then has one for each active slot, and the rest are vacant.
	gram   linalg.Dense
	whole  bool
	vacant []int
	// shared keeps those columns, once a second problem shows that to be worth the memory.
	shared *lsq.Gram

	scores, entries, scratch, packed []float64
	lists                            [2][][]float64
}

// empty forgets the last solve.
func (s *Solver) empty() {
	s.active = s.active[:0]
	s.factor.Truncate(0)
	switch n := len(s.X); {
	case n > fewColumns || s.a.Stored() > fewEntries:
		s.resize(0)
		return
	case !s.whole:
		s.whole, s.cols, s.gram = true, linalg.Indices(n), linalg.Dense{Rows: n, Stride: n}
		vectors := s.vectors()
		linalg.Carve(n, vectors[:]...)
	case s.shared == nil:
		s.shared = new(lsq.Gram)
	}
	clear(s.x)
	clear(s.direction)
	s.gram.Cols, s.vacant = 0, s.vacant[:0]
}

// place returns the column of gram for a slot that is about to enter.
func (s *Solver) place(slot int) int {
	if !s.whole {
		return slot
	}
	if g := &s.gram; len(s.vacant) == 0 {
		s.vacant, g.Cols = append(s.vacant, g.Cols), g.Cols+1
		if need := g.Cols * g.Rows; need > len(g.Data) {
			room := max(2*need, min(len(s.residual)+1, 64)*g.Rows)
			g.Data = append(make([]float64, 0, room), g.Data...)[:room]
		}
	}
	return s.vacant[len(s.vacant)-1]
}

// findRates sets h to the Gram matrix times the direction.
func (s *Solver) findRates() {
	if clear(s.h); !s.whole {
		k := len(s.active)
		for _, e := range s.active { // their products keep up with their penalties
			s.h[e.slot] = -e.sign * s.rate[e.slot]
		}
		if k < len(s.cols) {
			s.gram.View(k, 0, len(s.cols)-k, k).MulAdd(1, s.direction[:k], s.h[k:])
		}
		return
	}
	s.scratch = linalg.Zeros(s.scratch, s.gram.Cols)
	for _, e := range s.active {
		s.scratch[e.place] = s.direction[e.slot]
	}
	s.gram.MulAdd(1, s.scratch, s.h)
}

// toBoundary exchanges a slot with the one after the active ones, so that those can stay first. It returns its new number.
func (s *Solver) toBoundary(slot int) int {
	k, g := len(s.active), s.gram
	if s.whole || slot == k {
		return slot
	}
	for i := 0; slot < k && i < k; i++ {
		if s.active[i].slot == k {
			s.active[i].slot = slot
		}
	}
	for _, v := range s.vectors() {
		(*v)[slot], (*v)[k] = (*v)[k], (*v)[slot]
	}
	s.cols[slot], s.cols[k] = s.cols[k], s.cols[slot]
	a, b := g.Col(slot), g.Col(k)
	a[slot], a[k], b[slot], b[k] = a[k], a[slot], b[k], b[slot]
	for i := range a {
		a[i], b[i] = b[i], a[i]
	}
	for i := range a {
		g.Data[i*g.Stride+slot], g.Data[i*g.Stride+k] = a[i], b[i]
	}
	return k
}

// resize sets the number of slots. New ones are at rest at 0, and hold no column yet.
func (s *Solver) resize(size int) {
	old := s.gram
	if size > old.Stride {
		stride := min(max(size*2, 5*leastSpare), max(size, s.slotsFor(len(s.residual))), len(s.X), mostSlots)
		s.factor.ReserveOn(linalg.Worthwhile(s.threads, s.a.Stored()), min(stride, len(s.residual))*2/3)
		s.gram = linalg.NewDense(stride, stride)
		linalg.Split(s.threads, old.Cols, s.a.Stored(), func(from, to int) {
			for slot := from; slot < to; slot++ {
				copy(s.gram.Col(slot), old.Col(slot))
			}
		})
	}
	s.gram.Rows, s.gram.Cols = size, size
	for _, v := range s.vectors() {
		*v = append((*v)[:min(old.Cols, size)], make([]float64, max(size-old.Cols, 0))...)
	}
	s.cols = append(s.cols[:min(old.Cols, size)], slices.Repeat([]int{-1}, max(size-old.Cols, 0))...)
}

// column returns the products of the column of a slot that is about to enter with those of all slots.
func (s *Solver) column(slot int) []float64 {
	place := s.place(slot)
	products := s.gram.Col(place)
	if s.shared != nil {
		copy(products, s.shared.Column(s.a, slot))
	} else if s.whole {
		s.packed = linalg.Zeros(s.packed, len(s.residual))
		s.a.ColAxpy(slot, 1, s.packed)
		clear(products)
		s.a.MulTransAdd(1, s.packed, products)
	}
	return products
}

func (s *Solver) slotsFor(active int) int {
	least := leastSpare
	if s.a.Stored() > cachedEntries {
		least *= 2
	}
	return active + max(least, int(spareShare*float64(active)))
}

// slotsToEnd returns enough slots for the rest of the way: two for each column that scores over the lambda
// at which the residual is forecast to reach the ball. Columns that enter only bring that nearer.
func (s *Solver) slotsToEnd() int {
	pull, bend := linalg.Dot(s.residual, s.lean), linalg.Dot(s.lean, s.lean)
	drop := timeToFall(max(s.rss-s.radius*s.radius, 0), pull, bend)
	if !(pull > 0 && drop >= 0) {
		return len(s.X)
	}
	end, due := s.lambda-drop, -len(s.active)
	for _, score := range s.scores {
		if score >= end {
			due++
		}
	}
	return len(s.active) + leastSpare + 2*due
}

// renew chooses the working set for a stage, and returns the lambda down to which that should do.
// It reports false if the set has grown too large. onCourse says that the lean is that of the present weights.
func (s *Solver) renew(onCourse bool) (target float64, ok bool) {
	if !s.whole {
		size := min(s.slotsFor(len(s.active)), len(s.X))
		if s.score(); onCourse {
			size = min(size, s.slotsToEnd())
		}
		if size > mostSlots {
			return 0, false
		}
		var level float64
		level, target = s.cutOff(size)
		s.resize(max(size, len(s.cols)))
		s.admit(level)
	}
	for slot, j := range s.cols {
		s.c[slot], s.weight[slot] = s.slopes[j], s.w[j]
		s.below[slot], s.above[slot] = -s.w[j], s.w[j]
		if s.t.Lower[j] == 0 {
			s.below[slot] = math.Inf(-1)
		}
		if s.t.Upper[j] == 0 {
			s.above[slot] = math.Inf(1)
		}
	}
	return beyond * min(target, s.lambda), true
}

// score says how soon each column is likely to enter.
func (s *Solver) score() {
	s.scores, s.entries = linalg.Zeros(s.scores, len(s.X)), linalg.Zeros(s.entries, len(s.X))
	entry := func(j int) float64 { // the lambda at which the product meets its penalty, if it goes on as it does now
		c, w := s.slopes[j]-s.lambda*s.rates[j], s.w[j]
		if closing := w - math.Copysign(1, c)*s.rates[j]; closing > 0 && s.t.Allows(j, c) {
			return min(math.Abs(c)/closing, s.lambda)
		}
		return 0
	}
	linalg.Split(s.threads, len(s.X), s.a.Stored(), func(from, to int) {
		for j := from; j < to; j++ {
			near := 0.0
			if c := s.slopes[j]; s.t.Allows(j, c) {
				near = math.Abs(c) / s.w[j]
			}
			if s.scores[j], s.entries[j] = near, entry(j); near < s.lambda {
				s.scores[j] = (1-nearShare)*s.entries[j] + nearShare*near
			}
		}
	})
	for _, j := range s.cols {
		s.scores[j] = max(s.scores[j], min(loyalty*s.scores[j], 0.99*s.lambda))
	}
	for _, e := range s.active {
		s.scores[s.cols[e.slot]] = math.Inf(1)
	}
}

// cutOff returns the score that size columns reach, and a lambda above which the others should not enter.
func (s *Solver) cutOff(size int) (level, target float64) {
	s.scratch = append(s.scratch[:0], s.scores...)
	level = linalg.Select(s.scratch, len(s.X)-size)
	for j, score := range s.scores {
		if s.entries[j] > target && score < level {
			target = s.entries[j]
		}
	}
	return level, target
}

// admit brings in every column that scores over level, in place of those that do not. Any slots still empty go to columns at the level.
func (s *Solver) admit(level float64) {
	var free []int // the empty slots are the last, and so come first
	empty, filled := 0, 0
	for slot, j := range slices.Backward(s.cols) {
		if j < 0 {
			free, empty = append(free, slot), empty+1
			continue
		}
		if s.scores[j] <= level {
			free = append(free, slot)
		}
		s.scores[j] = -1
	}
	for _, tied := range [...]bool{false, true} {
		for j, score := range s.scores {
			if !tied && score > level || tied && score == level && filled < empty {
				s.cols[free[filled]], filled = j, filled+1
			}
		}
	}
	slices.Reverse(free[:filled])
	s.multiply(free[:filled])
}
