// Package fit solves least squares on a support, subject to the linear
// constraints of T, and grows and shrinks that support.
package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	maxSteps = 30
	// settledGain is the share of the squared residual under which a step has gained nothing.
	settledGain = 1e-12
	// vanishing is the size under which an entry is 0. Where y is 0, refinement would otherwise chase it into the denormals.
	vanishing = 1e-150
	// callCost is the work charged for a call of a vector kernel.
	callCost = 40
	// MaxSize is the largest support worth factoring: the work grows with its cube.
	MaxSize = 6000
)

// Outcome is how a fit ended. It steers a search, and proves nothing: see Point and Excludes.
type Outcome int

const (
	// Inside means that the fit is a point of T.
	Inside Outcome = iota
	// TooFar means that the least residual that the constraints allow exceeds eps.
	TooFar
	// Blocked means that no point on the support meets the linear constraints.
	Blocked
	// Unsure means that rounding, or the end of the context, left the question open.
	Unsure
)

// Fit minimises ‖y − A_S z‖₂ over the z that meet the constraints, for a support
// S that changes a column at a time. It refines against the true residual.
type Fit struct {
	t *region.Set
	// judge is nil in a projection, which has no ball.
	judge *verify.Judge
	meter *work.Meter
	// columnCost is the work of one product with a column of A and one of B.
	columnCost int
	// capacity is the most columns that the support can hold.
	capacity int
	// copies is the number of right-hand sides that share the block of A.
	copies int

	storage lsq.Storage
	factor  lsq.Basis
	cols    []int
	// edited says that a column has been removed since the last Load.
	edited bool

	z, residual []float64
	rss         float64
	// move is the length of the last step, which sets the rounding in z.
	move    float64
	active  activeSet
	outcome Outcome
	// Doubted says that an outcome has been Unsure.
	Doubted bool

	step, scratch []float64
}

// New returns a fit with an empty support. With Q implicit it is fast, and
// resolves condition numbers up to 1e7; with Q stored, up to 1e14.
func New(judge *verify.Judge, meter *work.Meter, storage lsq.Storage) *Fit {
	return newFit(judge.Region, judge, meter, storage)
}

func newFit(t *region.Set, judge *verify.Judge, meter *work.Meter, storage lsq.Storage) *Fit {
	m, n := t.A.Dims()
	_, copies := linalg.BlockOf(t.A)
	f := &Fit{
		t: t, judge: judge, meter: meter, columnCost: (t.A.Stored()+t.B.Stored())/max(n, 1) + callCost,
		capacity: storage.Capacity(meter.Context, t.A, min(n, MaxSize*copies)), copies: copies,
		storage: storage, factor: lsq.NewBasis(t.A, storage, t.Gross),
		residual: make([]float64, m), active: activeSet{rows: make([]float64, len(t.RHS))},
	}
	if storage == lsq.Stored {
		f.columnCost += m / copies
	}
	return f
}

// Capacity returns the most columns that the support can hold.
func (f *Fit) Capacity() int { return f.capacity }

// Load sets the support, which must consist of whole atoms, and include those that T holds.
func (f *Fit) Load(cols []int) {
	same := 0
	for !f.edited && same < min(len(cols), len(f.cols)) && cols[same] == f.cols[same] {
		same++
	}
	f.edited = false
	f.reload(cols, same)
}

// reload sets the support, of which the factor already has the first few columns.
func (f *Fit) reload(cols []int, same int) {
	f.cols = f.cols[:same]
	f.factor.Truncate(same)
	for _, j := range cols[same:] {
		if len(f.cols)%16 == 15 && f.meter.Stopped() {
			return // Solve sees the same, and answers Unsure.
		}
		f.add(j)
	}
}

func (f *Fit) add(j int) {
	f.factor.AppendDamped(j)
	if f.cols = append(f.cols, j); f.storage == lsq.Stored {
		f.charge(3)
	}
	f.charge(1)
}

// remove deletes the column at position p. A damped one may then be resolved, but
// too faintly to show through its damping, and remove reports whether it factored those again.
func (f *Fit) remove(p int) (refactored bool) {
	first, faint := len(f.cols), false
	for i := 0; f.storage == lsq.Stored && !f.factor.Damped(p) && i < len(f.cols); i++ {
		if !f.factor.Damped(i) {
			faint = faint || f.factor.Distance(i) < 100*lsq.Damping
		} else if i > p {
			first = min(first, i-1)
		}
	}
	f.cols, f.edited = slices.Delete(f.cols, p, p+1), true
	f.factor.Delete(p)
	if f.charge(2); faint && first < len(f.cols) {
		f.reload(slices.Clone(f.cols), first)
		return true
	}
	return false
}

