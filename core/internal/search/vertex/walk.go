// Package vertex looks for a sparse point of a T that is a polyhedron, among its vertices. It
// minimises wᵀ|x| again and again, with other weights and with some entries barred, by a
// simplex method that goes on from the last vertex. It only proposes points: nothing here is checked.
package vertex

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// largestTableau is the most entries that a tableau may have.
	largestTableau = 1 << 24
	// stalePivots is the number of pivots after which it is built afresh.
	stalePivots = 3000
	// dear is the cost, in nonzeros, of a variable that a kick is to remove.
	dear = 1e4
	// paidFor is the discount on the variables in use.
	paidFor = 30
	// ε falls by a factor in each round of reweighting: so many at first, and at most so many after a kick.
	fall, firstRounds, laterRounds = 0.3, 8, 3
	// warmth is the typical rise in the count that the walk accepts.
	warmth = 0.7
)

// Walk goes from one sparse vertex to another.
type Walk struct {
	*polyhedron
	// now is being pivoted, and home is the basis from which kicks start.
	now, home *simplex
	meter     *work.Meter
	random    *rand.Rand
	scale     float64

	limit float64
	// warmWork and coldWork are the typical work of a solve from the last vertex, and from 0.
	warmWork, coldWork float64
	// sizes has each variable's size when it was last nonzero, or 0. A variable costs its
	// count over that size, which would make wᵀ|x| the count if it came back as it was.
	sizes, weights []float64
	// needed marks the variables that no point seems to do without.
	needed []bool
}

// New returns a walk over the points of T that have Ax = y and are not far larger than scale,
// or nil if they are too many to tabulate.
func New(t *region.Set, scale float64, meter *work.Meter, random *rand.Rand) *Walk {
	if stored := t.A.Stored() + t.B.Stored(); stored > largestTableau || !meter.Affords(6*stored) {
		return nil
	}
	p := reduce(t, meter)
	n := len(p.lumps)
	if n == 0 || len(p.rows)*n > largestTableau || !meter.Affords(2*len(p.rows)*n) {
		return nil
	}
	w := &Walk{
		polyhedron: p, now: newSimplex(p, meter), home: newSimplex(p, meter), meter: meter, random: random, scale: scale,
		sizes: make([]float64, n), weights: make([]float64, n), needed: make([]bool, n),
	}
	for v, l := range p.lumps {
		w.needed[v] = l.lower > 0 || l.upper < 0 || l.counted == 0
	}
	return w
}

// Size returns the number of entries in the tableau.
func (w *Walk) Size() int { return len(w.rows) * len(w.lumps) }

// Run reweights with a falling ε. Then it kicks, over and over, until the meter reads limit or it has been
// idle for patience times the square of the number of variables that might go. It shows visit each vertex
// with a count under toBeat, and takes the count that is then to be beaten.
func (w *Walk) Run(limit, patience float64, toBeat int, visit func(x []float64) int) {
	w.limit = limit
	var home []float64
	for values, idle := w.anneal(), 0.0; ; values, idle = w.kick(home), idle+1 {
		if count := w.count(values); values != nil {
			if before := toBeat; count < toBeat {
				if toBeat = visit(w.expand(values)); toBeat < before {
					idle = 0
				}
			}
			// A slightly denser vertex is accepted too, so that the walk can cross ridges.
			if home == nil || float64(count-w.count(home)) <= warmth*w.random.ExpFloat64() {
				home = values
				w.home.copyFrom(w.now)
			}
		}
		if free := float64(len(w.movable(home))); idle >= patience*free*free || toBeat == 0 || !w.meter.Within(limit) {
			return
		}
	}
}

func (w *Walk) movable(values []float64) []int {
	return slices.DeleteFunc(linalg.Support(values), func(v int) bool { return w.needed[v] })
}

// solve returns the vertex for the weights, or nil. Where rows lie close together, as a filter's
// do, the primal method visits them one by one, and a start from 0 may be the cheaper.
func (w *Walk) solve() (values []float64) {
	start := w.meter.Spent
	if w.coldWork > 0 && w.warmWork <= w.coldWork && w.now.pivots < stalePivots {
		values = w.now.solve(w.weights, false, min(w.limit, start+5*w.coldWork))
		w.warmWork += (w.meter.Spent - start - w.warmWork) / 4
	}
	if start = w.meter.Spent; values == nil {
		values = w.now.solve(w.weights, true, w.limit)
		w.coldWork += (w.meter.Spent - start - w.coldWork) / 4
		w.coldWork, w.warmWork = max(w.coldWork, (w.meter.Spent-start)/2), 0.95*w.warmWork
	}
	for _, v := range linalg.Support(values) {
		w.sizes[v] = math.Abs(values[v])
	}
	return values
}

// weigh gives variable v the weight at which it costs its count at the given size.
func (w *Walk) weigh(v int, size float64) {
	if w.weights[v] = float64(w.lumps[v].counted) / size; w.needed[v] {
		w.weights[v] = 1 / (dear * max(size, w.scale))
	}
}

// anneal reweights from ℓ1 with the weights 1/(|x| + ε), as ε falls. It returns the sparsest vertex on the way.
func (w *Walk) anneal() (sparsest []float64) {
	values, eps := make([]float64, len(w.weights)), w.scale
	for range firstRounds {
		for v, value := range values {
			w.weigh(v, math.Abs(value)+eps)
		}
		if values, eps = w.solve(), eps*fall; values == nil {
			break
		}
		if sparsest == nil || w.count(values) < w.count(sparsest) {
			sparsest = values
		}
	}
	return sparsest
}

// kick bars one or two variables of home, finds the cheapest way to do without them, and reweights from there.
func (w *Walk) kick(home []float64) []float64 {
	if w.warmWork <= w.coldWork && w.home.pivots < stalePivots/2 {
		w.now.copyFrom(w.home)
	}
	movable, barred := w.movable(home), make([]int, 1+w.random.IntN(3)/2)
	for i := range barred {
		barred[i] = movable[w.random.IntN(len(movable))]
	}
	eps := linalg.MedianPositive(w.sizes) * math.Exp(w.random.NormFloat64()) / 2
	reweigh := func(values []float64, jitter, discount float64) []float64 {
		w.reweigh(values, eps, jitter, discount)
		for _, v := range barred {
			w.weights[v] = dear / math.Abs(home[v])
		}
		eps *= fall
		return w.solve()
	}
	// What is in use is paid for, so half of the kicks let it grow for next to nothing.
	values := reweigh(home, 0.3+w.random.Float64(), math.Pow(paidFor, float64(w.random.IntN(2))))
	if values == nil || !slices.ContainsFunc(barred, func(v int) bool { return values[v] == 0 }) {
		w.needed[barred[0]] = values != nil && len(barred) == 1
		return nil
	}
	for range laterRounds {
		next := reweigh(values, 0.1, 1)
		if next == nil || w.count(next) >= w.count(values) {
			break
		}
		values = next
	}
	return values
}

// reweigh sets the weights from a vertex, each with a random factor. Those of its nonzeros are divided by discount.
func (w *Walk) reweigh(values []float64, eps, jitter, discount float64) {
	for v, value := range values {
		size := cmp.Or(discount*math.Abs(value), min(w.sizes[v], eps), eps)
		w.weigh(v, size*math.Exp(jitter*w.random.NormFloat64()))
	}
	w.meter.Add(200 * len(values))
}
