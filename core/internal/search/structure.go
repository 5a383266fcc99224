package search

import (
	"context"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/verify"
)

// structure solves a problem outright. Its points and residuals are in the units
// of the region, and its bounds allow for its own rounding. A point may be nil.
type structure interface {
	name() string
	// fewest returns the sparsest point within a radius, or the closest of all, and a count below which none is within.
	fewest(radius float64) (x []float64, atLeast int)
	// each visits the closest point at the counts from first to last, with a lower bound on the residual there.
	each(first, last int, visit func(count int, x []float64, floor float64))
}

// structureOf returns nil if the problem has no structure that is known to be of use.
func structureOf(ctx context.Context, judge *verify.Judge) structure {
	switch {
	case len(judge.Region.RHS) > 0:
	case judge.Orthonormal:
		return newSorting(judge.Region)
	case judge.Stairs != nil:
		return newStaircase(ctx, judge)
	}
	return nil
}

// Outright offers the incumbent the sparsest point of T with its bound, if the problem's structure gives them.
// Where T proves empty it tells the inquiry instead. It returns the name of the method, if there is one.
func Outright(ctx context.Context, q *verify.Inquiry, incumbent *goal.Incumbent) (name string) {
	solver := structureOf(ctx, q.Judge)
	if solver == nil {
		return ""
	}
	x, atLeast := solver.fewest(q.Radius())
	if x == nil {
		return ""
	}
	if p := q.Point(x); p.Fits {
		p.Stage, incumbent.Bound = solver.name(), max(incumbent.Bound, min(atLeast, p.Count+1))
		incumbent.Offer(p)
		return p.Stage
	}
	solver.each(len(x), len(x), func(_ int, x []float64, floor float64) { q.HearBound(x, floor) })
	return ""
}

// outright is Outright for every count.
func (c *closest) outright(solver structure) {
	solver.each(c.first, c.last, func(count int, x []float64, floor float64) {
		if c.RaiseFloor(min(count, c.last), floor); x != nil {
			c.offer(c.judge.Point(x))
		}
	})
}
