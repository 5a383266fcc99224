package steps

import "slices"

// vertex is a fit on the lower convex hull of cost against count.
type vertex struct {
	jumps []int
	cost  float64
}

// tangent says that every fit has cost + penalty·jumps ≥ least.
type tangent struct{ penalty, least float64 }

// hull is what a search on the penalty has found: fits on both sides of a
// target, and lower bounds at every count.
type hull struct {
	few, many vertex
	tangents  []tangent
}

// bound returns at most the least cost with k jumps.
func (h *hull) bound(k int) (cost float64) {
	for _, t := range h.tangents {
		cost = max(cost, t.least-t.penalty*float64(k)*(1+4*roundoff))
	}
	return cost
}

// slope is the penalty at which few and many tie.
func (h *hull) slope() float64 {
	return max(0, h.few.cost-h.many.cost) / float64(max(1, len(h.many.jumps)-len(h.few.jumps)))
}

// newHull starts from the fits with no jump and with every jump.
func (s *solver) newHull() *hull {
	every := make([]int, len(s.blocks)-s.firstJump())
	for i := range every {
		every[i] = i + s.firstJump()
	}
	h := &hull{few: s.vertex(nil), many: s.vertex(every)}
	h.tangents = []tangent{{0, s.rounding.below(h.many.cost)}}
	return h
}

func (s *solver) vertex(jumps []int) vertex {
	cost, to := 0.0, len(s.blocks)
	for _, from := range slices.Backward(jumps) {
		cost, to = cost+pooled(s.blocks[from:to]).cost, from
	}
	return vertex{jumps, cost + s.opening[to]}
}

// narrow moves few and many together until they are neighbours on the hull,
// or settled. A vertex replaces many if isMany says so, and otherwise few.
func (s *solver) narrow(h *hull, isMany func(vertex) bool, settled func() bool) {
	for !settled() {
		jumps := s.touch(h, h.slope())
		if len(jumps) <= len(h.few.jumps) || len(jumps) >= len(h.many.jumps) {
			return
		}
		if v := s.vertex(jumps); isMany(v) {
			h.many = v
		} else {
			h.few = v
		}
	}
}

// touch adds the tangent at a penalty, and returns the jumps of the fit that attains it.
func (s *solver) touch(h *hull, penalty float64) (jumps []int) {
	t := s.penalise(s.blocks, s.opening, penalty)
	if s.err != nil {
		return nil
	}
	h.tangents = append(h.tangents, tangent{penalty, s.rounding.below(t.cost[len(s.blocks)])})
	for at := t.from[len(s.blocks)]; at >= 0; at = t.from[at] {
		jumps = append(jumps, int(at))
	}
	slices.Reverse(jumps)
	return jumps
}

// penalise returns the least cost + penalty·jumps up to each position.
func (s *solver) penalise(blocks []pool, opening []float64, penalty float64) *table {
	t := newTable(opening)
	if s.tree != nil {
		s.penaliseSorted(t, penalty, window{s.firstJump(), len(blocks)})
		return t
	}
	e := envelope{bottom: s.bottom, top: s.top}
	for i := 0; i < len(blocks) && s.spend(len(e.pieces)); i++ {
		if t.cost[i] < inf {
			e.offer(t.cost[i]+penalty, i)
		}
		if cost, from := e.extend(&blocks[i]); cost < t.cost[i+1] {
			t.cost[i+1], t.from[i+1] = cost, int32(from)
		}
	}
	return t
}

// newBand returns a band that keeps every fit with at most so many jumps and
// so much cost. Sorted blocks have none.
func (s *solver) newBand(penalty float64, jumps int, cost float64) *band {
	if s.tree != nil {
		return nil
	}
	reversed := slices.Clone(s.blocks)
	slices.Reverse(reversed)
	rest := s.penalise(reversed, openingCosts(reversed, false, false), penalty).cost
	rest[0] = 0
	slices.Reverse(rest)
	return &band{s.rounding.above(s.rounding.above(cost + penalty*float64(jumps))), penalty, rest}
}

// splice returns a fit with k jumps, a count between those of few and many:
// the start of many and the end of few, joined where a step of many lies within one of few.
// On sorted blocks it is on the hull if they are neighbours there.
func (s *solver) splice(h *hull, k int) vertex {
	few, many := h.few.jumps, h.many.jumps
	extra, i := k-len(few), 0
	for i < len(few) && many[i+extra] > few[i] {
		i++
	}
	return s.vertex(slices.Concat(many[:i+extra], few[i:]))
}
