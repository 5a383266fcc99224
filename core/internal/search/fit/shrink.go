package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

const (
	// ridge is the most that damping adds to the cost of an entry of size 1.
	ridge = lsq.Damping * lsq.Damping
	// costError is the relative error that downdating may leave in a cost.
	costError = 0.01
	// cancellation is the fall at which a downdated inverse has lost too many digits for that.
	cancellation = 1e-7
)

// member is what Shrink knows of a column of the support.
type member struct {
	col   int
	value float64
	// inverse is the column's diagonal entry of (A_SᵀA_S)⁻¹, kept by downdating,
	// and fresh is its value when last computed in full.
	inverse, fresh float64
	// needed says that the support cannot do without the column; nor then can a subset.
	needed bool
}

// cost returns the rise in the squared residual that dropping the column
// causes. With constraints it is a lower bound.
func (m member) cost() float64 { return m.value * m.value / m.inverse }

// Shrink drops the cheapest column while a point of T remains on the rest, and
// returns the fit on what is left. The last outcome must have been Inside. If
// the context ends, the result is the last point found.
func (f *Fit) Shrink() goal.Point {
	if f.t.Atoms.Grouped() {
		return f.shrinkGroups()
	}
	members := make([]member, len(f.cols))
	for p, j := range f.cols {
		members[p] = member{col: j, value: f.z[p], needed: f.t.Holds(j)}
	}
	f.invert(members)
	var h []float64
	radius := f.judge.Radius()
	for rss := f.rss; !f.meter.Stopped(); {
		p := f.cheapest(members, radius*radius-rss)
		if p < 0 {
			break
		}
		h = append(h[:0], f.inverseColumn(p)...)
		refactored := f.remove(p)
		if dropped := members[p]; f.solve(nil, true) != Inside {
			dropped.needed = true
			if members = append(slices.Delete(members, p, p+1), dropped); !f.meter.Stopped() {
				f.add(dropped.col)
			}
			continue
		}
		var cancelled bool
		if members, cancelled = downdate(members, p, h); cancelled || refactored {
			f.invert(members)
		}
		rss = f.rss
		for p := range members {
			members[p].value = f.z[p]
		}
	}
	x := make([]float64, len(f.t.Lower))
	for _, m := range members {
		x[m.col] = m.value + 0 // not −0
	}
	return f.finish(x)
}

// finish returns the fit on the support or, if that fails, the last point of T that was found there.
func (f *Fit) finish(last []float64) goal.Point {
	if f.Solve() == Inside {
		if found := f.Point(); found.Fits {
			return found
		}
	}
	return f.judge.Point(last)
}

// cheapest returns the position of the cheapest column that may fit in room, or
// −1. Of columns that tie, such as twins, the last goes first.
func (f *Fit) cheapest(members []member, room float64) int {
	best, least := -1, math.Inf(1)
	for p, m := range slices.Backward(members) {
		if !m.needed && f.factor.Damped(p) && f.storage == lsq.Implicit && len(f.active.held) == 0 {
			return p // nothing has a use for this dependent column, so its value is only rounding over the ridge
		}
		room += 2 * ridge * m.value * m.value
		if c := m.cost(); !m.needed && c < (1-costError)*least {
			best, least = p, c
		}
	}
	if least > room*(1+2*costError) {
		return -1
	}
	return best
}

// invert computes the diagonal of (RᵀR)⁻¹.
func (f *Fit) invert(members []member) {
	for p := range members {
		if p%64 == 0 && f.meter.Stopped() {
			return
		}
		f.step = linalg.Zeros(f.step, len(members))
		f.step[p] = 1
		f.factor.SolveTrans(f.step)
		members[p].inverse = linalg.Dot(f.step[p:], f.step[p:])
		members[p].fresh = members[p].inverse
	}
	k := len(members)
	f.meter.Add(k * k * (k/6 + callCost/2))
}

// inverseColumn returns column p of (RᵀR)⁻¹, in scratch memory.
func (f *Fit) inverseColumn(p int) []float64 {
	f.step = linalg.Zeros(f.step, len(f.cols))
	f.step[p] = 1
	f.factor.SolveTrans(f.step)
	f.factor.Solve(f.step)
	f.charge(1)
	return f.step
}

// downdate removes position p from members, given its column h of the inverse. It reports whether digits were lost.
func downdate(members []member, p int, h []float64) (rest []member, cancelled bool) {
	for i := range members {
		members[i].inverse -= h[i] * h[i] / h[p]
		cancelled = cancelled || i != p && members[i].inverse < cancellation*members[i].fresh
	}
	return slices.Delete(members, p, p+1), cancelled
}

// Costs returns, in increasing order, how much the squared residual of the last
// fit rises, at least, when each counted atom is dropped alone. The separation
// is the least distance of a column from the span of the others, or 1 with groups.
func (f *Fit) Costs() (costs []float64, separation float64) {
	if f.t.Atoms.Grouped() {
		for _, g := range slices.DeleteFunc(f.Atoms(), f.t.Atoms.Kept) {
			costs = append(costs, f.Cost(g))
		}
		slices.Sort(costs)
		return costs, 1
	}
	members := make([]member, len(f.cols))
	f.invert(members)
	costs, separation = make([]float64, 0, len(members)), 1
	for p, m := range members {
		if m.value, separation = f.z[p], min(separation, 1/math.Sqrt(m.inverse)); !f.t.Atoms.Kept(f.cols[p]) {
			costs = append(costs, m.cost())
		}
	}
	slices.Sort(costs)
	return costs, separation
}

// Screen returns the squared residual on the support with the constraints left
// out, after one step. It is cheap, and close to a lower bound on that of Solve.
func (f *Fit) Screen() float64 {
	f.z = linalg.Zeros(f.z, len(f.cols))
	f.active.reset(len(f.cols))
	copy(f.residual, f.t.Y)
	f.descend()
	f.measure()
	return max(f.rss-ridge*linalg.Dot(f.z, f.z), 0)
}
