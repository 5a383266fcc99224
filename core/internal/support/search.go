package support

import (
	"context"

	"github.com/sparsecone/sparsecone/core/internal/region"
)

// Options control Search.
type Options struct {
	// Effort multiplies the work that the search may do; 0 means 1.
	Effort float64
	// Seed varies the random choices.
	Seed uint64
	// Hint, if not nil, is the last iterate before pruning.
	Hint []float64
	// OnStage, if not nil, is shown the best point so far as each stage ends.
	OnStage func(stage string, x []float64)
}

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

// Search looks for a point of T with fewer nonzeros than start, which must be in T.
func Search(ctx context.Context, t *region.Set, start []float64, _ Options) Found {
	if x, ok := Prune(ctx, t, start); ok && count(x) < count(start) {
		return Found{X: x, Stage: "swaps"}
	}
	return Found{X: start, Stopped: ctx.Err() != nil}
}
