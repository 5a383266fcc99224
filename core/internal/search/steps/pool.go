package steps

import "math"

// level is the unevaluated sum hi + lo. Differences of levels stay accurate
// however large an offset the data has.
type level struct{ hi, lo float64 }

func (a level) minus(b level) float64 { return (a.hi - b.hi) + (a.lo - b.lo) }

func (a level) plus(d float64) level {
	d += a.lo
	hi := a.hi + d
	part := hi - a.hi
	return level{hi, (a.hi - (hi - part)) + (d - part)}
}

// pool stands for some samples. Fitting them by μ costs cost + weight·(μ − mean)².
type pool struct {
	mean         level
	weight, cost float64
}

func (p *pool) at(mu float64) float64 {
	d := p.mean.minus(level{hi: mu})
	return p.cost + p.weight*d*d
}

// absorb adds the samples of q, which must have some. Only positive terms are
// summed and the mean moves from the heavier side, so the cost at every μ has
// a relative error of a few roundings.
func (p *pool) absorb(q *pool) {
	weight := p.weight + q.weight
	d := q.mean.minus(p.mean)
	heavier := p.weight
	var move float64
	if heavier >= q.weight {
		move = d * (q.weight / weight)
	} else {
		heavier, p.mean = q.weight, q.mean
		move = -d * (p.weight / weight)
		d = -d
	}
	p.mean = p.mean.plus(move)
	p.cost += q.cost + heavier*move*d
	p.weight = weight
}

func pooled(pools []pool) (p pool) {
	for i := range pools {
		p.absorb(&pools[i])
	}
	return p
}

const roundoff = 0x1p-53

// rounding bounds the error of the root of a cost that was built up sample by sample.
type rounding struct{ relative, absolute float64 }

// newRounding is for n samples below 1 with weights below 1. A sample changes
// a cost by under 32 roundings, pruning included, and a level by a few of its low part.
func newRounding(n int) rounding {
	steps := float64(n + 16)
	return rounding{16 * roundoff * steps, 16 * roundoff * roundoff * steps * math.Sqrt(steps)}
}

// below returns at most the true value of a computed cost.
func (r rounding) below(cost float64) float64 {
	root := max(0, math.Sqrt(cost)*(1-r.relative)-r.absolute)
	return root * root
}

// above returns a cost for which below gives more than the argument.
func (r rounding) above(cost float64) float64 {
	root := (math.Sqrt(cost) + 2*r.absolute) * (1 + 2*r.relative)
	return root * root
}
