package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// slack is the relative excess at which a constraint is taken up. It is well
// inside what T allows, and well above rounding.
const slack = region.Rounding / 10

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

// enforce makes z feasible by the dual active-set method of Goldfarb and
// Idnani: it takes up the most violated constraint until none is left. The
// verdict is Inside when that succeeds, whatever the residual.
func (f *Fit) enforce() (changed bool, v Verdict) {
	for range 10 * (len(f.cols) + 10) {
		c, found := f.mostViolated()
		if !found {
			return changed, Inside
		}
		if f.meter.Stopped() {
			break
		}
		changed = true
		if !f.takeUp(c) {
			if !f.active.refutes(f.z) {
				break
			}
			return true, Blocked
		}
	}
	return changed, Unsure
}

// mostViolated returns the constraint, among those not held, that z exceeds most.
func (f *Fit) mostViolated() (worst constraint, found bool) {
	size, most := linalg.Norm(f.z), 0.0
	consider := func(row, position int, sign, value, limit float64) {
		excess := sign * (value - limit)
		if excess > most && excess > slack*(size+math.Abs(limit)) && !f.active.holds(row, position) {
			most, worst = excess, constraint{row: row, position: position, sign: sign, rhs: sign * limit}
		}
	}
	for p, j := range f.cols {
		if v := f.z[p]; v < f.t.Lower[j] {
			consider(-1, p, -1, v, f.t.Lower[j])
		} else if v > f.t.Upper[j] {
			consider(-1, p, 1, v, f.t.Upper[j])
		}
	}
	for i, v := range f.rowValues() {
		consider(i, -1, 1, v, f.t.RHS[i])
		if i < f.t.Equalities {
			consider(i, -1, -1, v, f.t.RHS[i])
		}
	}
	if most == 0 {
		return worst, false
	}
	f.describe(&worst)
	return worst, true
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

		blocker, step := a.firstToRelease(trade)
		if length > 0 {
			if full := max(c.excess(f.z), 0) / (length * length); full <= step {
				blocker, step = -1, full
			}
			f.factor.Solve(f.step)
			linalg.Axpy(-step, f.step, f.z)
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

// rowValues returns Bz, in scratch memory.
func (f *Fit) rowValues() []float64 {
	values := f.active.rows
	if len(values) > 0 {
		clear(values)
		for p, j := range f.cols {
			f.t.B.ColAxpy(j, f.z[p], values)
		}
	}
	return values
}

// meetsRows reports whether z meets the rows of B as closely as T asks.
func (f *Fit) meetsRows() bool {
	size := linalg.Norm(f.z)
	for i, v := range f.rowValues() {
		excess := v - f.t.RHS[i]
		if i < f.t.Equalities {
			excess = math.Abs(excess)
		}
		if excess > region.Rounding*(size+math.Abs(f.t.RHS[i])) {
			return false
		}
	}
	return true
}
