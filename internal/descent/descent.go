// Package descent fits on a support by conjugate gradients, where A is known
// only by its products and no factorisation is to be had.
package descent

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// A run has stalled once patience steps in a row have each gained less than leastGain of its objective.
	patience, leastGain = 3, 1e-4
	// lineSteps is the most secant steps of a line search. One is exact for least squares.
	lineSteps = 8
	// insideShare is how far inside the ball Reach aims, so that it gets there in finitely many steps.
	insideShare = 1e-4
	// rowMargin is the same for the inequalities, as a share of eps spread over them.
	rowMargin = 1e-2
	// exact is the residual, over ‖y‖, at which a fit is exact, well within the tolerance of T.
	exact = 1e-11
	// equalityShare is the excess, over the size of an entry of x, at which an equality holds.
	equalityShare = 1e-14
	// Reach adds the atoms whose slopes are within newcomerShare of the largest, up to mostRounds times.
	newcomerShare = 0.4
)

// Fit is a point with its residuals. Its steps lower
//
//	½(‖y − Ax‖ − aim)₊² + ½‖(Bx − b + margin)₊‖²/‖B‖²
//
// within the bounds, which is plain least squares if aim is 0 and B has no rows.
type Fit struct {
	t *region.Set
	// X is the point, and Support the entries that may move.
	X       []float64
	Support []int

	residual, slack []float64
	aim, margin     float64
	bounded         bool

	slope, direction, image, rowImage, pull []float64
	last                                    []float64 // the slope before, on the support
}

// New returns a fit at 0.
func New(t *region.Set) *Fit {
	n, m, rows := len(t.Lower), len(t.Y), len(t.RHS)
	f := &Fit{
		t: t, X: make([]float64, n), slope: make([]float64, n), direction: make([]float64, n),
		residual: make([]float64, m), image: make([]float64, m),
		slack: make([]float64, rows), rowImage: make([]float64, rows), pull: make([]float64, rows), bounded: t.Bounded(),
	}
	f.margin = rowMargin * max(min(t.Eps, 1), exact) / math.Sqrt(float64(rows+1))
	return f
}

// Start moves the fit to x, clipped to the bounds, on the atoms that are nonzero there or held.
func (f *Fit) Start(x []float64) {
	if copy(f.X, x); f.bounded {
		f.t.Clip(f.X)
	}
	f.Support = f.t.Support(f.X)
	slices.Sort(f.Support)
	f.measure()
}

func (f *Fit) measure() {
	copy(f.residual, f.t.Y)
	copy(f.slack, f.t.RHS)
	f.multiply(-1, f.X, f.residual, f.slack)
}

// multiply adds alpha·Ax and alpha·Bx.
func (f *Fit) multiply(alpha float64, x, image, rowImage []float64) {
	if f.t.A.MulAdd(alpha, x, image); len(rowImage) > 0 {
		f.t.B.MulAdd(alpha, x, rowImage)
	}
}

// Residual returns ‖y − Ax‖.
func (f *Fit) Residual() float64 { return linalg.Norm(f.residual) }

// Within reports whether the residual is within a radius, and the rows are met. It only steers.
func (f *Fit) Within(radius float64) bool {
	allowed := equalityShare * linalg.Norm(f.X) / math.Sqrt(float64(len(f.Support)+1))
	for i, slack := range f.slack {
		if excess := f.t.Excess(i, slack); excess > allowed || excess > 0 && i >= f.t.Equalities {
			return false
		}
	}
	return f.Residual() <= max(radius, exact*linalg.Norm(f.t.Y))
}

// Enter takes up to so many steps toward T, and reports whether it got there. It moves x little further than it must.
func (f *Fit) Enter(ctx context.Context, steps int) bool {
	return f.Descend(ctx, f.t.Eps*(1-insideShare), f.t.Eps, steps)
}

// Reach is Enter, but adds the most promising atoms when it stalls, up to so many times.
func (f *Fit) Reach(ctx context.Context, steps, rounds int) bool {
	for ; !f.Enter(ctx, steps); rounds-- {
		share, most := newcomerShare, math.MaxInt
		if m := len(f.t.Y); 2*len(f.Support) > m { // a nearly square system is ill-conditioned, and a wide one is not
			share, most = 0, 1+m/4*f.t.Atoms.Len(len(f.X))/len(f.X)
		}
		if rounds == 0 || ctx.Err() != nil || !f.Grow(share, most) {
			return false
		}
	}
	return true
}

