package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/swap"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// The work that each stage may do at an effort of 1.
const (
	swapWork = 2e10
	// The kicks get kickWork for each stored entry of A, within these limits.
	kickWork                    = 1.5e4
	leastKickWork, mostKickWork = 2e8, 1e10
	// idleWork is spent on kicks that gain nothing, however small the support.
	idleWork = 1.5e7
)

// maxPool is the most columns, besides the support, that the swaps choose from.
const maxPool = 6000

// swapper is a swap.Searcher or, with groups, a swap.Groups.
type swapper interface {
	Find(from []int, size int, limits swap.Limits) goal.Point
	Lowest() goal.Point
}

func (s *search) canSwap() bool { return s.canSwapAt(s.width) }

// canSwapAt reports whether there is room for the tableaux and the Gram matrices of so many columns.
func (s *search) canSwapAt(columns int) bool {
	if columns > s.fit.Capacity() {
		return false
	}
	if s.t.Atoms.Grouped() {
		block, copies := linalg.BlockOf(s.t.A)
		m, n := block.Dims()
		return s.meter.Affords(columns*(m+columns)/copies + n*s.atomSize()/copies)
	}
	width := min(len(s.t.Lower), columns+maxPool) + len(s.t.RHS)
	return s.meter.Affords(3*columns*width + min(width*width, lsq.GramCapacity))
}

// swaps drops an entry and swaps the rest, for as long as that returns to T.
func (s *search) swaps() {
	work := swapWork
	if s.polyhedral() { // the pivots are the better at it
		work = leastPivotWork
	}
	s.descend(work, func() float64 {
		if s.isolated {
			return 0
		}
		return 4
	})
}

// kicks is swaps with many more random kicks.
func (s *search) kicks() { s.descend(s.kickWork(), s.patience) }

func (s *search) kickWork() float64 {
	work := min(max(kickWork*float64(s.t.A.Stored()), leastKickWork), mostKickWork)
	if s.beamed { // they have already tried most of what the kicks would
		work = min(work, beamWork/2)
	}
	if 10*s.width >= 9*len(s.t.Y) { // with a nonzero for nearly every row, only luck gains one
		work /= 3
	}
	return work
}

// patienceFor returns a patience at the effort that was asked for.
func (s *search) patienceFor(patience func() float64) int {
	return int(min(patience()*s.options.Effort, math.MaxInt32))
}

// patience returns how many kicks in a row may gain nothing.
func (s *search) patience() float64 {
	m, n := s.t.A.Dims()
	k := float64(s.best.Count)
	floor := idleWork / (25 * (k + 4) * float64(min(n, maxPool)+100))
	switch {
	case s.standing == plain:
		return 0
	case s.standing == convincing && m < n:
		return floor + 5*k
	}
	// A better support may differ in any two places.
	return floor + 4*k*k
}

// descend looks for one nonzero fewer, again and again, until that fails.
func (s *search) descend(work float64, patience func() float64) {
	limits := swap.Limits{Work: s.meter.Spent + work*s.options.Effort}
	s.swapper = s.searcherAround(s.best)
	for improved := true; improved && s.open(); {
		limits.Patience = s.patienceFor(patience)
		improved = s.trySwaps(s.t.Support(s.best.X), limits)
	}
	if s.open() {
		s.offer(s.swapper.Lowest())
	}
}

// trySwaps searches from the given columns for a point sparser than the best.
func (s *search) trySwaps(from []int, limits swap.Limits) bool {
	return s.offer(s.swapper.Find(from, s.best.Count-s.forced-1, limits))
}

// searcherAround returns a searcher over every column or, if there are too many, over
// those of a point, the favoured ones, those of the hint, and those nearest the residual.
func (s *search) searcherAround(p goal.Point, favoured ...int) swapper {
	x, size := p.X, len(s.t.Support(p.X))+maxPool
	everything := len(x) <= size || s.t.Atoms.Grouped()
	switch {
	case everything && s.swapper != nil:
		return s.swapper
	case s.t.Atoms.Grouped():
		return swap.NewGroups(s.judge, s.meter, s.random)
	}
	pool := linalg.Indices(len(x))
	if !everything {
		promise := s.promise(p)
		for _, j := range favoured {
			promise[j] = max(promise[j], math.MaxFloat64)
		}
		slices.SortStableFunc(pool, func(i, j int) int { return cmp.Compare(promise[j], promise[i]) })
		pool = pool[:size]
		slices.Sort(pool)
	}
	return swap.New(s.judge, s.options.Gram, s.fit, s.meter, s.random, pool, x, s.options.Threads)
}

// promise scores each column for a place in the pool. It looks at the residual
// of a point with every entry shrunk a little, which also brings out the
// columns that could stand in for one.
func (s *search) promise(p goal.Point) []float64 {
	x := slices.Clone(p.X)
	shrink := s.judge.Radius() / math.Sqrt(float64(max(p.Count, 1)))
	for j, v := range x {
		x[j] = v - math.Copysign(min(shrink, math.Abs(v)), v)
	}
	promise := make([]float64, len(x))
	s.t.A.MulTransAdd(1, s.t.Residual(x), promise)
	for j, c := range promise {
		switch {
		case p.X[j] != 0 || s.t.Holds(j):
			promise[j] = math.Inf(1)
		case s.options.Hint != nil && math.Abs(s.options.Hint[j]) > SolverNoise:
			promise[j] = 2 + math.Abs(s.options.Hint[j]) // above any product with the residual
		case s.t.Allows(j, c):
			promise[j] = math.Abs(c)
		default:
			promise[j] = 0
		}
	}
	return promise
}
