// Package swap searches the supports of one size for a point of T. It swaps
// columns in and out while the residual falls, and kicks the support at random
// when no swap helps.
package swap

import (
	"math/rand/v2"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// stale is the number of pivots after which the tableau is built afresh.
const stale = 400

// warmth is the typical rise in the squared residual that the walk accepts, as a
// share of the cost of the cheapest column.
const warmth = 0.1

// Searcher holds what successive searches of one problem share.
type Searcher struct {
	sys    *system
	meter  *work.Meter
	fit    *fit.Fit
	random *rand.Rand
	// now is being changed, home is where kicks start, and undo is now before a swap.
	now, home, undo tableau
	// barred marks the columns that a kick has moved and may not move back yet.
	barred []bool
	// optima holds the keys of the supports of this size that no swap improves.
	optima map[uint64]bool
	// refused holds the keys of the supports that the fit has turned down.
	refused map[uint64]bool

	radius  float64
	size    int
	limit   float64
	closest bool
	// lowest is the support of least residual in the last Find.
	lowest []int
}

// Limits end a search that has found nothing.
type Limits struct {
	// Patience is the number of kicks allowed since the residual last fell to a new low.
	Patience int
	// Work is the reading of the meter at which to stop.
	Work float64
	// Closest asks for the least residual, and so not to stop at a point of T.
	Closest bool
}

// New returns a searcher over the pool, an increasing list of columns that
// includes the support of x, a point of T.
func New(judge *verify.Judge, gram *lsq.Gram, f *fit.Fit, meter *work.Meter, random *rand.Rand, pool []int, x []float64, threads int) *Searcher {
	s := &Searcher{
		sys: newSystem(judge.Region, gram, meter, pool, x), radius: judge.Radius(), meter: meter, fit: f, random: random,
		optima: map[uint64]bool{}, refused: map[uint64]bool{},
	}
	s.sys.threads, s.barred = threads, make([]bool, len(s.sys.rhs))
	s.now.reset(s.sys)
	return s
}

// Find looks for a point of T with at most size nonzeros besides the forced
// and the kept ones, starting from the columns given. The result is zero if it finds none.
func (s *Searcher) Find(from []int, size int, limits Limits) goal.Point {
	if size != s.size {
		clear(s.optima)
	}
	s.size, s.limit, s.closest, s.lowest = size, limits.Work, limits.Closest, nil
	if s.load(from); !s.meter.Within(s.limit) {
		return goal.Point{}
	}
	s.now.resize(size, s.barred)
	s.descend()
	s.lowest = s.support()
	if found := s.confirm(); found.Fits || size == 0 {
		return found
	}
	s.home.copyFrom(&s.now)
	least := s.now.rss
	unit := s.unit()
	for idle := 0; idle < limits.Patience && s.meter.Within(s.limit); idle++ {
		if s.kick() {
			s.descend()
			if found := s.confirm(); found.Fits {
				return found
			}
			if s.now.rss < least-100*s.now.noise() {
				least, idle, unit, s.lowest = s.now.rss, -1, s.unit(), s.support()
			}
			// A slightly worse support is accepted too, so that the walk can cross ridges.
			if s.now.key != s.home.key && s.now.rss < s.home.rss+warmth*unit*s.random.ExpFloat64() {
				s.refresh()
				s.home.copyFrom(&s.now)
				continue
			}
		}
		s.now.copyFrom(&s.home)
	}
	return goal.Point{}
}

// Lowest returns the fit on the best support of a Find that failed, if there is one.
func (s *Searcher) Lowest() goal.Point { return lowest(s.fit, s.lowest) }

func lowest(f *fit.Fit, support []int) goal.Point {
	if f.Load(support); support == nil || f.Solve() == fit.Blocked {
		return goal.Point{}
	}
	return f.Point()
}

// unit returns the cost of the cheapest column, the scale of the differences between good supports.
func (s *Searcher) unit() float64 {
	if p := s.now.cheapest(s.barred); p >= 0 {
		return min(s.now.cost(p), s.now.rss)
	}
	return s.now.rss
}

// load makes the given columns, and the forced ones, the support, as far as they are independent.
func (s *Searcher) load(cols []int) {
	t := &s.now
	wanted := slices.Clone(s.sys.forced)
	for _, j := range cols {
		if v, ok := slices.BinarySearch(s.sys.pool, j); ok {
			wanted[v] = true
		}
	}
	if t.pivots > stale || s.sys.constrained() {
		t.reset(s.sys)
	}
	for p := len(t.basic) - 1; p >= 0; p-- {
		if !wanted[t.basic[p]] {
			t.leave(p)
		}
	}
	const manyColumns, mostAtOnce = 32, 1000 // more would delay a cancellation
	if variables := slices.DeleteFunc(linalg.Indices(len(s.sys.pool)), func(v int) bool { return !wanted[v] }); len(t.basic) == 0 &&
		len(variables) >= manyColumns && s.meter.Within(s.limit) {
		t.enterAll(variables[:min(len(variables), mostAtOnce)])
	}
	// A column that depends on the others may enter once a constraint is tight.
	for entered := true; entered; {
		entered = false
		for v := range s.sys.pool {
			if wanted[v] && t.curvature[v] > dependent && t.position[v] < 0 && s.meter.Within(s.limit) {
				t.enter(v)
				wanted[v], entered = false, true
			}
		}
		t.settle()
	}
	t.pivots = max(t.pivots-t.size, 0)
}

// refresh rids the tableau of rounding errors, if it has gathered many.
func (s *Searcher) refresh() {
	if s.now.pivots > stale {
		s.load(s.support())
	}
}

// support returns the columns of the tableau, and the forced ones, in order.
func (s *Searcher) support() []int {
	var cols []int
	for v, j := range s.sys.pool {
		if s.now.position[v] >= 0 || s.sys.forced[v] {
			cols = append(cols, j)
		}
	}
	return cols
}

// reached reports whether the tableau seems to hold a point of T.
func (s *Searcher) reached() bool {
	return !s.closest && s.now.size <= s.size && s.now.rss <= s.radius*s.radius+s.now.noise() && !s.refused[s.now.key]
}

// confirm returns the pruned fit on the tableau's support, if that is in T.
func (s *Searcher) confirm() goal.Point {
	if !s.reached() {
		return goal.Point{}
	}
	s.fit.Load(s.support())
	if s.fit.Solve() == fit.Inside {
		if found := s.fit.Shrink(); found.Fits {
			return found
		}
	}
	s.refused[s.now.key] = true
	return goal.Point{}
}

// descend offers each column in turn its best replacement, until none gains.
func (s *Searcher) descend() {
	t := &s.now
	p, swaps := s.random.IntN(len(t.basic)+1), 0
	for idle := 0; idle < len(t.basic); idle++ {
		if s.reached() || s.optima[t.key] || !s.meter.Within(s.limit) || swaps > 20+4*s.size {
			return
		}
		if p = (p + 1) % len(t.basic); !t.movable(p) {
			continue
		}
		if v := t.bestSwap(p, s.barred); v >= 0 && s.swap(p, v) {
			idle, swaps = -1, swaps+1
		}
	}
	s.optima[t.key] = true
}

// swap replaces position p by column v, unless the constraints take away the gain.
func (s *Searcher) swap(p, v int) bool {
	t := &s.now
	if !s.sys.constrained() {
		t.leave(p)
		t.enter(v)
		return true
	}
	s.undo.copyFrom(t)
	if t.curvature[v] > safelyApart { // entering first keeps the tight constraints within reach
		t.enter(v)
		t.leave(p)
	} else {
		t.leave(p)
		t.enter(v)
	}
	if t.resize(s.size, s.barred) && t.rss < s.undo.rss-s.undo.noise() {
		return true
	}
	t.copyFrom(&s.undo)
	return false
}
