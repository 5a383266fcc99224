// Package support works on the supports of points of T: it prunes and refits a
// solver's answer, searches for a sparser one, and proves that there is none.
// Everything here is deterministic, and returns only points that T contains.
package support

import (
	"context"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Prune drops entries of x while a point of T remains on the rest, and returns
// the point of least residual there. x may lie a little outside T and have no
// exact zeros; its support is grown if need be. Prune reports false if it finds
// no point of T.
func Prune(ctx context.Context, t *region.Set, x []float64) ([]float64, bool) {
	if !finite(x) {
		return nil, false
	}
	meter := work.NewMeter(ctx)
	f := fit.New(t, meter)
	pruned, ok := prune(t, f, x)
	if ok && !f.Doubted() {
		return pruned, true
	}
	// The columns may be too nearly dependent for the normal equations.
	if again, found := prune(t, fit.NewOrthogonal(t, meter), x); found && (!ok || linalg.Nonzeros(again) < linalg.Nonzeros(pruned)) {
		return again, true
	}
	return pruned, ok
}

func prune(t *region.Set, f *fit.Fit, x []float64) ([]float64, bool) {
	var pruned []float64
	ok := f.Reach(x)
	if ok {
		pruned, ok = f.Shrink()
	}
	if ok && linalg.Nonzeros(pruned) <= linalg.Nonzeros(x) || !t.Contains(x) {
		return orNil(pruned, ok)
	}
	// The greedy steps did worse than the small entries of x.
	if ok && linalg.Nonzeros(x) <= f.Capacity() {
		f.Load(fit.Support(x))
		if f.Solve() == fit.Inside {
			if pruned, ok = f.Shrink(); ok {
				return pruned, true
			}
		}
	}
	return slices.Clone(x), true
}

func orNil(x []float64, ok bool) ([]float64, bool) {
	if !ok {
		return nil, false
	}
	return x, true
}

// finite reports whether the squares of x can be summed.
func finite(x []float64) bool { return linalg.NormInf(x) < 1e150 }
