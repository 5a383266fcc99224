package search

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/branch"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The work of the brief branching at an effort of 1, and that of a proof by default.
const branchWork, exactWork = 1e7, 4e11

// climbShare is the work on the lower bound, for each unit of that on the size below the best count.
const climbShare = 0.25

// treeMayEnd reports whether trying every sparser support is cheap, or a tree has strong bounds.
func (s *search) treeMayEnd() bool {
	return s.standing != plain && s.fewSupports() || (s.standing != plain || s.options.Prove) && s.boundedWork() > 0
}

func (s *search) fewSupports() bool {
	return s.treeWork(s.best.Count-1, 1) <= branchWork*s.options.Effort
}

// boundedWork returns the work of a brief tree that has strong bounds, as it does on tall
// problems and with a box, or 0. A proof there often takes less than the heuristics would.
func (s *search) boundedWork() float64 {
	m, n := s.t.A.Dims()
	root, work := float64(m)*float64(n)*float64(min(m, n)), min(s.kickWork()/2, briefWork)*s.options.Effort
	switch {
	case s.t.Atoms.Grouped() || s.polyhedral():
	case m >= n && root <= 5*work:
		return root + work
	case branch.Boxed(s.t):
		return work
	}
	return 0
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
	limits := s.brief(4*branchWork*s.options.Effort + s.boundedWork())
	if !s.fewSupports() {
		limits.Supports = branchWork * s.options.Effort / 10
	}
	s.deepen(limits)
}

// brief returns the limits of a tree that may do some work.
func (s *search) brief(work float64) branch.Limits {
	return branch.Limits{Nodes: math.MaxInt64, Work: s.meter.Spent + work, Threads: s.options.Threads}
}

// prove shows that the best point is a sparsest one, or finds one.
func (s *search) prove() {
	limits := s.proofLimits()
	if s.Bound = max(s.Bound, s.coherenceBound()); s.open() {
		s.deepen(limits)
	}
}

func (s *search) proofLimits() branch.Limits {
	limits := s.brief(math.Inf(1))
	if nodes := s.options.MaxNodes; nodes == 0 {
		limits = s.brief(exactWork)
	} else if nodes > 0 {
		limits.Nodes = nodes
	}
	return limits
}

// deepen refutes the size below the best count, which settles the matter. That may be out of
// reach, so a share of the work goes to raising the bound from below.
func (s *search) deepen(limits branch.Limits) {
	prover := branch.New(s.judge, s.meter, limits)
	var top, low *branch.Attempt
	var topWork, lowWork float64
	var shown [2]int
	// Sizes from ceiling up have been given up, and those under floor are ruled out or in doubt.
	for floor, ceiling := s.Bound, s.best.Count; floor < ceiling && s.open(); {
		attempt, size, work := &top, ceiling-1, &topWork
		if floor < size && (climbShare*topWork >= lowWork || ceiling < s.best.Count) {
			attempt, size, work = &low, floor, &lowWork
		}
		if *attempt == nil || (*attempt).Size != size {
			*attempt = prover.Start(s.Bound, size)
		}
		if now := [...]int{s.best.Count, s.Bound}; s.options.OnProgress != nil && now != shown {
			s.options.OnProgress(s.stage, s.best, s.Bound)
			shown = now
		}
		before := s.meter.Spent
		outcome := (*attempt).Step()
		*work += s.meter.Spent - before
		switch outcome {
		case branch.Found:
			s.pursue((*attempt).Point)
			ceiling = min(ceiling, size, s.best.Count)
		case branch.RuledOut:
			s.Bound, floor = size+1, size+1
		case branch.Undecided, branch.Unfinished:
			if outcome == branch.Undecided && attempt == &low {
				floor++
			} else {
				ceiling = size
			}
		case branch.Running:
		}
	}
}

// pursue offers a point that a tree found, and what the swaps make of it.
func (s *search) pursue(found goal.Point) {
	if s.offer(found); s.open() && s.canSwap() {
		s.swaps()
	}
}
