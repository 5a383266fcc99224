// Package fit solves least squares on a support, subject to the linear
// constraints of T, and grows and shrinks that support.
package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// ridge keeps the factor regular when columns are twins, dependent or zero.
	// It damps each step of Solve and does not bias the limit of the steps.
	ridge    = 1e-13
	maxSteps = 30
	// callCost is the work charged for a call of a vector kernel.
	callCost = 40
)

// Verdict says whether a support holds a point of T.
type Verdict int

const (
	// Inside means that the fit is a point of T.
	Inside Verdict = iota
	// TooFar means that the least residual that the constraints allow exceeds eps.
	TooFar
	// Blocked means that no point on the support meets the linear constraints.
	Blocked
	// Unsure means that rounding, or the end of the context, left the question open.
	Unsure
)

// Excludes reports whether the verdict proves that the support holds no point of T.
func (v Verdict) Excludes() bool { return v == TooFar || v == Blocked }

// Fit minimises ‖y − A_S z‖₂ over the z that meet the constraints, for a
// support S that changes a column at a time. It keeps only the Cholesky factor
// R of A_SᵀA_S, so a sparse A stays sparse, and it regains the accuracy that
// the normal equations lose by refining against the true residual.
type Fit struct {
	t     *region.Set
	meter *work.Meter
	// columnCost is the work of one product with a column of A and one of B.
	columnCost int

	// capacity is the most columns that the support can hold.
	capacity int
	// q is nil unless the fit is orthogonal.
	q *orthogonal
	// doubted says that a verdict has been Unsure, and exhausted that Grow ended at the least residual.
	doubted, exhausted bool

	cols     []int
	factor   *linalg.Triangle
	z        []float64
	residual []float64
	rss      float64
	radius2  float64
	active   activeSet

	column, step []float64 // scratch
}

// New returns a fit with an empty support.
func New(t *region.Set, meter *work.Meter) *Fit {
	m, n := t.A.Dims()
	stored, radius := t.A.Stored(), t.Radius()
	if len(t.RHS) > 0 {
		stored += t.B.Stored()
	}
	const room = 32
	return &Fit{
		t: t, meter: meter, columnCost: stored/max(n, 1) + callCost, radius2: radius * radius,
		capacity: n, factor: new(linalg.Triangle),
		cols: make([]int, 0, room),
		z:    make([]float64, 0, room), step: make([]float64, 0, room),
		residual: make([]float64, m), column: make([]float64, m),
		active: activeSet{rows: make([]float64, len(t.RHS))},
	}
}

// Forced reports whether the bounds on entry j exclude 0.
func Forced(t *region.Set, j int) bool { return t.Lower[j] > 0 || t.Upper[j] < 0 }

// Support returns the indices of the nonzeros of x.
func Support(x []float64) []int {
	var cols []int
	for j, v := range x {
		if v != 0 {
			cols = append(cols, j)
		}
	}
	return cols
}

// RSS returns the squared residual of the last Solve.
func (f *Fit) RSS() float64 { return f.rss }

// Capacity returns the most columns that the support can hold.
func (f *Fit) Capacity() int { return f.capacity }

// Doubted reports whether any verdict has been Unsure.
func (f *Fit) Doubted() bool { return f.doubted }

// Load sets the support, which must include every Forced column.
func (f *Fit) Load(cols []int) {
	f.cols = f.cols[:0]
	if f.factor.Truncate(0); f.q != nil {
		f.q.clear()
	}
	for _, j := range cols {
		if len(f.cols)%64 == 63 && f.meter.Stopped() {
			return // Solve sees the same, and answers Unsure.
		}
		f.add(j)
	}
}

func (f *Fit) add(j int) {
	clear(f.column)
	f.t.A.ColAxpy(j, 1, f.column)
	if f.q != nil {
		f.q.add(f.column)
		f.cols = append(f.cols, j)
		f.charge(4)
		return
	}
	w := zeros(f.step, len(f.cols))
	for p, col := range f.cols {
		w[p] = f.t.A.ColDot(col, f.column)
	}
	f.factor.SolveTrans(w)
	pivot := f.t.A.ColDot(j, f.column) + ridge - linalg.Dot(w, w)
	f.factor.Append(w, math.Sqrt(max(pivot, ridge)))
	f.cols, f.step = append(f.cols, j), w
	f.charge(1)
}

