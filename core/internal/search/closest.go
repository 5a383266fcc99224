package search

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/branch"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/swap"
	"github.com/sparsecone/sparsecone/core/internal/search/thin"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

const (
	// briefWork is what the heuristics may spend on proofs of least residual, at an effort of 1.
	briefWork = 2e9
	// frontierWork is the most that a stage does for all the counts of a frontier, at an effort of 1.
	frontierWork = 4e8
	// halvings is the number of quick searches that bracket a residual before its proof is tried.
	halvings = 4
)

// Closest looks for the least residual at each count from first to last, starting from an
// incumbent that meets the constraints. Its judge has an eps of 0. It reports whether the context cut it short.
func Closest(ctx context.Context, judge *verify.Judge, incumbent *goal.Incumbent, first, last int, o Options) (stopped bool) {
	incumbent.Budget = goal.AtMost(last)
	s := newSearch(ctx, judge, incumbent, o)
	c := &closest{search: s, first: max(first, s.forced), last: last}
	if solver := structureOf(ctx, judge); solver != nil {
		c.try(solver.name(), func() { c.outright(solver) })
	}
	widths := c.usualWidths(last, c.share(beamWork))
	if len(widths) > 0 {
		c.try("beam", func() { c.sweep(widths[:1]) })
	}
	if c.try("swaps", c.climb); !judge.Unstored {
		c.try("branching", c.branchBriefly)
	}
	if len(widths) > 1 && c.standing != plain {
		c.try("beam", func() { c.sweep(widths[1:]); c.climb() })
	}
	if c.try("relaxation", c.relax); !judge.Unstored {
		c.try("kicks", c.kick)
	}
	if o.Prove && !judge.Unstored {
		c.try("branch-and-bound", c.prove)
	}
	return len(c.unproven()) > 0 && s.meter.Stopped()
}

// closest is a search for the least residual at each of a range of counts.
type closest struct {
	*search
	first, last int
}

// try runs a stage, unless there is nothing left for it to do.
func (c *closest) try(name string, run func()) {
	if len(c.unproven()) > 0 && !c.meter.Stopped() {
		c.runStage(name, run)
	}
}

// share returns the work of a stage, given that for a single count. A whole frontier is a survey, and gets less.
func (c *closest) share(work float64) float64 {
	if c.first < c.last {
		return min(work*math.Sqrt(float64(c.last-c.first)), frontierWork)
	}
	return work
}

// unproven returns the counts at which a better point may exist.
func (c *closest) unproven() (counts []int) {
	for count := c.first; count <= c.last; count++ {
		if p := c.At(count); p.X != nil && !c.judge.Closes(p, c.Floor(count)) {
			counts = append(counts, count)
		}
	}
	return counts
}

// climb goes up through the counts and down again, each time from the support next door.
func (c *closest) climb() {
	limits := swap.Limits{Work: c.meter.Spent + swapWork*c.options.Effort}
	from := c.best
	for count := c.first; count <= c.last && !c.At(count-1).Fits; count++ {
		if p := c.At(count); p.X != nil {
			from = p
		}
		c.approach(from, count, limits)
	}
	if !c.judge.Unstored {
		c.descendFrom(c.best, c.best.Count-1, limits)
	}
}

// descendFrom tries the supports that are left as a point loses its atoms, from the given count down.
func (c *closest) descendFrom(from goal.Point, count int, limits swap.Limits) {
	for ; count >= c.first && from.X != nil; count-- {
		c.approach(from, count, limits)
		from = c.At(count)
	}
}

// approach looks for the least residual at a count, from the support of a point.
func (s *search) approach(from goal.Point, count int, limits swap.Limits) {
	if s.judge.Unstored {
		s.offer(thin.Closest(s.meter.Context, s.judge, from.X, count-s.forced))
		return
	}
	if !s.meter.Within(limits.Work) || !s.canSwapAt(max(len(s.t.Support(from.X)), count*s.atomSize())) {
		return
	}
	s.swapper, limits.Closest = s.searcherAround(from), true
	s.swapper.Find(s.t.Support(from.X), count-s.forced, limits)
	lowest := s.swapper.Lowest()
	if s.offer(lowest); !lowest.Fits {
		return
	}
	// A closer fit may have an atom to spare.
	if s.fit.Load(s.t.Support(lowest.X)); s.fit.Solve() == fit.Inside {
		s.offer(s.fit.Shrink())
	}
}

// relax asks for the sparsest point that is closer than the best. That finds the supports
// to which no descent leads, and these stand out most where measurements are scarce.
func (c *closest) relax() {
	if c.standing == plain || c.options.Sparsest == nil || !slices.Contains(c.unproven(), c.last) ||
		c.first < c.last && !c.scarce() {
		return
	}
	share := 0.9
	if c.scarce() {
		share = 0.1
	}
	x := c.options.Sparsest(share * c.best.Residual)
	if x == nil {
		return
	}
	found, limits := c.judge.Point(x), swap.Limits{Work: c.meter.Spent + swapWork*c.options.Effort}
	c.offer(found)
	c.descendFrom(found, min(found.Count, c.last), limits)
	for count := max(found.Count+1, c.first); count <= c.last && !c.At(count-1).Fits; count++ {
		c.approach(c.At(count-1), count, limits)
	}
}

