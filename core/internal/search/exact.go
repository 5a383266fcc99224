package search

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/search/branch"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The work of the brief branching at an effort of 1, and that of a proof by default.
const branchWork, exactWork = 1e7, 4e11

// fewSupports reports whether trying every sparser support is cheap.
func (s *search) fewSupports() bool {
	return s.standing != plain && s.treeWork(s.best.Count-1, 1) <= branchWork*s.options.Effort
}

// treeWork estimates the work of a tree for a count, which visits the given power of the number of supports.
func (s *search) treeWork(count int, power float64) float64 {
	block, copies := linalg.BlockOf(s.t.A)
	m, n := block.Dims()
	atoms, leaf := len(s.t.Atoms.Counted(len(s.t.Lower))), 10.0
	if s.t.Atoms.Grouped() {
		leaf = 1000 * float64(s.atomSize()+copies)
	}
	return leaf*math.Exp(power*logChoose(atoms, min(count-s.forced, atoms/2))) + float64(m)*float64(n)*float64(n)/2
}

// smallTree reports whether the tree for a count is likely to end within some work, at an effort
// of 1. With more rows than columns, its bound leaves only a small power of the supports.
func (s *search) smallTree(count int, work float64) bool {
	power := 1.0
	if m, n := s.t.A.Dims(); m > n {
		power = 2.0 / 3
	}
	return s.treeWork(count, power) <= work*s.options.Effort
}

func (s *search) branchBriefly() {
	s.deepen(branch.Limits{Nodes: math.MaxInt64, Work: s.meter.Spent + 4*branchWork*s.options.Effort})
}

// prove shows that the best point is a sparsest one, or finds one.
func (s *search) prove() {
	limits := s.proofLimits()
	if s.Bound = max(s.Bound, s.coherenceBound()); s.open() {
		s.deepen(limits)
	}
}

func (s *search) proofLimits() branch.Limits {
	limits := branch.Limits{Nodes: math.MaxInt64, Work: math.Inf(1)}
	if nodes := s.options.MaxNodes; nodes == 0 {
		limits.Work = s.meter.Spent + exactWork
	} else if nodes > 0 {
		limits.Nodes = nodes
	}
	return limits
}

// deepen searches each size of support from the bound up to the best count, so
// at a limit the bound is the first size not ruled out.
func (s *search) deepen(limits branch.Limits) {
	tree := branch.New(s.judge, s.meter, limits)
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