// Grow adds the steepest atoms outside the support, as far as they are within a share of the
// steepest, up to a number. It reports whether there was one.
func (f *Fit) Grow(share float64, most int) bool {
	f.findSlope()
	for _, j := range f.Support {
		f.slope[j] = 0
	}
	for j, s := range f.slope {
		if f.bounded && !f.t.Allows(j, s) {
			f.slope[j] = 0
		}
	}
	norms := f.t.Atoms.Norms(f.slope, nil)
	level := share * linalg.NormInf(norms)
	var added []int
	for g, norm := range norms {
		if norm > level {
			added = append(added, g)
		}
	}
	if len(added) > most {
		slices.SortStableFunc(added, func(g, h int) int { return cmp.Compare(norms[h], norms[g]) })
		added = added[:most]
	}
	f.Support = append(f.Support, f.t.Atoms.Entries(added)...)
	slices.Sort(f.Support)
	return len(added) > 0
}

// Descend takes steps toward the residual aim until it is Within enough, which it reports, or stalls.
func (f *Fit) Descend(ctx context.Context, aim, enough float64, steps int) bool {
	f.aim, f.last = aim, f.last[:0]
	clear(f.direction)
	for idle, before := 0, f.objective(); !f.Within(enough); steps-- {
		if steps == 0 || idle == patience || ctx.Err() != nil || !f.step() {
			return false
		}
		now := f.objective()
		if idle++; now < before*(1-leastGain) {
			idle = 0
		}
		before = now
	}
	return true
}

// excess returns by how much row i is over its limit less the margin, in units of ‖B‖.
func (f *Fit) excess(i int, slack float64) float64 {
	if i < f.t.Equalities {
		return -slack / f.t.RowsNorm
	}
	return max(f.margin-slack, 0) / f.t.RowsNorm
}

func (f *Fit) objective() float64 {
	outside := max(f.Residual()-f.aim, 0)
	sum := outside * outside
	for i, slack := range f.slack {
		sum += f.excess(i, slack) * f.excess(i, slack)
	}
	return sum
}

// findSlope sets slope to minus the gradient.
func (f *Fit) findSlope() {
	clear(f.slope)
	if norm := f.Residual(); norm > f.aim {
		f.t.A.MulTransAdd(1-f.aim/norm, f.residual, f.slope)
	}
	for i, slack := range f.slack {
		f.pull[i] = f.excess(i, slack) / f.t.RowsNorm
	}
	if linalg.NormInf(f.pull) > 0 {
		f.t.B.MulTransAdd(-1, f.pull, f.slope)
	}
}

// step takes one step of Polak and Ribière's method, and reports whether there was a way down.
func (f *Fit) step() bool {
	f.findSlope()
	var square, shared, before float64
	for k, j := range f.Support {
		if f.bounded && f.X[j] == f.t.Bound(j, f.slope[j]) {
			f.slope[j], f.direction[j] = 0, 0
		}
		if square += f.slope[j] * f.slope[j]; len(f.last) > 0 {
			shared, before = shared+f.slope[j]*f.last[k], before+f.last[k]*f.last[k]
		}
	}
	kept := 0.0
	if before > 0 {
		kept = max((square-shared)/before, 0)
	}
	f.last = f.last[:0]
	for _, j := range f.Support {
		f.direction[j], f.last = f.slope[j]+kept*f.direction[j], append(f.last, f.slope[j])
	}
	clear(f.image)
	clear(f.rowImage)
	f.multiply(1, f.direction, f.image, f.rowImage)
	length := f.lineSearch()
	if !(length > 0) {
		f.last = f.last[:0]
		return kept > 0
	}
	f.advance(length)
	return true
}

func (f *Fit) advance(length float64) {
	clipped := false
	for _, j := range f.Support {
		moved := f.X[j] + length*f.direction[j]
		f.X[j] = min(max(moved, f.t.Lower[j]), f.t.Upper[j])
		clipped = clipped || f.X[j] != moved
	}
	if clipped {
		f.measure()
		return
	}
	linalg.Axpy(-length, f.image, f.residual)
	linalg.Axpy(-length, f.rowImage, f.slack)
}

// lineSearch returns the step along the direction at which the objective stops falling, by Newton's method.
// The objective is convex and its pieces only flatten where it falls, so for the ball the steps do not overshoot.
func (f *Fit) lineSearch() (length float64) {
	square, along, curvature := linalg.Dot(f.residual, f.residual), linalg.Dot(f.residual, f.image), linalg.Dot(f.image, f.image)
	for range lineSteps {
		var first, second float64
		rate := along - length*curvature
		if norm := math.Sqrt(max(square-length*(along+rate), 0)); norm > f.aim {
			share := f.aim / norm
			first, second = (1-share)*rate, (1-share)*curvature+share*rate*rate/(norm*norm)
		}
		for i, move := range f.rowImage {
			if excess := f.excess(i, f.slack[i]-length*move); excess != 0 {
				move /= f.t.RowsNorm
				first, second = first-excess*move, second+move*move
			}
		}
		if !(second > 0) || math.Abs(first) <= leastGain*length*second {
			break
		}
		length = max(length+first/second, length/4)
	}
	return length
}
