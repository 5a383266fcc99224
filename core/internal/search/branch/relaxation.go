package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// A round admits at most entrants, and a node has at most mostRounds.
const entrants, mostRounds = 8, 100

// relaxation minimises the residual at a node of the boxed tree, by an active-set method on a Cholesky
// factor. It only steers: whatever point it has, the residual there gives a true bound.
type relaxation struct {
	*box
	meter *work.Meter
	// active entries move along a piece, and pinned ones rest at a bound.
	active, pinned []piece
	factor         linalg.Triangle
	// price is the multiplier of the sum of the shares.
	price float64
	// slopes holds each candidate's product with the residual, as of the last pricing.
	slopes []float64

	pull, costs, worths []float64
	queue               []entry
}

// piece is an interval on which an entry uses cost·value of the shares.
type piece struct {
	entry
	from, to, cost float64
	products       []float64
}

// solve reports whether it ruled the node out. Otherwise it may have closed some of its open candidates.
func (r *relaxation) solve(l *lane, b *box, c *choice) bool {
	r.box, r.meter = b, l.meter
	r.load(c)
	for round := 0; round < mostRounds && !r.meter.Stopped(); round++ {
		r.settle(c.left)
		rss := r.findSlopes(c)
		surplus, threshold := r.bound(l, c, rss)
		if surplus > 0 {
			return true
		}
		r.screen(c, surplus+threshold)
		if rss < l.radius*l.radius && round > 0 || !r.admit(c) {
			break
		}
	}
	return false
}

// pieceOf returns the piece of a candidate on one side of 0, or the whole interval of a chosen one.
func (r *relaxation) pieceOf(c *choice, e entry, side float64) piece {
	p := piece{entry: e, from: r.lower[e.place], to: r.upper[e.place], products: r.column(e.place)}
	switch {
	case slices.Contains(c.chosen, e.place):
	case side > 0:
		p.from, p.cost = 0, 1/p.to
	default:
		p.to, p.cost = 0, 1/p.from
	}
	return p
}

// load starts from the node's point, scaled down to its shares.
func (r *relaxation) load(c *choice) {
	r.active, r.pinned = r.active[:0], r.pinned[:0]
	r.factor.Truncate(0)
	used := 0.0
	for _, e := range c.start {
		if _, open := slices.BinarySearch(c.open, e.place); e.value != 0 && (open && c.left > 0 || slices.Contains(c.chosen, e.place)) {
			if p := r.pieceOf(c, e, e.value); r.enter(p) {
				used += p.cost * p.value
			}
		}
	}
	for i, p := range r.active {
		if p.cost != 0 && used > float64(c.left) {
			r.active[i].value *= float64(c.left) / used
		}
	}
}

// enter makes an entry active, unless its column depends on the active ones.
func (r *relaxation) enter(p piece) bool {
	r.pull = r.pull[:0]
	for _, a := range r.active {
		r.pull = append(r.pull, p.products[a.place])
	}
	r.factor.SolveTrans(r.pull)
	r.charge(1)
	rest := p.products[p.place] - linalg.Dot(r.pull, r.pull)
	if !(rest > lsq.ImplicitResolution*p.products[p.place]) {
		return false
	}
	r.factor.Append(r.pull, math.Sqrt(rest))
	r.active = append(r.active, p)
	return true
}

func (r *relaxation) charge(passes int) { r.meter.Add(passes * len(r.active) * (len(r.active)/2 + 60)) }

// settle moves to the best point on the active pieces, and lets go of the entries that reach an end.
func (r *relaxation) settle(left int) {
	room := float64(left)
	r.pull, r.costs = r.pull[:0], r.costs[:0]
	for _, p := range r.active {
		slope := r.products[p.place]
		for _, others := range [...][]piece{r.active, r.pinned} {
			for i := range others {
				slope -= others[i].value * p.products[others[i].place]
			}
		}
		r.pull, r.costs, room = append(r.pull, slope), append(r.costs, p.cost), room-p.cost*p.value
	}
	for _, p := range r.pinned {
		room -= p.cost * p.value
	}
	r.factor.SolveTrans(r.pull)
	r.factor.SolveTrans(r.costs)
	for r.charge(20); ; r.charge(3) {
		k := len(r.active)
		pull, costs := r.pull[:k], r.costs[:k]
		if r.price = 0; linalg.Dot(costs, pull) > max(room, 0) {
			r.price = (linalg.Dot(costs, pull) - max(room, 0)) / linalg.Dot(costs, costs)
		}
		r.worths = append(r.worths[:0], pull...)
		move := r.worths
		linalg.Axpy(-r.price, costs, move)
		spent := linalg.Dot(costs, move)
		r.factor.Solve(move)
		length, blocker := r.advance(move)
		if blocker < 0 {
			return
		}
		linalg.Scale(1-length, pull)
		linalg.Axpy(length*r.price, costs, pull)
		r.factor.Delete(blocker)
		r.factor.Rotate(blocker, pull)
		r.factor.Rotate(blocker, costs)
		if room -= length * spent; r.active[blocker].value != 0 {
			r.pinned = append(r.pinned, r.active[blocker])
		}
		r.active = slices.Delete(r.active, blocker, blocker+1)
	}
}

