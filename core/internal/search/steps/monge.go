package steps

// tree pools any range of blocks in logarithmic time, without the cancellation
// of prefix sums. Node i pools nodes 2i and 2i+1, and the blocks are the second half.
type tree []pool

func newTree(blocks []pool) tree {
	t := make(tree, 2*len(blocks))
	copy(t[len(blocks):], blocks)
	for i := len(blocks) - 1; i > 0; i-- {
		t[i] = pooled(t[2*i : 2*i+2])
	}
	return t
}

func (t tree) span(from, to int) (p pool) {
	for from, to = from+len(t)/2, to+len(t)/2; from < to; from, to = (from+1)/2, to/2 {
		if from%2 == 1 {
			p.absorb(&t[from])
		}
		if to%2 == 1 {
			p.absorb(&t[to-1])
		}
	}
	return p
}

// window is the positions from first to last, both included.
type window struct{ first, last int }

// relaxSorted lowers next.cost[t], for each t in ends, to the least of
// before[i] + penalty + the cost of one step from i to t, for i < t in starts.
//
// On sorted blocks that cost is a Monge array, so the best i rises with t and
// the middle end divides the starts. Starts that tie within rounding go to both sides.
func (s *solver) relaxSorted(next *table, before []float64, penalty float64, starts, ends window) {
	if ends.first > ends.last || s.err != nil {
		return
	}
	t := (ends.first + ends.last) / 2
	last := min(starts.last, t-1)
	step := s.tree.span(last+1, t)
	best, tied := last, window{last, last}
	least := inf
	for i := last; i >= starts.first; i-- {
		step.absorb(&s.blocks[i])
		cost := before[i] + penalty + step.cost
		s.costs[i] = cost
		if cost < least {
			least, best = cost, i
		}
	}
	nearly := s.rounding.above(least)
	for s.costs[tied.last] > nearly {
		tied.last--
	}
	for tied.first = starts.first; s.costs[tied.first] > nearly; {
		tied.first++
	}
	if least < next.cost[t] {
		next.cost[t], next.from[t] = least, int32(best)
	}
	s.spend(last - starts.first + 8)
	s.relaxSorted(next, before, penalty, window{starts.first, tied.last}, window{ends.first, t - 1})
	s.relaxSorted(next, before, penalty, window{tied.first, starts.last}, window{t + 1, ends.last})
}

// penaliseSorted completes the table over a window: its first half, the steps
// from there into the second half, and then the second half.
func (s *solver) penaliseSorted(t *table, penalty float64, w window) {
	if w.first >= w.last || s.err != nil {
		return
	}
	middle := (w.first + w.last) / 2
	s.penaliseSorted(t, penalty, window{w.first, middle})
	s.relaxSorted(t, t.cost, penalty, window{w.first, middle}, window{middle + 1, w.last})
	s.penaliseSorted(t, penalty, window{middle + 1, w.last})
}
