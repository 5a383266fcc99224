package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// member is what Shrink knows of a column of the support.
type member struct {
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
// returns the fit on what is left. The last verdict must have been Inside. If
// the context ends, the result is the last point found.
func (f *Fit) Shrink() ([]float64, bool) {
	members := make([]member, len(f.cols))
	for p, j := range f.cols {
		members[p] = member{value: f.z[p], needed: Forced(f.t, j)}
	}
	f.invert(members)
	for rss := f.rss; !f.meter.Stopped(); {
		p := cheapest(members, f.radius2-rss)
		if p < 0 {
			break
		}
		j, dropped := f.cols[p], members[p]
		members = f.drop(members, p)
		if f.solve(nil, true) != Inside {
			f.add(j)
			dropped.needed = true
			members = append(members, dropped)
			f.restore(members)
			continue
		}
		rss = f.rss
		for p := range members {
			members[p].value = f.z[p]
		}
	}
	if f.Solve() == Inside {
		if x, ok := f.Point(); ok {
			return x, true
		}
	}
	f.z = f.z[:0]
	for _, m := range members {
		f.z = append(f.z, m.value)
	}
	return f.Point()
}

// cheapest returns the position of the cheapest column that may fit in room, or
// −1. Of columns that tie, such as twins, the last goes first.
func cheapest(members []member, room float64) int {
	best, least := -1, math.Inf(1)
	for p, m := range slices.Backward(members) {
		room += 2 * ridge * m.value * m.value // the most that the ridge adds to a cost
		if c := m.cost(); !m.needed && c < 0.99*least {
			best, least = p, c
		}
	}
	if least > room*1.02 {
		return -1
	}
	return best
}

// invert computes the diagonal of (RᵀR)⁻¹.
func (f *Fit) invert(members []member) {
	for p := range members {
		if p%64 == 63 && f.meter.Stopped() {
			return
		}
		f.step = zeros(f.step, len(members))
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
	f.step = zeros(f.step, len(f.cols))
	f.step[p] = 1
	f.factor.SolveTrans(f.step)
	f.factor.Solve(f.step)
	f.charge(1)
	return f.step
}

// drop removes position p from the support and from members.
func (f *Fit) drop(members []member, p int) []member {
	h, cancelled := f.inverseColumn(p), false
	for i := range members {
		members[i].inverse -= h[i] * h[i] / h[p]
		cancelled = cancelled || i != p && members[i].inverse < 1e-7*members[i].fresh
	}
	members = slices.Delete(members, p, p+1)
	f.remove(p)
	if cancelled || f.q != nil {
		f.invert(members)
	}
	return members
}

// restore undoes drop's change to the other members, once the column is back in last place.
func (f *Fit) restore(members []member) {
	if f.q != nil { // the ridges may have moved
		f.invert(members)
		return
	}
	last := len(members) - 1
	h := f.inverseColumn(last)
	for i := range last {
		members[i].inverse += h[i] * h[i] / h[last]
		members[i].fresh = max(members[i].fresh, members[i].inverse)
	}
}

// Costs returns, in increasing order, how much the squared residual of the last
// fit rises, at least, when each column is dropped alone. The separation is the least
// distance of a column from the span of the others.
func (f *Fit) Costs() (costs []float64, separation float64) {
	members := make([]member, len(f.cols))
	f.invert(members)
	costs, separation = make([]float64, len(members)), 1
	for p, m := range members {
		m.value = f.z[p]
		costs[p], separation = m.cost(), min(separation, 1/math.Sqrt(m.inverse))
	}
	slices.Sort(costs)
	return costs, separation
}

// Screen returns the squared residual on the support with the constraints left
// out, after one step. It is cheap, and close to a lower bound on that of Solve.
func (f *Fit) Screen() float64 {
	f.z = zeros(f.z, len(f.cols))
	f.active.reset(len(f.cols))
	copy(f.residual, f.t.Y)
	f.descend()
	f.measure()
	return max(f.rss-ridge*linalg.Dot(f.z, f.z), 0)
}
