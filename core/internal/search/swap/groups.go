package swap

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Groups is the Searcher for atoms of several columns. It has no tableau: the fit
// judges every move, constraints and all, and a span proposes which atom to add.
type Groups struct {
	t      *region.Set
	meter  *work.Meter
	fit    *fit.Fit
	span   *span
	random *rand.Rand
	limits Limits
	// free lists the atoms that may come and go, and barred marks those that a kick has moved.
	free   []int
	barred []bool
	slopes []float64

	// rss is that of the fit's support, or +Inf if it cannot meet the constraints.
	rss    float64
	inside bool
	lowest []int
}

// NewGroups returns a searcher over all the atoms of T.
func NewGroups(judge *verify.Judge, meter *work.Meter, random *rand.Rand) *Groups {
	t := judge.Region
	count := t.Atoms.Len(len(t.Lower))
	return &Groups{
		t: t, meter: meter, fit: fit.New(judge, meter, lsq.Implicit), span: newSpan(t, meter), random: random,
		free: slices.DeleteFunc(linalg.Indices(count), t.Holds), barred: make([]bool, count),
	}
}

// Find is as Searcher's, where size counts atoms.
func (s *Groups) Find(from []int, size int, limits Limits) goal.Point {
	s.limits, s.lowest = limits, nil
	s.load(slices.Concat(s.t.HeldColumns(), from))
	s.resize(size)
	s.descend()
	s.lowest = s.fit.Columns()
	home, homeRSS, least := s.lowest, s.rss, s.rss
	for idle := 0; !s.reached(size) && idle < limits.Patience && size > 0 && s.going(); idle++ {
		s.load(home)
		s.kick(size)
		if s.descend(); s.rss < least*(1-100*drift) {
			least, idle, s.lowest = s.rss, -1, s.fit.Columns()
		}
		// A slightly worse support is accepted too, so that the walk can cross ridges.
		if s.rss < homeRSS*(1+warmth/float64(size)*s.random.ExpFloat64()) || math.IsInf(homeRSS, 1) {
			home, homeRSS = s.fit.Columns(), s.rss
		}
	}
	if s.reached(size) && s.fit.Solve() == fit.Inside {
		if found := s.fit.Shrink(); found.Fits {
			return found
		}
	}
	return goal.Point{}
}

// Lowest is as Searcher's.
func (s *Groups) Lowest() goal.Point { return lowest(s.fit, s.lowest) }

func (s *Groups) going() bool { return s.meter.Within(s.limits.Work) }

func (s *Groups) reached(size int) bool {
	return s.inside && !s.limits.Closest && len(s.movable()) <= size
}

// movable returns the atoms of the support that may be dropped.
func (s *Groups) movable() []int { return slices.DeleteFunc(s.fit.Atoms(), s.t.Holds) }

func (s *Groups) load(cols []int) {
	s.fit.Load(s.t.Atoms.Entries(s.t.Atoms.Touched(cols)))
	s.solve()
}

func (s *Groups) solve() {
	outcome := s.fit.Solve()
	if s.rss, s.inside = s.fit.RSS(), outcome == fit.Inside; outcome == fit.Blocked {
		s.rss = math.Inf(1)
	}
}

// bestAddition returns the atom that gains most and is not barred, with that gain, or −1.
func (s *Groups) bestAddition() (best int, most float64) {
	s.span.set(s.fit.Atoms())
	s.slopes = linalg.Zeros(s.slopes, len(s.t.Lower))
	floor := lsq.Resolution * s.fit.Slopes(s.slopes)
	best, most = -1, floor*floor/dependent
	for _, g := range s.free {
		if s.span.inside[g] || s.barred[g] {
			continue
		}
		if gain := s.span.gain(g, s.slopes); gain > most {
			best, most = g, gain
		}
	}
	return best, most
}

// add adds an atom, and reports whether there was one, and room for it.
func (s *Groups) add(g int) bool {
	if g < 0 || len(s.fit.Columns())+len(s.t.Atoms.Members(g)) > s.fit.Capacity() {
		return false
	}
	s.fit.Add(g)
	s.solve()
	return true
}

// resize drops or adds atoms greedily until there are size of them, or none helps.
func (s *Groups) resize(size int) {
	for len(s.movable()) > size && !s.meter.Stopped() {
		cheapest, least := -1, math.Inf(1)
		for _, g := range s.movable() {
			if cost := s.fit.Cost(g); cheapest < 0 || s.barred[cheapest] || cost < least && !s.barred[g] {
				cheapest, least = g, cost
			}
		}
		s.fit.Remove(cheapest)
		s.solve()
	}
	for len(s.movable()) < size && !s.meter.Stopped() {
		if g, _ := s.bestAddition(); !s.add(g) {
			return
		}
	}
}

// descend offers each atom in turn its best replacement, until none gains.
func (s *Groups) descend() {
	queue := s.movable()
	s.random.Shuffle(len(queue), func(i, j int) { queue[i], queue[j] = queue[j], queue[i] })
	for p, idle := 0, 0; idle < len(queue) && !s.reached(len(queue)) && s.going(); p, idle = (p+1)%len(queue), idle+1 {
		if g := s.replace(queue[p]); g != queue[p] {
			queue[p], idle = g, 0
		}
	}
}

// replace swaps an atom for the best other one if that lowers the residual, and returns the one that stays.
func (s *Groups) replace(old int) int {
	before, inside := s.rss, s.inside
	s.fit.Remove(old)
	s.solve()
	s.barred[old] = true
	g, gain := s.bestAddition()
	s.barred[old] = false
	wanted := before * (1 - drift)
	if mayGain := s.rss-gain < wanted || s.t.Constrained(); mayGain && s.add(g) {
		if s.rss < wanted {
			return g
		}
		s.fit.Remove(g)
	}
	s.fit.Add(old)
	s.rss, s.inside = before, inside
	return old
}

// kick either drops a few random atoms and keeps them out, or adds a random one
// and its best partner, and makes others give way.
func (s *Groups) kick(size int) {
	for more := 1 + s.random.IntN(3); more > 0; more-- {
		movable, g := s.movable(), s.free[s.random.IntN(len(s.free))]
		switch {
		case len(movable) > 0 && s.random.IntN(2) == 0:
			g = movable[s.random.IntN(len(movable))]
			s.fit.Remove(g)
			s.solve()
		case !slices.Contains(movable, g) && s.add(g):
			partner, _ := s.bestAddition()
			s.add(partner)
		}
		s.barred[g] = true
	}
	s.resize(size)
	clear(s.barred)
	s.resize(size)
}
