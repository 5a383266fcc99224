// Package goal says which point is wanted, and keeps the best that any search has seen.
package goal

import "slices"

// Budget is a limit on the count. Its zero value is none.
type Budget struct {
	limited bool
	count   int
}

// AtMost returns the budget of so many atoms.
func AtMost(count int) Budget { return Budget{true, count} }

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
// Its goal is the fewest atoms within eps or, under a Budget, the least residual.
type Incumbent struct {
	Budget Budget
	// frontier has rising counts and falling residuals.
	frontier []Point
	// Bound is a proven lower bound on the count of every point that fits.
	Bound int
	// floors[k] is a proven lower bound on the residual of every point with a count of at most k.
	floors []float64
}

// Offer keeps p, unless a point as sparse is as good. The first at each count
// stays until another is clearly better, so that rounding picks no winner.
func (in *Incumbent) Offer(p Point) {
	const clearly = 1 - 1e-9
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
func (in *Incumbent) Best() Point {
	if in.Budget.limited {
		return in.At(in.Budget.count)
	}
	if k := slices.IndexFunc(in.frontier, func(p Point) bool { return p.Fits }); k >= 0 {
		return in.frontier[k]
	}
	return Point{}
}

// At returns the best point with at most the given count: the sparsest that fits, or else the closest.
func (in *Incumbent) At(count int) (best Point) {
	for _, p := range in.frontier {
		if p.Count <= count && !best.Fits {
			best = p
		}
	}
	return best
}

// Floor returns a proven lower bound on the residual of every point with at most the given count.
func (in *Incumbent) Floor(count int) float64 {
	if count < len(in.floors) {
		return in.floors[count]
	}
	return 0
}

// RaiseFloor records such a bound.
func (in *Incumbent) RaiseFloor(count int, residual float64) {
	for k := range count + 1 {
		if k == len(in.floors) {
			in.floors = append(in.floors, 0)
		}
		in.floors[k] = max(in.floors[k], residual)
	}
}
