// Package search works on the supports of points of T: it prunes and refits a
// solver's answer, looks for a sparser one, and rules out sizes of support.
// Everything here is deterministic, and returns only what package verify has judged.
package search

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/thin"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Prune drops entries of x while a point of T remains on the rest, and returns
// the point of least residual there. x may lie a little outside T and have no
// exact zeros; its support is grown if need be. If Prune finds no point of T,
// the result's Fits is false.
func Prune(ctx context.Context, judge *verify.Judge, x []float64) goal.Point {
	if !finite(x) {
		return goal.Point{}
	}
	if judge.Unstored {
		return thin.Prune(ctx, judge, x)
	}
	meter := work.NewMeter(ctx)
	f := fit.New(judge, meter, lsq.Implicit)
	pruned := prune(judge, f, x)
	if pruned.Fits && (!f.Doubted || !cheapToStore(judge.Region, linalg.Nonzeros(pruned.X))) {
		return pruned
	}
	// The columns may be too nearly dependent to do without Q.
	if again := prune(judge, fit.New(judge, meter, lsq.Stored), x); again.Fits && (!pruned.Fits || again.Count < pruned.Count) {
		return again
	}
	return pruned
}

const storeWork = 1e8

// cheapToStore reports whether a factorisation of k columns with Q stored is little work.
func cheapToStore(t *region.Set, k int) bool { return len(t.Y)*k*k <= storeWork }

func prune(judge *verify.Judge, f *fit.Fit, x []float64) (pruned goal.Point) {
	if f.Reach(x) {
		pruned = f.Shrink()
	}
	if pruned.Fits && pruned.Count <= judge.Atoms.Count(x) {
		return pruned
	}
	given := judge.Point(slices.Clone(x))
	if !given.Fits {
		return pruned
	}
	// The greedy steps did worse than the small entries of x.
	if cols := judge.Region.Support(x); pruned.Fits && len(cols) <= f.Capacity() {
		if f.Load(cols); f.Solve() == fit.Inside {
			if pruned = f.Shrink(); pruned.Fits {
				return pruned
			}
		}
	}
	return given
}

// Held returns the fit on the atoms that every support has. Its X is nil if that breaks a constraint.
func Held(ctx context.Context, judge *verify.Judge) goal.Point {
	if judge.Unstored {
		return thin.Closest(ctx, judge, make([]float64, judge.Unknowns()), 0)
	}
	f, held := fit.New(judge, work.NewMeter(ctx), lsq.Implicit), judge.Region.HeldColumns()
	if len(held) > f.Capacity() {
		return goal.Point{}
	}
	f.Load(held)
	f.Solve()
	return f.Point()
}

// finite reports whether the squares of x can be summed.
func finite(x []float64) bool { return linalg.Dot(x, x) <= math.MaxFloat64 }

// Nearest has the inquiry hear a backend's point, which may be nil, and multipliers.
// Those speak only for points of moderate size, so unless they settle it, it fits
// again from there: towards the least residual, or any point of T.
func Nearest(ctx context.Context, q *verify.Inquiry, given verify.Certificate) {
	if given.X == nil || !finite(given.X) {
		given.X = make([]float64, q.Unknowns())
	}
	meter := work.NewMeter(ctx)
	hear := func(c verify.Certificate) { q.Hear(ctx, admit(q.Judge, meter, c.X), c) }
	hear(given)
	for _, storage := range lsq.Storages(q.Region.A) {
		if !q.Settled() {
			f := fit.New(q.Judge, meter, storage)
			f.Reach(given.X)
			hear(f.Certificate())
		}
	}
}
