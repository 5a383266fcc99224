package support

import (
	"context"
	"math/rand/v2"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/core/internal/support/swap"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Options control Search.
type Options struct {
	// Effort multiplies the work that the search may do; 0 means 1.
	Effort float64
	// Seed varies the random choices.
	Seed uint64
	// Hint, if not nil, is the last iterate before pruning.
	Hint []float64
	// Cache, if not nil, saves work across problems that have the same A.
	Cache *Cache
	// OnStage, if not nil, is shown the best point so far as each stage ends.
	OnStage func(stage string, x []float64)
}

// Cache holds products of the columns of one A. It changes no answer. The zero
// value is ready, and safe for concurrent use.
type Cache = swap.Gram

// Found is the outcome of Search.
type Found struct {
	X []float64
	// Stage names the stage that found X, and is empty if X is the start.
	Stage string
	// LowerBound is a true bound on the nonzeros of every point of T.
	LowerBound int
	// Stopped says that the context ended the search.
	Stopped bool
}

// Search looks for a point of T with fewer nonzeros than start, which must be
// in T. The stages are "swaps", "branching", "propagation", "kicks" and
// "refits"; each runs only where it can help.
func Search(ctx context.Context, t *region.Set, start []float64, o Options) Found {
	s := newSearch(ctx, t, start, o)
	for _, stage := range []struct {
		name   string
		wanted func() bool
		run    func()
	}{
		{"swaps", func() bool { return true }, s.swaps},
		{"branching", s.fewSupports, s.branch},
		{"propagation", s.propagationMayHelp, s.propagate},
		{"kicks", s.unsettled, s.kicks},
		{"refits", s.illConditioned, s.refits},
	} {
		if s.open() && stage.wanted() {
			s.stage = stage.name
			stage.run()
			if o.OnStage != nil {
				o.OnStage(stage.name, s.found.X)
			}
		}
	}
	s.found.Stopped = s.size > s.found.LowerBound && s.meter.Stopped()
	return s.found
}

// search is the state of Search.
type search struct {
	t       *region.Set
	options Options
	meter   *work.Meter
	random  *rand.Rand
	fit     *fit.Fit
	swapper *swap.Searcher
	forced  int
	stage   string

	found    Found
	size     int // the nonzeros of found.X
	standing standing
	// separation is the least distance of a column of found.X from the span of its others.
	separation float64
}

func newSearch(ctx context.Context, t *region.Set, start []float64, o Options) *search {
	if !(o.Effort > 0) {
		o.Effort = 1
	}
	if o.Cache == nil {
		o.Cache = new(Cache)
	}
	s := &search{
		t: t, options: o, meter: work.NewMeter(ctx), random: rand.New(rand.NewPCG(o.Seed, 0x5ea7c4)),
		forced: len(fit.ForcedColumns(t)), found: Found{X: start}, size: linalg.Nonzeros(start),
	}
	s.fit = fit.New(t, s.meter)
	s.found.LowerBound = min(easyBound(t, s.fit, s.size), s.size)
	if s.open() {
		s.assess()
	}
	return s
}

// open reports whether the search should go on.
func (s *search) open() bool {
	return s.size > s.found.LowerBound && s.size <= fit.MaxSize && !s.meter.Stopped()
}

// offer keeps x, a point of T, if it is the sparsest yet.
func (s *search) offer(x []float64) bool {
	size := linalg.Nonzeros(x)
	if size >= s.size {
		return false
	}
	s.found.X, s.found.Stage, s.size = x, s.stage, size
	s.assess()
	return true
}

// assess judges the best point.
func (s *search) assess() {
	s.standing, s.separation = doubtful, 0
	if s.fit.Load(fit.Support(s.found.X)); s.fit.Solve() == fit.Inside {
		var costs []float64
		costs, s.separation = s.fit.Costs()
		s.standing = judge(s.t, costs)
	}
}
