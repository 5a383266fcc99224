package search

import (
	"github.com/sparsecone/sparsecone/core/internal/search/propagate"
	"github.com/sparsecone/sparsecone/core/internal/search/swap"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The effort of the propagation, at an effort of 1. It gets propagationWork, or
// leastSteps on a large problem, if those fit in mostPropagationWork.
const (
	propagationWork     = 1.7e9
	mostPropagationWork = 1e11
	leastSteps          = 90
	stepsPerRun         = 14 // typically
	stepsPerTest        = 6
	// idleRuns end the propagation if they fail to better a convincing point. If eps is over
	// noisy·‖y‖, a third as many end it whatever the point.
	idleRuns, noisy = 10, 0.03
)

// scarce reports whether there are few measurements for each column of the best point.
func (s *search) scarce() bool {
	m, n := s.t.A.Dims()
	return m < n && 5*s.width > m
}

// propagationMayHelp reports whether measurements are scarce, and the problem small enough.
func (s *search) propagationMayHelp() bool {
	return s.standing != plain && s.scarce() && s.best.Count > 2 && s.canSwap() && s.meter.Affords(propagate.Numbers(s.t)) &&
		stepsPerRun*propagate.StepCost(s.t) <= mostPropagationWork*s.options.Effort
}

// propagate makes runs of expectation propagation, and tests the columns that they favour.
func (s *search) propagate() {
	step, m := propagate.StepCost(s.t), float64(len(s.t.Y))
	// With few rows there are few supports to tell apart, and the kicks do better.
	budget := min(max(min(propagationWork, 1.5*m*m*step), leastSteps*step), mostPropagationWork)
	if s.mayHideExactFit() { // the beam gains more from the other half
		budget = min(budget, max(propagationWork/2, leastSteps*step))
	}
	limit := s.meter.Spent + budget*s.options.Effort
	if s.swapper == nil {
		s.swapper = s.searcherAround(s.best)
	}
	model := propagate.New(s.t, s.meter, s.random, s.best.X)
	for idle := 0.0; s.unsettled() && s.meter.Within(limit) && idle < idleRuns*s.options.Effort; {
		before := s.best.Count
		s.propagateOnce(model)
		switch idle++; {
		case s.best.Count < before:
			idle = 0
		case s.judge.Radius() > noisy*linalg.Norm(s.t.Y):
			idle += 2
		case s.standing == doubtful:
			idle = 0
		}
	}
	if s.standing == plain && s.open() {
		s.swaps()
	}
}

// unsettled reports whether the search is open and the best point is not plainly the answer.
func (s *search) unsettled() bool { return s.standing != plain && s.open() }

// propagateOnce makes one run of the propagation.
func (s *search) propagateOnce(model *propagate.Model) {
	steps := model.Restart(s.best.Count)
	for step := 1; step <= steps && s.unsettled(); step++ {
		model.Step()
		if step >= stepsPerTest && (steps-step)%stepsPerTest == 0 {
			s.test(model)
		}
	}
	// With noise the ranking is only nearly right, and a few swaps mend it.
	if s.unsettled() && 5*s.width < 4*len(s.t.Y) {
		s.trySwaps(model.Likeliest(s.width-1), swap.Limits{Work: s.meter.Spent + stepsPerRun*propagate.StepCost(s.t)})
	}
}

// test offers the pruned fit on the likeliest columns, if they come near T. It
// takes more of them than the best point has, but leaves some rows to spare, so
// that a wrong support seldom fits by chance.
func (s *search) test(model *propagate.Model) {
	const near, extra = 3, 5
	m, n := s.t.A.Dims()
	radius, most, size := near*s.judge.Radius(), m+s.t.Equalities-propagate.Spare, s.atomSize()
	cols := model.Likeliest(min(most, s.width+extra*size))
	if len(cols) == most && n <= m*m && size == 1 { // or the triples would cost more than the run
		if cols = model.Complete(cols, radius); cols == nil {
			return
		}
	}
	if s.fit.Load(cols); s.fit.Screen() > radius*radius {
		return
	}
	if s.fit.Grow(s.fit.Solve(), len(cols)+near*size) {
		s.offer(s.fit.Shrink())
	}
}
