// Package goal says which point is wanted, and keeps the best that any search has seen.
package goal

import "slices"

// Goal is the fewest atoms within eps or, if Budget is positive, the least
// residual with at most that many.
type Goal struct{ Budget int }

// Point is an x that meets the linear constraints, as package verify has measured it.
type Point struct {
	X        []float64
	Count    int
	Residual float64
	// Fits says that the residual is within eps.
	Fits bool
	// Stage names what found X.
	Stage string
}

// Incumbent keeps the least residual seen at every count, as far as no sparser point has matched it.
type Incumbent struct {
	Goal
	// frontier has rising counts and falling residuals.
	frontier []Point
	// Bound is a proven lower bound on the count of every point that fits.
	Bound int
}

// Offer keeps p, unless a point as sparse is as good. Of the points that fit, the
// first at each count stays until another is clearly better, so that rounding picks no winner.
func (in *Incumbent) Offer(p Point) {
	const clearly = 1 - 1e-6
	beats := func(a, b Point, share float64) bool {
		return a.Count <= b.Count && (a.Fits && !b.Fits || a.Fits == b.Fits && share*a.Residual <= b.Residual)
	}
	if slices.ContainsFunc(in.frontier, func(kept Point) bool { return beats(kept, p, clearly) }) {
		return
	}
	in.frontier = slices.DeleteFunc(in.frontier, func(kept Point) bool { return beats(p, kept, 1) })
	at, _ := slices.BinarySearchFunc(in.frontier, p.Count, func(kept Point, count int) int { return kept.Count - count })
	in.frontier = slices.Insert(in.frontier, at, p)
}

// Best returns the point that best meets the goal. Its X is nil if none does.
func (in *Incumbent) Best() (best Point) {
	for _, p := range in.frontier {
		if in.Budget == 0 && p.Fits {
			return p
		}
		if in.Budget > 0 && p.Count <= in.Budget {
			best = p
		}
	}
	return best
}
