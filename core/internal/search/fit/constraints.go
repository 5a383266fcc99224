package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

const (
	// takeUpShare is the share of its allowance at which a constraint is taken up:
	// well inside what T allows, and well above rounding.
	takeUpShare = 0.1
	// dust is the share of a step under which what it leaves of an entry may be its error.
	dust = 1e-6
)

// constraint is normalᵀz ≤ rhs on the support: sign times a row of B, or a bound.
type constraint struct {
	row        int // of B, or −1 for a bound
	position   int // of a bounded entry
	sign       float64
	equality   bool
	normal     []float64
	rhs        float64
	multiplier float64
}

func (c *constraint) excess(z []float64) float64 { return linalg.Dot(c.normal, z) - c.rhs }

// allowance returns by how much z may break the constraint: what T allows for the
// digits of the data, and the part of the rest that is really rounding.
func (c *constraint) allowance(z []float64) float64 {
	return verify.Allowance(c.rhs, takeUpShare*linalg.Terms(c.normal, z))
}

// enforce makes z feasible by the dual active-set method of Goldfarb and
// Idnani: it takes up the most violated constraint until none is left. The
// outcome is Inside when that succeeds, whatever the residual.
func (f *Fit) enforce() (changed bool, o Outcome) {
	f.active.excused = f.active.excused[:0]
	for range 10 * (len(f.cols) + len(f.t.RHS) + 10) {
		c, found := f.mostViolated()
		if !found {
			return changed, Inside
		}
		if f.meter.Stopped() {
			break
		}
		excused := len(f.active.excused)
		if !f.takeUp(c) {
			return true, Blocked
		}
		changed = changed || len(f.active.excused) == excused
	}
	return changed, Unsure
}

// mostViolated returns the constraint, among those not held or excused, that z exceeds most.
func (f *Fit) mostViolated() (worst constraint, found bool) {
	most := lsq.Rounding * f.move
	consider := func(row, position int, sign, value, limit float64) {
		if excess := sign * (value - limit); excess > most && !f.active.holds(row, position) {
			most, worst, found = excess, constraint{row: row, position: position, sign: sign, rhs: sign * limit}, true
		}
	}
	for p, j := range f.cols {
		if v := f.z[p]; v < f.t.Lower[j]-lsq.Rounding*math.Abs(v) {
			consider(-1, p, -1, v, f.t.Lower[j])
		} else if v > f.t.Upper[j]+lsq.Rounding*math.Abs(v) {
			consider(-1, p, 1, v, f.t.Upper[j])
		}
	}
	for _, closely := range [...]bool{false, true} {
		if !closely || !found {
			f.eachBrokenRow(closely, func(i int, v float64) { consider(i, -1, math.Copysign(1, v-f.t.RHS[i]), v, f.t.RHS[i]) })
		}
	}
	if found {
		f.describe(&worst)
	}
	return worst, found
}

// eachBrokenRow visits the rows of B that z breaks by enough to take up, with their
// values. Unless it looks closely, it takes ‖z‖ for a row's terms, which is quick and no less.
func (f *Fit) eachBrokenRow(closely bool, visit func(i int, value float64)) {
	values := f.active.rows
	if len(values) == 0 {
		return
	}
	clear(values)
	for p, j := range f.cols {
		f.t.B.ColAxpy(j, f.z[p], values)
	}
	var terms []float64
	size := linalg.Norm(f.z)
	for i, v := range values {
		excess := f.t.Excess(i, f.t.RHS[i]-v) / takeUpShare
		if closely && terms == nil && excess > verify.Allowance(f.t.RHS[i], 0) {
			terms = make([]float64, len(values))
			for p, j := range f.cols {
				linalg.EachEntry(f.t.B, j, func(i int, b float64) { terms[i] += math.Abs(b * f.z[p]) })
			}
		}
		if terms != nil {
			size = terms[i]
		}
		if excess > verify.Allowance(f.t.RHS[i], size) {
			visit(i, v)
		}
	}
}

// describe fills in the normal of c.
func (f *Fit) describe(c *constraint) {
	c.normal = make([]float64, len(f.cols))
	if c.row < 0 {
		c.normal[c.position] = c.sign
		return
	}
	c.equality = c.row < f.t.Equalities
	unit := f.active.rows
	clear(unit)
	unit[c.row] = c.sign
	for p, j := range f.cols {
		c.normal[p] = f.t.B.ColDot(j, unit)
	}
}

// takeUp moves z until c is tight, releasing each held constraint whose
// multiplier falls to 0 on the way. If c cannot be met it returns false, and
// the multipliers are then a certificate of that.
func (f *Fit) takeUp(c constraint) bool {
	a := &f.active
	normal := slices.Clone(c.normal)
	f.factor.SolveTrans(normal)
	for {
		f.charge(6)
		f.step = append(f.step[:0], normal...)
		trade, length := a.split(c, f.step)
		if length == 0 && c.multiplier == 0 && a.excuse(c, normal, trade, f.z) {
			return true
		}

		blocker, step := a.firstToRelease(trade)
		if length > 0 {
			if full := max(c.excess(f.z), 0) / (length * length); full <= step {
				blocker, step = -1, full
			}
			f.factor.Solve(f.step)
			linalg.Axpy(-step, f.step, f.z)
			f.move = max(f.move, step*linalg.Norm(f.step))
		} else if blocker < 0 {
			a.certify(c, trade)
			return false
		}
		c.multiplier += step
		for i := range a.held {
			a.held[i].multiplier -= step * trade[i]
		}
		if blocker < 0 {
			a.hold(c, normal)
			return true
		}
		a.release(blocker)
	}
}

// snap puts z exactly on the bounds that it meets or crosses by rounding.
func (f *Fit) snap() {
	for _, c := range f.active.held {
		if c.row < 0 {
			f.z[c.position] = c.sign * c.rhs
		}
	}
	for p, j := range f.cols {
		f.z[p] = min(max(f.z[p], f.t.Lower[j]), f.t.Upper[j])
	}
}

// tidy snaps z, and reports whether it then breaks no row. If it does break one, the
// dust is cleared: steps shrink an entry that a row pins at 0, but never get there.
func (f *Fit) tidy() (met bool) {
	breaks := func() (broken bool) {
		f.eachBrokenRow(true, func(int, float64) { broken = true })
		return broken
	}
	if f.snap(); !breaks() {
		return true
	}
	for p, j := range f.cols {
		if math.Abs(f.z[p]) <= dust*f.move && !f.t.Forced(j) {
			f.z[p] = 0
		}
	}
	return !breaks()
}

// prices returns the multipliers of the rows of B, in scratch memory.
func (f *Fit) prices() []float64 {
	prices := f.active.rows
	clear(prices)
	for _, c := range f.active.held {
		if c.row >= 0 {
			prices[c.row] += c.sign * c.multiplier
		}
	}
	return prices
}
