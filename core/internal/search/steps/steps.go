// Package steps fits step functions exactly, by dynamic programming.
//
// A penalty on each jump gives, in one pass, a fit on the convex hull of cost
// against count and a lower bound at every count. Where a search on the penalty
// leaves a gap, the programme over counts closes it. Both prune functionally
// (Rigaill's pDPA; Maidstone and others' FPOP), or use the Monge property when the data is monotone.
//
// A residual is √Σ wᵢ(yᵢ − fᵢ)². Lower bounds allow for rounding, which takes
// about 2e-15·len(Y) of them. If the context, the memory or the work limit
// stops a search, its error comes with the best fit so far and a true bound.
// The fit has no Levels if the search could not begin.
package steps

import (
	"context"
	"errors"
	"fmt"
	"sort"
)

// ErrWorkLimit says that Problem.WorkLimit was reached. Pruning fails on data
// that is smooth, nearly free of noise and not monotone, and the work is then
// quadratic. Best and Fewest then finish their fit by merging steps greedily.
var ErrWorkLimit = errors.New("steps: the work limit was reached")

// Direction is the sign of the jumps after the first value.
type Direction int

// The directions.
const (
	Falling Direction = iota - 1
	Free
	Rising
)

// Problem is the data, and the step functions that may fit it.
type Problem struct {
	Y       []float64
	Weights []float64 // of the squares; positive, or nil for ones

	FromZero    bool // a first value other than 0 counts as a jump
	Direction   Direction
	SignedStart bool // the first value has the sign of Direction too

	// WorkLimit is in candidate steps extended by one sample, and 0 sets none.
	// A pass over noisy data takes about ten for each sample.
	WorkLimit float64
}

// Fit is a step function. It is Levels[i] from sample Starts[i] on.
// Starts[0] is 0, and neighbouring levels differ.
type Fit struct {
	Starts   []int
	Levels   []float64
	Jumps    int // as the Problem counts them
	Residual float64
}

// Count is the best that at most Jumps jumps can do.
type Count struct {
	Jumps           int
	Residual, Bound float64    // the least residual, and a lower bound on it
	Fit             func() Fit // takes a pass over the data, and may be called later
}

// Each visits the counts from 0 up, until visit returns false or more jumps cannot help.
func Each(ctx context.Context, p Problem, visit func(Count) bool) error {
	s, err := newSolver(ctx, p)
	if err != nil {
		return err
	}
	l := s.newLayers(nil)
	for {
		k := len(l.runs)
		fit := func() Fit { return s.fit(l.jumps(k)) }
		if !visit(Count{k, s.residual(l.least()), s.residual(s.rounding.below(l.least())), fit}) || !l.advance() {
			return s.err
		}
	}
}

// Best returns the best fit with at most k jumps, and a lower bound on the residual of any such fit.
func Best(ctx context.Context, p Problem, k int) (fit Fit, bound float64, err error) {
	if k < 0 {
		return Fit{}, 0, fmt.Errorf("steps: cannot make %d jumps", k)
	}
	s, err := newSolver(ctx, p)
	if err != nil {
		return Fit{}, 0, err
	}
	h := s.newHull()
	if k >= len(h.many.jumps) {
		h.few = h.many
	}
	if k == 0 || k >= len(h.many.jumps) {
		return s.fit(h.few.jumps), s.residual(s.rounding.below(h.few.cost)), nil
	}
	s.narrow(h, func(v vertex) bool { return len(v.jumps) > k }, func() bool { return s.meets(h.few, h.bound(k)) })
	best := h.few
	if v := s.splice(h, k); v.cost < best.cost {
		best = v
	}
	best, least := s.perfect(h, best, k)
	if errors.Is(s.err, ErrWorkLimit) {
		if v := s.thin(h.many, k, inf); len(v.jumps) <= k && v.cost < best.cost {
			best = v
		}
	}
	return s.fit(best.jumps), s.residual(least), s.err
}

