package swap

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/lsq"
)

// The tableau only steers: the fit confirms whatever it finds.
const (
	// dependent is the squared distance from the support's span under which a column
	// cannot enter. Hundreds of pivots gather more error than one factorisation.
	dependent = 1000 * lsq.ImplicitResolution * lsq.ImplicitResolution
	// wellApart is the same for a column that enters at random, and safelyApart for
	// one that enters before another has left.
	wellApart, safelyApart = 1e3 * dependent, 1e5 * dependent
	// drift is the share of rss that those pivots may be off by, beside the rounding of ‖y‖².
	drift = 1e-9
	// leastBreach is the cost under which a broken constraint is rounding.
	leastBreach = 1e-18
)

// noise returns the change in rss that rounding may cause.
func (t *tableau) noise() float64 { return drift*math.Abs(t.rss) + lsq.Resolution }

// mayEnter reports whether column v may join the support with the given value.
func (t *tableau) mayEnter(v int, value float64) bool {
	return t.position[v] < 0 && t.sys.t.Allows(t.sys.pool[v], value)
}

// settle restores the constraints after a change of support: it drops variables
// of the wrong sign, and takes up the constraints that are broken. It reports
// whether it finished.
func (t *tableau) settle() bool {
	if !t.sys.constrained() {
		return true
	}
	for range 20 + 2*len(t.basic) {
		if p := t.wrongSign(); p >= 0 {
			t.leave(p)
		} else if v := t.broken(); v >= 0 {
			t.enter(v)
		} else {
			return true
		}
	}
	return false
}

// wrongSign returns the position of the variable furthest on the wrong side of 0, or −1.
func (t *tableau) wrongSign() int {
	worst, most := -1, 0.0
	for p, v := range t.basic {
		if t.sys.sign[v]*t.z[p] < 0 && math.Abs(t.h[p][p]) > dependent {
			if c := math.Abs(t.cost(p)); c > most {
				worst, most = p, c
			}
		}
	}
	return worst
}

// broken returns the multiplier of the constraint that costs most to meet, or −1.
func (t *tableau) broken() int {
	worst, most := -1, leastBreach
	for v := len(t.sys.pool); v < len(t.slope); v++ {
		slack := t.slope[v]
		if t.position[v] < 0 && (slack < 0 || t.sys.sign[v] == 0) && slack*slack > -most*t.curvature[v] && t.curvature[v] < 0 {
			worst, most = v, -slack*slack/t.curvature[v]
		}
	}
	return worst
}

// bestAddition returns the column that lowers rss most and is not barred, or −1.
func (t *tableau) bestAddition(barred []bool) int {
	best, most := -1, 0.0
	n := len(t.sys.pool)
	curvature := t.curvature[:n]
	for v, c := range t.slope[:n] {
		if d := curvature[v]; c*c > most*d && d > dependent && !barred[v] && t.mayEnter(v, c) {
			best, most = v, c*c/d
		}
	}
	t.sys.meter.Add(n * scalarCost)
	return best
}

// cheapest returns the position of the column that costs least to drop and is not barred, or −1.
func (t *tableau) cheapest(barred []bool) int {
	best, least := -1, math.Inf(1)
	for p, v := range t.basic {
		if t.movable(p) && !barred[v] && t.cost(p) < least {
			best, least = p, t.cost(p)
		}
	}
	return best
}

// bestSwap returns the column that best replaces position p, or −1 if none
// lowers rss. Once p has left, column v has slope + w·z/h and curvature + w²/h.
func (t *tableau) bestSwap(p int, barred []bool) int {
	n := len(t.sys.pool)
	slope, curvature := t.slope[:n], t.curvature[:n]
	inverse := 1 / t.h[p][p]
	shift := t.z[p] * inverse
	best, most := -1, t.cost(p)+t.noise()
	for v, w := range t.row(p)[:n] {
		c, d := slope[v]+w*shift, curvature[v]+w*w*inverse
		if c*c <= most*d || !(d > dependent) || barred[v] || !t.mayEnter(v, c) {
			continue
		}
		gain := c * c / d
		if t.sys.signed {
			gain -= t.signCost(p, v, c/d, d)
		}
		if gain > most {
			best, most = v, gain
		}
	}
	t.sys.meter.Add(n * scalarCost)
	return best
}

// signCost returns a lower bound on what it costs to keep the signs of the other
// columns when v replaces position p, with the given value and curvature.
func (t *tableau) signCost(p, v int, value, curvature float64) float64 {
	n, h := len(t.slope), t.h[p]
	inverse, most := 1/h[p], 0.0
	for q, b := range t.basic {
		share := h[q] * inverse
		w := t.w[q*n+v] - share*t.w[p*n+v]
		if z := t.z[q] - share*t.z[p] - w*value; t.sys.sign[b]*z < 0 && q != p && t.sys.isColumn(b) {
			most = max(most, z*z/(t.h[q][q]-share*h[q]+w*w/curvature))
		}
	}
	t.sys.meter.Add(3 * len(t.basic) * scalarCost)
	return most
}

// resize drops or adds columns greedily until there are size of them, or none
// helps, leaving barred columns as they are. It reports whether the constraints hold.
func (t *tableau) resize(size int, barred []bool) bool {
	settled := t.settle()
	for t.size > size && !t.sys.meter.Stopped() {
		p := t.cheapest(barred)
		if p < 0 {
			return false
		}
		t.leave(p)
		settled = t.settle()
	}
	// An addition may push others out, so the attempts are limited.
	for tries := 2*(size-t.size) + 2; t.size < size && tries > 0 && !t.sys.meter.Stopped(); tries-- {
		v := t.bestAddition(barred)
		if v < 0 {
			break
		}
		t.enter(v)
		settled = t.settle()
	}
	return settled && t.size <= size
}
