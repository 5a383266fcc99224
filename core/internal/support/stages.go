package support

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/support/branch"
	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/core/internal/support/swap"
)

// The work that each stage may do at an effort of 1.
const (
	swapWork   = 2e10
	branchWork = 1e7
	// The kicks get kickWork for each stored entry of A, within these limits.
	kickWork                    = 3e4
	leastKickWork, mostKickWork = 2e8, 1e10
	// idleWork is spent on kicks that gain nothing, however small the support.
	idleWork = 1.5e7
)

// maxPool is the most columns, besides the support, that the swaps choose from.
const maxPool = 2500

// swaps drops an entry and swaps the rest, for as long as that returns to T.
func (s *search) swaps() { s.descend(swapWork, func() float64 { return 4 }) }

// kicks is swaps with many more random kicks.
func (s *search) kicks() {
	work := min(max(kickWork*float64(s.t.A.Stored()), leastKickWork), mostKickWork)
	if 10*s.size >= 9*len(s.t.Y) { // with a nonzero for nearly every row, only luck gains one
		work /= 3
	}
	s.descend(work, s.patience)
}

// patience returns how many kicks in a row may gain nothing.
func (s *search) patience() float64 {
	m, n := s.t.A.Dims()
	k := float64(s.size)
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
	s.swapper = s.searcher()
	for improved := true; improved && s.open(); {
		limits.Patience = int(min(patience()*s.options.Effort, math.MaxInt32))
		improved = s.trySwaps(fit.Support(s.found.X), limits)
	}
}

// trySwaps searches from the given columns for a point sparser than the best.
func (s *search) trySwaps(from []int, limits swap.Limits) bool {
	x, ok := s.swapper.Find(from, s.size-s.forced-1, limits)
	return ok && s.offer(x)
}

// searcher returns a searcher over every column or, if there are too many, over
// those of the best point, those of the hint, and those nearest the residual.
func (s *search) searcher() *swap.Searcher {
	x := s.found.X
	everything := len(x) <= s.size+maxPool
	if everything && s.swapper != nil {
		return s.swapper
	}
	pool := make([]int, len(x))
	for j := range pool {
		pool[j] = j
	}
	if !everything {
		promise := s.promise()
		slices.SortStableFunc(pool, func(i, j int) int { return cmp.Compare(promise[j], promise[i]) })
		pool = pool[:s.size+maxPool]
		slices.Sort(pool)
	}
	return swap.New(s.t, s.options.Cache, s.fit, s.meter, s.random, pool, x)
}

// promise scores each column for a place in the pool. It looks at the residual
// of the best point with every entry shrunk a little, which also brings out the
// columns that could stand in for one.
func (s *search) promise() []float64 {
	x := slices.Clone(s.found.X)
	shrink := s.t.Radius() / math.Sqrt(float64(s.size))
	for j, v := range x {
		x[j] = v - math.Copysign(min(shrink, math.Abs(v)), v)
	}
	promise := make([]float64, len(x))
	s.t.A.MulTransAdd(1, s.t.Residual(x), promise)
	for j, c := range promise {
		switch {
		case s.found.X[j] != 0:
			promise[j] = math.Inf(1)
		case s.options.Hint != nil && math.Abs(s.options.Hint[j]) > 1e-6:
			promise[j] = 2 + math.Abs(s.options.Hint[j]) // above any product with the residual
		case c > 0 && s.t.Upper[j] > 0 || c < 0 && s.t.Lower[j] < 0:
			promise[j] = math.Abs(c)
		default:
			promise[j] = 0
		}
	}
	return promise
}

// fewSupports reports whether trying every sparser support is cheap.
func (s *search) fewSupports() bool {
	m, n := s.t.A.Dims()
	left := s.size - s.forced - 1
	cost := 10*math.Exp(logChoose(n, min(left, n/2))) + float64(m)*float64(n)*float64(n)/2
	return s.standing != plain && cost <= branchWork*s.options.Effort
}

// branch runs the exact search, briefly.
func (s *search) branch() {
	limits := branch.Limits{Nodes: math.MaxInt64, Work: s.meter.Spent + 4*branchWork*s.options.Effort}
	proof := Proof{X: s.found.X, LowerBound: s.found.LowerBound}
	proof.deepen(branch.New(s.t, s.fit, s.meter, limits), s.size)
	s.offer(proof.X)
	s.found.LowerBound = proof.LowerBound
}
