package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

const (
	// longestRepair is the longest move, as a fraction of ‖x‖₂, that leaves x the same answer.
	longestRepair = 1e-2
	// SolverNoise is the share of the largest entry that a cone solver may leave in place of a zero.
	SolverNoise = 1e-6
	// movable is how many of the largest entries first take part in meeting the rows of B.
	movable = 400
)

// Repair moves a point that lies marginally outside T into it: onto the bounds,
// onto the rows of B, and then a short way toward the fit on its own support.
// It returns nil if that fails, or would move x by over a hundredth of its norm.
func Repair(ctx context.Context, judge *verify.Judge, x []float64) []float64 {
	if !finite(x) {
		return nil
	}
	t, meter := judge.Region, work.NewMeter(ctx)
	moved := admit(judge, meter, x)
	inside := judge.Contains(moved) ||
		approachFit(judge, fit.New(judge, meter, lsq.Implicit), moved) || approachFit(judge, fit.New(judge, meter, lsq.Stored), moved)
	// The second term lets noise around x = 0 be cleared.
	if !inside || floats.Distance(moved, x, 2) > longestRepair*linalg.Norm(x)+SolverNoise*linalg.Norm(t.Y) {
		return nil
	}
	return moved
}

// admit returns a point near x that meets the linear constraints, if it finds one.
func admit(judge *verify.Judge, meter *work.Meter, x []float64) []float64 {
	t, moved, noise := judge.Region, slices.Clone(x), SolverNoise*linalg.NormInf(x)
	if t.Clip(moved); len(t.RHS) == 0 || judge.Measure(moved).Admitted {
		return moved
	}
	if fit.Project(t, meter, moved, movable); judge.Measure(moved).Admitted {
		return moved
	}
	for j, v := range moved { // a row whose terms are all noise needs exact zeros
		if math.Abs(v) <= noise && !t.Forced(j) {
			moved[j] = 0
		}
	}
	fit.Project(t, meter, moved, fit.MaxSize)
	return moved
}

// approachFit moves x along the line to the fit on its support until it enters T.
func approachFit(judge *verify.Judge, f *fit.Fit, x []float64) bool {
	if !f.Reach(x) || f.SolveFrom(x) != fit.Inside {
		return false
	}
	t, anchor := judge.Region, f.Point()
	if !anchor.Fits {
		return false
	}
	// The residual is convex along the line, so this share brings it to eps.
	outside := linalg.Norm(t.Residual(x))
	share := (outside - t.Eps) / (outside - anchor.Residual)
	if !(share > verify.TermShare) {
		share = verify.TermShare
	}
	from := slices.Clone(x)
	for ; share < 1; share *= 2 {
		for j, v := range from {
			x[j] = v + share*(anchor.X[j]-v)
		}
		if t.Clip(x); judge.Contains(x) {
			return true
		}
	}
	copy(x, anchor.X)
	return true
}