// remove deletes the column at position p.
func (f *Fit) remove(p int) {
	f.cols = slices.Delete(f.cols, p, p+1)
	if f.q == nil {
		f.factor.Delete(p)
	} else if f.q.remove(p) {
		cols := slices.Clone(f.cols)
		f.cols = f.cols[:0]
		f.q.clear()
		for _, j := range cols {
			f.add(j)
		}
	}
	f.charge(2)
}

// charge records some passes over the support's columns and factor.
func (f *Fit) charge(passes int) {
	k := len(f.cols)
	f.meter.Add(passes * k * (f.columnCost + k/2 + callCost))
}

// Solve fits the support to full accuracy.
func (f *Fit) Solve() Verdict { return f.solve(nil, false) }

// solve takes damped Newton steps from start, or from 0, until they gain
// nothing. If hasty, it stops at the first point of T.
func (f *Fit) solve(start []float64, hasty bool) Verdict {
	if f.meter.Stopped() {
		return Unsure
	}
	f.z = zeros(f.z, len(f.cols))
	if start != nil {
		for p, j := range f.cols {
			f.z[p] = start[j]
		}
	}
	f.active.reset(len(f.cols))
	f.measure()
	inside := false
	for range maxSteps {
		gain := f.descend()
		changed, verdict := f.enforce()
		if verdict != Inside {
			f.doubted = f.doubted || verdict == Unsure
			return verdict
		}
		f.snap()
		f.measure()
		admitted := f.meetsRows()
		inside = admitted && f.rss <= f.radius2
		settled := !changed && gain <= 1e-12*f.rss+f.negligible()
		switch {
		case inside && (hasty || settled):
			return Inside
		case admitted && settled && f.rss > 1e-26*linalg.Dot(f.z, f.z): // more than rounding
			// The steps move the multipliers, so a constraint may now be held for nothing.
			if !f.active.releaseNegative(1e-10*math.Sqrt(f.rss) + 1e-14*linalg.Norm(f.z)) {
				return TooFar
			}
		}
	}
	if inside {
		return Inside
	}
	f.doubted = true
	return Unsure
}

// negligible returns the gain of a step that is only the rounding of the residual.
func (f *Fit) negligible() float64 {
	if f.q == nil {
		return 1e-24
	}
	return 1e-24 + 1e-30*linalg.Dot(f.z, f.z)
}

// descend takes the Newton step that keeps the active constraints tight, and
// returns its squared length in the metric of A_S.
func (f *Fit) descend() float64 {
	f.step = zeros(f.step, len(f.cols))
	for p := 0; f.q == nil && p < len(f.cols); p++ {
		f.step[p] = f.t.A.ColDot(f.cols[p], f.residual)
	}
	for _, c := range f.active.held {
		linalg.Axpy(-c.multiplier, c.normal, f.step)
	}
	if f.factor.SolveTrans(f.step); f.q != nil {
		f.q.addProjection(f.residual, f.step)
	}
	f.active.project(f.step, f.z)
	gain := linalg.Dot(f.step, f.step)
	f.factor.Solve(f.step)
	linalg.Axpy(1, f.step, f.z)
	f.charge(3)
	return gain
}

// measure computes the residual of z.
func (f *Fit) measure() {
	copy(f.residual, f.t.Y)
	for p, j := range f.cols {
		if f.z[p] != 0 {
			f.t.A.ColAxpy(j, -f.z[p], f.residual)
		}
	}
	f.rss = linalg.Dot(f.residual, f.residual)
}

// Point returns the last fit as a new vector, and whether T contains it.
func (f *Fit) Point() ([]float64, bool) {
	x := make([]float64, len(f.t.Lower))
	for p, j := range f.cols[:min(len(f.cols), len(f.z))] { // the context may have cut a fit short
		if f.z[p] != 0 { // not −0
			x[j] = f.z[p]
		}
	}
	f.meter.Add(8 * len(x))
	return x, f.t.Contains(x)
}

// zeros returns n zeros, in the memory of x if it has room.
func zeros(x []float64, n int) []float64 {
	x = slices.Grow(x[:0], n)[:n]
	clear(x)
	return x
}
