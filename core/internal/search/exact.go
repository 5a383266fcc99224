package search

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/search/branch"
)

// The work of the brief branching at an effort of 1, and that of a proof by default.
const branchWork, exactWork = 1e7, 4e11

// fewSupports reports whether trying every sparser support is cheap.
func (s *search) fewSupports() bool {
	m, n := s.t.A.Dims()
	left := s.best.Count - s.forced - 1
	cost := 10*math.Exp(logChoose(n, min(left, n/2))) + float64(m)*float64(n)*float64(n)/2
	return s.standing != plain && cost <= branchWork*s.options.Effort
}

func (s *search) branchBriefly() {
	s.deepen(branch.Limits{Nodes: math.MaxInt64, Work: s.meter.Spent + 4*branchWork*s.options.Effort})
}

// prove shows that the best point is a sparsest one, or finds one.
func (s *search) prove() {
	limits := branch.Limits{Nodes: math.MaxInt64, Work: math.Inf(1)}
	if nodes := s.options.MaxNodes; nodes == 0 {
		limits.Work = s.meter.Spent + exactWork
	} else if nodes > 0 {
		limits.Nodes = nodes
	}
	if s.Bound = max(s.Bound, s.coherenceBound()); s.open() {
		s.deepen(limits)
	}
}

// deepen searches each size of support from the bound up to the best count, so
// at a limit the bound is the first size not ruled out.
func (s *search) deepen(limits branch.Limits) {
	tree := branch.New(s.judge, s.fit, s.meter, limits)
	for size := s.Bound; size < s.best.Count; size++ {
		switch found, outcome := tree.Search(size); outcome {
		case branch.Found:
			s.offer(found)
		case branch.Unfinished:
			return
		case branch.RuledOut:
			if s.Bound == size {
				s.Bound++
			}
		case branch.Undecided: // the bound stays, but a sparser point may yet turn up
		}
	}
}