// perfect improves a fit to the best with at most k jumps, and returns a lower bound on their cost.
func (s *solver) perfect(h *hull, best vertex, k int) (vertex, float64) {
	penalty := h.slope()
	// The rounding of a much larger penalty hides differences in cost.
	if gentle := best.cost / float64(k); penalty > 2*gentle && !s.meets(best, h.bound(k)) {
		s.touch(h, gentle)
	}
	if s.err != nil || s.meets(best, h.bound(k)) {
		return best, h.bound(k)
	}
	l := s.newLayers(s.newBand(penalty, k, s.rounding.above(best.cost)))
	for len(l.runs) < k && l.advance() {
		if l.least() < best.cost {
			best = vertex{l.jumps(len(l.runs)), l.least()}
		}
	}
	if s.err != nil {
		return best, h.bound(k)
	}
	return best, s.rounding.below(best.cost)
}

// meets reports whether a fit attains a lower bound, but for a few times the allowance for rounding.
func (s *solver) meets(v vertex, bound float64) bool {
	return v.cost <= bound*(1+max(8*s.rounding.relative, 1e-9))
}

// Fewest returns the best fit with the fewest jumps whose residual is within
// radius, and a count below which no fit is. The two counts agree unless there
// is an error, or a residual is within rounding of the radius.
//
// If no fit is within radius it returns the closest, and atLeast is len(Y)+1 if that is proven.
func Fewest(ctx context.Context, p Problem, radius float64) (fit Fit, atLeast int, err error) {
	if !(radius >= 0) {
		return Fit{}, 0, fmt.Errorf("steps: the radius is %g", radius)
	}
	s, err := newSolver(ctx, p)
	if err != nil {
		return Fit{}, 0, err
	}
	h, allowed := s.newHull(), s.cost(radius)
	// Levels are rounded, so a fit may miss where its cost does not.
	within := func(v vertex) bool {
		return v.cost <= s.rounding.above(allowed) && s.fit(v.jumps).Residual <= radius
	}
	refuted := func() int {
		return sort.Search(len(p.Y)+1, func(k int) bool { return h.bound(k) <= allowed })
	}
	if within(h.few) {
		return s.fit(nil), 0, nil
	}
	if h.bound(len(h.many.jumps)) > allowed {
		return s.fit(h.many.jumps), refuted(), nil
	}
	s.narrow(h, within, func() bool { return refuted() >= len(h.many.jumps) })
	best, atLeast := h.many, refuted()
	if atLeast > len(h.few.jumps) && atLeast < len(best.jumps) {
		if v := s.splice(h, atLeast); s.meets(v, h.bound(atLeast)) && within(v) {
			best = v
		}
	}
	if s.err == nil && atLeast < len(best.jumps) {
		l := s.newLayers(s.newBand(h.slope(), len(best.jumps)-1, s.rounding.above(allowed)))
		best, atLeast = l.fewest(best, atLeast, allowed, within)
	}
	if k := len(best.jumps); k > 0 && k == len(h.many.jumps) {
		if v, _ := s.perfect(h, best, k); v.cost < best.cost && within(v) {
			best = v
		}
	}
	if errors.Is(s.err, ErrWorkLimit) {
		if v := s.thin(best, atLeast, allowed); within(v) {
			best = v
		}
	}
	return s.fit(best.jumps), atLeast, s.err
}

// fewest tries each count below that of best, and raises atLeast past those that cost more than is allowed.
func (l *layers) fewest(best vertex, atLeast int, allowed float64, within func(vertex) bool) (vertex, int) {
	for k := 0; k < len(best.jumps); k++ {
		if k > 0 && !l.advance() {
			if l.err == nil && atLeast >= k {
				atLeast = len(best.jumps) // the band has nothing left
			}
			break
		}
		if l.least() == inf || l.rounding.below(l.least()) > allowed {
			if atLeast == k {
				atLeast++
			}
		} else if v := (vertex{l.jumps(k), l.least()}); within(v) {
			return v, atLeast
		}
	}
	return best, atLeast
}