// charge records some passes over the support's columns and factor.
func (f *Fit) charge(passes int) {
	k := len(f.cols)
	f.meter.Add(passes * k * (f.columnCost + k/(2*f.copies) + callCost))
}

// Solve fits the support to full accuracy.
func (f *Fit) Solve() Outcome { return f.solve(nil, false) }

// SolveFrom is Solve, but among equally good fits it finds one near x.
func (f *Fit) SolveFrom(x []float64) Outcome { return f.solve(x, false) }

// solve takes Newton steps from start, or from 0, until they gain nothing. If
// hasty, it stops at the first point of T.
func (f *Fit) solve(start []float64, hasty bool) Outcome {
	f.z = linalg.Zeros(f.z, len(f.cols))
	for p := 0; start != nil && p < len(f.cols); p++ {
		f.z[p] = start[f.cols[p]]
	}
	f.active.reset(len(f.cols))
	f.measure()
	f.outcome = Unsure
	for step, done := 0, false; step < maxSteps && !done && !f.meter.Stopped(); step++ {
		f.outcome, done = f.improve(hasty)
	}
	f.Doubted = f.Doubted || f.outcome == Unsure
	return f.outcome
}

// improve takes one step, and reports whether its outcome is final.
func (f *Fit) improve(hasty bool) (outcome Outcome, final bool) {
	gain := f.descend()
	changed, outcome := f.enforce()
	if outcome != Inside {
		return outcome, true
	}
	met := f.tidy()
	f.measure()
	size := linalg.Norm(f.z)
	// A step no longer than this is the rounding of the residual.
	rounding := settledGain*linalg.Norm(f.t.Y) + lsq.Rounding*size
	settled := !changed && gain <= settledGain*f.rss+rounding*rounding
	inside, outside := met, false
	if f.judge != nil {
		if inside, outside = f.judge.Screen(math.Sqrt(f.rss), linalg.NormOne(f.z)); !outside && (!inside || !met) {
			inside = f.judge.Contains(f.x())
		}
	}
	if inside {
		return Inside, hasty || settled
	}
	// The steps move the multipliers, so a constraint may now be held for nothing.
	if settled && !f.active.releaseNegative(releaseShare*math.Sqrt(f.rss)+lsq.Resolution*size) && outside {
		return TooFar, true
	}
	return Unsure, false
}

// descend takes the Newton step that keeps the active constraints tight, and
// returns its squared length in the metric of A_S.
func (f *Fit) descend() float64 {
	f.step, f.scratch = linalg.Zeros(f.step, len(f.cols)), linalg.Zeros(f.scratch, len(f.cols))
	f.factor.Coordinates(f.residual, f.step)
	for _, c := range f.active.held {
		linalg.Axpy(c.multiplier, c.normal, f.scratch)
	}
	f.factor.SolveTrans(f.scratch)
	linalg.Axpy(-1, f.scratch, f.step)
	f.active.project(f.step, f.z)
	gain := linalg.Dot(f.step, f.step)
	f.factor.Solve(f.step)
	linalg.Axpy(1, f.step, f.z)
	f.move = linalg.Norm(f.step)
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

// x returns the last fit as a new vector.
func (f *Fit) x() []float64 {
	x := make([]float64, len(f.t.Lower))
	for p, j := range f.cols[:min(len(f.cols), len(f.z))] { // the context may have cut a fit short
		if !(math.Abs(f.z[p]) <= vanishing) { // nor −0
			x[j] = f.z[p]
		}
	}
	f.meter.Add(8 * len(x))
	return x
}

// Point returns the last fit as the judge finds it. Its X is nil if it breaks a constraint.
func (f *Fit) Point() goal.Point { return f.judge.Point(f.x()) }

// Certificate returns the last fit with its multipliers.
func (f *Fit) Certificate() verify.Certificate {
	f.snap()
	c := verify.Certificate{X: f.x(), Rows: slices.Clone(f.prices())}
	if f.outcome != Blocked {
		c.Fit = f.residual
	}
	return c
}

// Excludes fits a support, and reports whether that proves to the judge that it holds no point of T.
func (f *Fit) Excludes(cols []int) bool {
	if f.Load(cols); f.Solve() == Inside || f.meter.Stopped() {
		return false
	}
	f.charge(20)
	return f.judge.Excludes(f.judge.Refute(f.meter.Context, f.Certificate(), slices.Sorted(slices.Values(f.cols))))
}