// kick shares the work of the kicks among the unproven counts.
func (c *closest) kick() {
	const fewestProducts = 20 // with A, of which a kick takes several
	counts := c.unproven()
	work := c.share(c.kickWork()) * c.options.Effort / float64(len(counts))
	if c.first < c.last && work < fewestProducts*float64(c.t.A.Stored()) {
		return
	}
	for _, count := range slices.Backward(counts) {
		c.aim(count)
		limits := swap.Limits{Work: c.meter.Spent + work, Patience: c.patienceFor(c.patience)}
		c.approach(c.best, count, limits)
		if count > c.first {
			c.approach(c.best, count-1, swap.Limits{Work: math.Inf(1)})
		}
	}
	c.aim(c.last)
}

// aim makes the best point that of the given count.
func (s *search) aim(count int) {
	s.Budget = goal.AtMost(count)
	s.offer(goal.Point{})
}

func (c *closest) branchBriefly() {
	c.boundByEveryColumn()
	counts := slices.DeleteFunc(c.unproven(), func(count int) bool { return !c.smallTree(count, briefWork/10) })
	c.proveEach(counts, c.brief(briefWork*c.options.Effort))
}

// boundByEveryColumn raises the floors to the certified residual with no limit on the count, if that is cheap and may be positive.
func (c *closest) boundByEveryColumn() {
	block, _ := linalg.BlockOf(c.t.A)
	m, n := block.Dims()
	if n >= m && !c.t.Constrained() || float64(c.t.A.Stored())*float64(min(m, n)) > 10*briefWork*c.options.Effort {
		return
	}
	f := fit.New(c.judge, c.meter, lsq.Implicit)
	if f.Reach(c.best.X); c.meter.Stopped() {
		return
	}
	// Under the tolerance a bound is only rounding. Over the best residual, it does not speak of that point.
	if bound := c.judge.Refute(c.meter.Context, f.Certificate(), linalg.Indices(len(c.t.Lower))); c.judge.Excludes(bound) && bound <= c.best.Residual {
		c.RaiseFloor(c.last, bound)
	}
}

func (c *closest) prove() {
	limits := c.proofLimits()
	if counts := c.unproven(); len(counts) == 1 {
		quick := c.brief(briefWork)
		quick.Nodes = limits.Nodes / 10
		c.bracket(counts[0], quick)
	}
	c.proveEach(c.unproven(), limits)
}

// bracket raises the floor of a count by trees for smaller residuals, which are far
// smaller trees, so that a proof that is cut short still leaves a bound.
func (c *closest) bracket(count int, limits branch.Limits) {
	prover := branch.New(c.judge, c.meter, limits)
	for range halvings {
		if c.refute(prover, count, (c.Floor(count)+c.At(count).Residual)/2) != branch.RuledOut {
			return
		}
	}
}

// proveEach shows that the best point at each count is the closest, or finds one that is.
func (s *search) proveEach(counts []int, limits branch.Limits) {
	if len(counts) == 0 {
		return
	}
	prover := branch.New(s.judge, s.meter, limits)
	for _, count := range counts {
		for last := math.Inf(1); s.At(count).Residual < last; {
			last = s.At(count).Residual
			if s.refute(prover, count, last) == branch.Unfinished {
				return
			}
		}
	}
}

// refute shows that no point within the count is clearly closer than the residual, or offers one that is.
func (s *search) refute(prover *branch.Prover, count int, residual float64) branch.Outcome {
	closer, least := s.judge.Below(residual), max(s.forced, s.Bound)
	for least <= count && s.Floor(least) >= closer.Radius() {
		least++
	}
	if least > count {
		return branch.RuledOut
	}
	prover.Aim(closer)
	attempt := prover.Start(least, count)
	outcome := attempt.Finish()
	switch outcome {
	case branch.Found:
		found := s.judge.Point(attempt.Point.X)
		s.offer(found)
		s.approach(found, count, swap.Limits{Work: s.meter.Spent + swapWork})
	case branch.RuledOut:
		s.RaiseFloor(count, closer.Radius())
	default: // the floor stays
	}
	return outcome
}

// polish looks for a closer point at the best count, once that is settled. A proof
// of it is a size harder than that of the count, and beyond a small one gets no more work than that took.
func (s *search) polish() {
	before := s.best
	if s.stage = "closest fit"; s.meter.Stopped() || s.judge.Closes(before, 0) || len(s.t.Support(before.X)) >= len(s.t.Y) {
		return
	}
	limits := swap.Limits{Work: s.meter.Spent + swapWork*s.options.Effort}
	if s.standing != plain {
		limits.Patience = s.patienceFor(func() float64 { return 4 })
	}
	s.approach(s.best, s.best.Count, limits)

	work := max(branchWork/2*s.options.Effort, min(4*branchWork*s.options.Effort, s.meter.Spent))
	if s.options.Prove && s.Bound == s.best.Count {
		work = max(briefWork, s.meter.Spent)
	}
	if s.standing != plain && s.smallTree(s.best.Count, work/4) {
		s.proveEach([]int{s.best.Count}, s.brief(work))
	}
	if s.best.Residual != before.Residual && s.options.OnStage != nil {
		s.options.OnStage(s.stage, s.best, s.Bound)
	}
}