// advance makes as much of a move as the pieces allow, and returns that share with the entry that blocks it, or −1.
func (r *relaxation) advance(move []float64) (length float64, blocker int) {
	length, blocker, end := 1.0, -1, 0.0
	for i := range r.active {
		p := &r.active[i]
		if to := p.value + length*move[i]; to < p.from || to > p.to {
			end = min(max(to, p.from), p.to)
			length, blocker = max((end-p.value)/move[i], 0), i
		}
	}
	for i := range r.active {
		r.active[i].value += length * move[i]
	}
	if blocker >= 0 {
		r.active[blocker].value = end
	}
	return length, blocker
}

// findSlopes sets the slopes, and returns the squared residual.
func (r *relaxation) findSlopes(c *choice) (rss float64) {
	r.slopes = append(r.slopes[:0], r.products...)
	for _, pieces := range [...][]piece{r.active, r.pinned} {
		for _, p := range pieces {
			linalg.Axpy(-p.value, p.products, r.slopes)
		}
	}
	r.meter.Add((len(r.active)+len(r.pinned))*len(r.slopes) + 40*len(c.open))
	rss = r.square
	for _, e := range r.point() {
		rss -= e.value * (r.products[e.place] + r.slopes[e.place])
	}
	return rss
}

// bound weighs the residual s of the relaxation against every x of the node. By the inequality
//
//	‖s‖·‖y − Ax‖ ≥ sᵀy − Σ xⱼ·aⱼᵀs,
//
// none is in T if surplus is positive. The sum is at most the worth of the chosen candidates
// and of the best open ones, of which threshold is the least.
func (r *relaxation) bound(l *lane, c *choice, rss float64) (surplus, threshold float64) {
	surplus, terms := r.square, r.residualTerms
	for _, e := range r.point() {
		surplus, terms = surplus-e.value*r.products[e.place], terms+math.Abs(e.value)*r.terms[e.place].most
	}
	for _, i := range c.chosen {
		surplus -= r.worth(i, r.slopes[i])
	}
	best := linalg.Zeros(r.worths, c.left) // falling
	for _, i := range c.open {
		if w := r.worth(i, r.slopes[i]); c.left > 0 && w > best[c.left-1] {
			at := c.left - 1
			for ; at > 0 && best[at-1] < w; at-- {
				best[at] = best[at-1]
			}
			best[at] = w
		}
	}
	if r.worths = best; c.left > 0 {
		threshold = best[c.left-1]
	}
	rounding := 10 * max(l.noise, lsq.Resolution) * terms * (terms + float64(len(c.chosen)+c.left+1)*r.reach)
	return surplus - linalg.NormOne(best) - rounding - l.radius*math.Sqrt(max(rss, 0)+rounding), threshold
}

// screen closes the candidates whose worth is under a level: taking one in place of the least of the best would rule the node out.
func (r *relaxation) screen(c *choice, level float64) {
	closed := func(i int) bool { return r.worth(i, r.slopes[i]) < level }
	if level > 0 {
		c.open = slices.DeleteFunc(slices.Clone(c.open), closed)
	}
}

// admit makes active the entries that gain most by leaving their rest, and reports whether there were any.
func (r *relaxation) admit(c *choice) (admitted bool) {
	const clearly = 1 + 1e-6
	floor := clearly*r.price + lsq.ImplicitResolution*r.square/100
	for i := len(r.pinned) - 1; i >= 0; i-- {
		if p := r.pinned[i]; (r.slopes[p.place]-r.price*p.cost)*p.value < r.price-floor && r.enter(p) {
			r.pinned, admitted = slices.Delete(r.pinned, i, i+1), true
		}
	}
	for _, e := range r.point() {
		r.slopes[e.place] = 0
	}
	r.queue = r.queue[:0]
	for _, i := range c.chosen {
		if r.worth(i, r.slopes[i]) > floor-r.price {
			r.queue = append(r.queue, entry{i, math.Inf(1)})
		}
	}
	for _, i := range c.open[:len(c.open)*min(c.left, 1)] {
		if w := r.worth(i, r.slopes[i]); w > floor {
			if r.queue = append(r.queue, entry{i, w}); len(r.queue) >= 4*entrants {
				r.sortQueue()
				floor = r.queue[len(r.queue)-1].value
			}
		}
	}
	r.sortQueue()
	for _, e := range r.queue {
		admitted = r.enter(r.pieceOf(c, entry{place: e.place}, r.slopes[e.place])) || admitted
	}
	return admitted
}

func (r *relaxation) sortQueue() {
	slices.SortFunc(r.queue, func(a, b entry) int { return cmp.Compare(b.value, a.value) })
	r.queue = r.queue[:min(len(r.queue), entrants)]
}

// point allocates the entries that are active or pinned.
func (r *relaxation) point() []entry {
	point := make([]entry, 0, len(r.active)+len(r.pinned))
	for _, pieces := range [...][]piece{r.pinned, r.active} {
		for _, p := range pieces {
			point = append(point, p.entry)
		}
	}
	return point
}
