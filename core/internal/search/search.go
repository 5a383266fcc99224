package search

import (
	"context"
	"math/rand/v2"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/swap"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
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
	{"swaps", (*search).canSwap, (*search).swaps},
	{"branching", (*search).fewSupports, (*search).branchBriefly},
	{"propagation", (*search).propagationMayHelp, (*search).propagate},
	{"kicks", func(s *search) bool { return s.canSwap() && s.unsettled() }, (*search).kicks},
	{"refits", (*search).illConditioned, (*search).refits},
}

// Proof is the strategy that the method exact adds.
var Proof = Strategy{"branch-and-bound", func(*search) bool { return true }, (*search).prove}

// Options control Run.
type Options struct {
	Strategies []Strategy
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
	// OnStage, if not nil, is shown the best point so far as each strategy ends.
	OnStage func(name string, best goal.Point)
}

// Run betters an incumbent that has a point of T. It reports whether the context cut that short.
func Run(ctx context.Context, judge *verify.Judge, incumbent *goal.Incumbent, o Options) (stopped bool) {
	s := newSearch(ctx, judge, incumbent, o)
	for _, strategy := range o.Strategies {
		if s.open() && strategy.wanted(s) {
			s.stage = strategy.Name
			if strategy.run(s); o.OnStage != nil {
				o.OnStage(strategy.Name, s.best)
			}
		}
	}
	return s.best.Count > s.Bound && s.meter.Stopped()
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
	swapper *swap.Searcher
	forced  int
	stage   string

	// best is the incumbent's. separation is the least distance of one of its
	// columns from the span of the others.
	best       goal.Point
	standing   standing
	separation float64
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
		forced: judge.Atoms.Cost(judge.Region.ForcedColumns()),
	}
	s.fit = fit.New(judge, s.meter, lsq.Implicit)
	if s.Bound = max(s.Bound, s.easyBound()); s.open() {
		s.assess()
	}
	return s
}

// open reports whether the search should go on.
func (s *search) open() bool { return s.best.Count > s.Bound && !s.meter.Stopped() }

// factorable reports whether the best point's support can be fitted.
func (s *search) factorable() bool { return s.best.Count <= s.fit.Capacity() }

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
	if s.standing, s.separation = doubtful, 0; !s.factorable() {
		return
	}
	if s.fit.Load(linalg.Support(s.best.X)); s.fit.Solve() == fit.Inside {
		var costs []float64
		costs, s.separation = s.fit.Costs()
		s.standing = weigh(s.t, s.judge.Radius(), costs)
	}
}
