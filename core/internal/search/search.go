package search

import (
	"context"
	"math/rand/v2"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Strategy is one way to better the incumbent or its bound. It runs if the search is still open and it is wanted.
type Strategy struct {
	Name   string
	wanted func(*search) bool
	run    func(*search)
}

// Heuristics are the strategies of the method auto, in order.
var Heuristics = []Strategy{
	{"pivots", (*search).polyhedral, (*search).pivots},
	swapping,
	{"branching", (*search).treeMayEnd, (*search).branchBriefly},
	{"whitening", (*search).trapped, (*search).whiten},
	propagating,
	beaming,
	kicking,
}

var (
	swapping    = Strategy{"swaps", (*search).canSwap, (*search).swaps}
	propagating = Strategy{"propagation", (*search).propagationMayHelp, (*search).propagate}
	beaming     = Strategy{"beam", (*search).beamMayHelp, (*search).beams}
	kicking     = Strategy{"kicks", func(s *search) bool { return s.canSwap() && s.unsettled() }, (*search).kicks}
)

// Proof is the strategy that the method exact adds.
var Proof = Strategy{"branch-and-bound", func(*search) bool { return true }, (*search).prove}

// Options control Run.
type Options struct {
	// Strategies are those for the fewest atoms. Prove says that proofs are wanted, at any cost.
	Strategies []Strategy
	Prove      bool
	// Effort multiplies the work that the heuristics may do; 0 means 1.
	Effort float64
	// Seed varies the random choices.
	Seed uint64
	// MaxNodes limits Proof: 0 asks for a fixed amount of work, and a negative number for no limit.
	MaxNodes int64
	// Hint, if not nil, is the last iterate before pruning.
	Hint []float64
	// Gram, if not nil, saves work across problems that have the same A. It changes no answer.
	Gram *lsq.Gram
	// Sparsest, if not nil, returns a sparse point within a residual, or nil. Closest uses it.
	Sparsest func(residual float64) []float64
	// Threads is the most goroutines at work. It changes no answer.
	Threads int
	// OnStage, if not nil, is shown the best point and the bound as each strategy ends.
	// OnProgress is shown them as a proof begins, and whenever it betters one and goes on.
	OnStage, OnProgress func(name string, best goal.Point, bound int)
}

// Run betters an incumbent that has a point of T. It reports whether the context cut that short.
func Run(ctx context.Context, judge *verify.Judge, incumbent *goal.Incumbent, o Options) (stopped bool) {
	s := newSearch(ctx, judge, incumbent, o)
	switch {
	case !judge.Unstored:
		s.run()
	case judge.Local != nil && judge.Atoms.Plain() && len(s.t.RHS) == 0 && o.Hint != nil && s.open():
		s.runStage("windows", func() { s.offer(searchWindows(ctx, judge, o.Hint, s.options)) })
	}
	return s.best.Count > s.Bound && s.meter.Stopped()
}

// run runs the strategies, all of which need the columns of A.
func (s *search) run() {
	s.Bound = max(s.Bound, s.easyBound())
	for _, strategy := range s.options.Strategies {
		if s.open() && strategy.wanted(s) {
			s.runStage(strategy.Name, func() { strategy.run(s) })
		}
	}
	s.polish()
}

func (s *search) runStage(name string, run func()) {
	s.stage = name
	if run(); s.options.OnStage != nil {
		s.options.OnStage(name, s.best, s.Bound)
	}
}

// search is what the strategies share.
type search struct {
	*goal.Incumbent
	judge   *verify.Judge
	t       *region.Set
	options Options
	meter   *work.Meter
	random  *rand.Rand
	fit     *fit.Fit
	swapper swapper
	forced  int
	stage   string
	// beamed says that the beams have run.
	beamed bool

	// best is the incumbent's, and has width columns. separation is the least
	// distance of one of them from the span of the others.
	best       goal.Point
	width      int
	standing   standing
	separation float64
	// isolated says that they are convincing, and nearly orthogonal to every other column.
	isolated bool
}

func newSearch(ctx context.Context, judge *verify.Judge, incumbent *goal.Incumbent, o Options) *search {
	if !(o.Effort > 0) {
		o.Effort = 1
	}
	if o.Gram == nil {
		o.Gram = new(lsq.Gram)
	}
	s := &search{
		Incumbent: incumbent, judge: judge, t: judge.Region, options: o, best: incumbent.Best(),
		meter: work.NewMeter(ctx), random: rand.New(rand.NewPCG(o.Seed, 0x5ea7c4)),
		forced: judge.Atoms.Cost(judge.Region.HeldColumns()),
	}
	s.fit = fit.New(judge, s.meter, lsq.Implicit)
	s.assess()
	return s
}

// open reports whether the search should go on.
func (s *search) open() bool { return s.best.Count > s.Bound && !s.meter.Stopped() }

// factorable reports whether the best point's support can be fitted.
func (s *search) factorable() bool { return s.width <= s.fit.Capacity() }

// atomSize returns the mean number of entries in an atom, rounded up.
func (s *search) atomSize() int { return (len(s.t.Lower)-1)/s.t.Atoms.Len(len(s.t.Lower)) + 1 }

// offer shows the incumbent a point, whose X may be nil, and reports whether it is the sparsest yet.
func (s *search) offer(p goal.Point) bool {
	before := s.best
	if p.Stage = s.stage; p.X != nil {
		s.Offer(p)
	}
	if s.best = s.Best(); s.best.Count != before.Count || s.best.Residual != before.Residual {
		s.assess()
	}
	return s.best.Count < before.Count
}

// assess judges the best point.
func (s *search) assess() {
	support := s.t.Support(s.best.X)
	if s.width, s.standing, s.separation, s.isolated = len(support), doubtful, 0, false; !s.factorable() || s.best.X == nil || s.judge.Unstored {
		return
	}
	s.fit.Load(support)
	if outcome := s.fit.Solve(); outcome == fit.Inside || outcome == fit.TooFar && !s.best.Fits {
		var costs []float64
		costs, s.separation = s.fit.Costs()
		s.standing = weigh(s.t, max(s.judge.Radius(), s.best.Residual), costs)
		if s.separation < coherent/10 { // the rows then say far less than their number suggests
			s.standing = min(s.standing, convincing)
		}
		if s.isolated = s.standing != doubtful && s.nearlyOrthogonal(support); s.isolated {
			s.standing = plain
		} else if s.standing == plain && s.spansAnother(support) {
			s.standing = convincing
		}
	}
}
