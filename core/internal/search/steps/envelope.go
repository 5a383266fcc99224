package steps

import "math"

// piece is a last step that begins at block from. It is the best one for the
// levels between the previous piece's top and its own. Its cost includes the steps before.
type piece struct {
	pool
	top  level
	from int
}

// envelope is the least cost so far as a function of the last level. A start
// that is best at no level never will be, and is dropped: functional pruning.
type envelope struct {
	bottom, top   level
	pieces, spare []piece
}

// offer lets a step begin at block from, after steps that cost so much.
func (e *envelope) offer(cost float64, from int) {
	out := e.spare[:0]
	yield := func(top level) {
		if last := len(out) - 1; last >= 0 && out[last].from == from {
			out[last].top = top
		} else {
			out = append(out, piece{pool{cost: cost}, top, from})
		}
	}
	if len(e.pieces) == 0 {
		yield(e.top)
	}
	bottom := e.bottom
	for i := range e.pieces {
		p := &e.pieces[i]
		low, high, room := bottom.minus(p.mean), p.top.minus(p.mean), cost-p.cost
		bottom = p.top
		losesLow, losesHigh := p.weight*low*low >= room, p.weight*high*high >= room
		if room <= 0 || losesLow && low >= 0 || losesHigh && high <= 0 {
			yield(p.top)
			continue
		}
		if losesLow {
			yield(p.mean.plus(-math.Sqrt(room / p.weight)))
		}
		out = append(out, *p)
		if losesHigh {
			out[len(out)-1].top = p.mean.plus(math.Sqrt(room / p.weight))
			yield(p.top)
		}
	}
	e.pieces, e.spare = out, e.pieces
}

// extend adds a block to the last step, and returns the least cost and where its last step begins.
func (e *envelope) extend(block *pool) (cost float64, from int) {
	cost = math.Inf(1)
	for i := range e.pieces {
		p := &e.pieces[i]
		if p.absorb(block); p.cost < cost {
			cost, from = p.cost, p.from
		}
	}
	return cost, from
}
