package search

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/steps"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The dynamic programme may extend so many candidate steps in all, and so many more for each sample.
const stairWork, stairWorkPerSample = 2e8, 200

// staircase solves a problem whose x holds the jumps of a step function, free or monotone.
type staircase struct {
	ctx   context.Context
	judge *verify.Judge
	// problem has the samples in the order of their places, and places those.
	problem steps.Problem
	places  []int
}

// newStaircase returns nil unless only the first entry is kept, if any, and the bounds are one sign for all the jumps.
func newStaircase(ctx context.Context, judge *verify.Judge) structure {
	t, last := judge.Region, len(judge.Region.Lower)-1
	direction, signed := directionOf(t.Lower[last], t.Upper[last])
	first, firstSigned := directionOf(t.Lower[0], t.Upper[0])
	if !signed || !firstSigned || first != direction && first != steps.Free || t.Atoms.Grouped() {
		return nil
	}
	for j := 1; j <= last; j++ {
		if t.Lower[j] != t.Lower[last] || t.Upper[j] != t.Upper[last] || t.Atoms.Kept(j) {
			return nil
		}
	}
	s := &staircase{ctx: ctx, judge: judge, problem: steps.Problem{
		FromZero: !judge.Intercept && !t.Atoms.Kept(0), Direction: direction, SignedStart: first != steps.Free && !judge.Intercept,
		WorkLimit: stairWork + stairWorkPerSample*float64(len(judge.Y)),
	}}
	rows := linalg.Indices(len(judge.Y))
	slices.SortFunc(rows, func(a, b int) int { return judge.Stairs[a] - judge.Stairs[b] })
	for _, i := range rows {
		if s.places, s.problem.Y = append(s.places, judge.Stairs[i]), append(s.problem.Y, judge.Y[i]); judge.Sigma != nil {
			s.problem.Weights = append(s.problem.Weights, 1/(judge.Sigma[i]*judge.Sigma[i]))
		}
	}
	return s
}

// directionOf returns the sign that bounds allow, and whether they say no more than that.
func directionOf(lower, upper float64) (steps.Direction, bool) {
	switch below, above := math.IsInf(lower, -1), math.IsInf(upper, 1); {
	case below && above:
		return steps.Free, true
	case above:
		return steps.Rising, lower == 0
	default:
		return steps.Falling, below && upper == 0
	}
}

func (s *staircase) name() string { return "dynamic programming" }

// jumps returns a fit as a point, or nil if there is no fit.
func (s *staircase) jumps(fit steps.Fit) []float64 {
	if fit.Levels == nil {
		return nil
	}
	x := make([]float64, s.judge.Unknowns())
	if !s.judge.Intercept {
		x[0] = fit.Levels[0]
	}
	for k := 1; k < len(fit.Levels); k++ {
		x[s.places[fit.Starts[k]]] = fit.Levels[k] - fit.Levels[k-1]
	}
	linalg.Mul(x, x, s.judge.ColumnScale)
	linalg.Scale(1/s.judge.Unit, x)
	return x
}

// Each of these may stop early with an error, and what it returns still holds.

func (s *staircase) fewest(radius float64) ([]float64, int) {
	fit, atLeast, _ := steps.Fewest(s.ctx, s.problem, radius*s.judge.Unit)
	return s.jumps(fit), atLeast
}

func (s *staircase) each(first, last int, visit func(count int, x []float64, floor float64)) {
	if first < last {
		_ = steps.Each(s.ctx, s.problem, func(c steps.Count) bool {
			if c.Jumps >= first {
				visit(c.Jumps, s.jumps(c.Fit()), c.Bound/s.judge.Unit)
			}
			return c.Jumps+1 < last
		})
	}
	if fit, bound, _ := steps.Best(s.ctx, s.problem, last); fit.Levels != nil {
		visit(last, s.jumps(fit), bound/s.judge.Unit)
	}
}
