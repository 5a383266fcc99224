package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// parallel is the sine of the angle under which a normal may be a combination of
	// those held, and combined the share of each entry by which it may then miss.
	// Both are the rounding of a factor that Damping has stretched.
	parallel, combined = 1e-9, 1e-8
	// releaseShare is the share of the residual by which a multiplier must be negative to count.
	releaseShare = 1e-10
)

// activeSet holds the tight constraints, and a QR factorisation of their
// normals in the coordinates u = Rz, where the objective is a sphere.
type activeSet struct {
	held []constraint
	// excused are combinations of those, broken by no more than they may be.
	excused []constraint
	qr      linalg.QR
	rows    []float64 // scratch, an entry for each row of B
}

// reset empties the set, for a support of k columns.
func (a *activeSet) reset(k int) {
	a.held = a.held[:0]
	a.qr.Reset(k)
}

func (a *activeSet) holds(row, position int) bool {
	same := func(c constraint) bool { return c.row == row && c.position == position }
	return slices.ContainsFunc(a.held, same) || slices.ContainsFunc(a.excused, same)
}

// split removes from v, the normal of c in the coordinates u, its part in the span
// of the held normals. It returns that part as a combination of them, and the
// length of the rest, or 0 if that is rounding.
func (a *activeSet) split(c constraint, v []float64) (trade []float64, length float64) {
	whole := linalg.Norm(v)
	trade = make([]float64, len(a.held))
	length = a.qr.Project(v, trade)
	a.qr.R.Solve(trade)
	if len(trade) == len(v) || length <= parallel*whole && a.combines(c, trade) {
		return trade, 0
	}
	return trade, length
}

// combines reports whether the normal of c is that combination of the held ones.
// The angle alone cannot tell: dependent columns stretch u so much that
// different normals look parallel.
func (a *activeSet) combines(c constraint, trade []float64) bool {
	for p, rest := range c.normal {
		largest := math.Abs(rest)
		for i, h := range a.held {
			rest, largest = rest-trade[i]*h.normal[p], max(largest, math.Abs(h.normal[p]))
		}
		if math.Abs(rest) > combined*largest*(1+linalg.NormInf(trade)) {
			return false
		}
	}
	return true
}

// excuse reports whether c, a combination of the held constraints, is broken only
// by what they are allowed. Among equalities, that error must end on the one that can best bear it.
func (a *activeSet) excuse(c constraint, normal, trade, z []float64) bool {
	own := c.allowance(z)
	total, bearer, most := own, -1, 10*own
	for i, h := range a.held {
		share := math.Abs(trade[i]) * h.allowance(z)
		if total += share + 2*math.Abs(trade[i]*h.excess(z)); share > most && h.equality && math.Abs(trade[i]) > combined {
			bearer, most = i, share
		}
	}
	if c.excess(z) > total {
		return false
	}
	if bearer >= 0 && c.equality && c.excess(z) > own/2 {
		freed := a.held[bearer]
		c.multiplier = freed.multiplier / trade[bearer] // the same force, from the new set
		for i := range a.held {
			a.held[i].multiplier -= c.multiplier * trade[i]
		}
		a.release(bearer)
		a.hold(c, normal)
		c = freed
	}
	a.excused = append(a.excused, c)
	return true
}

// hold adds c, whose normal in the coordinates u split has found independent.
func (a *activeSet) hold(c constraint, normal []float64) {
	if a.qr.Append(normal, 0) {
		a.held = append(a.held, c)
	}
}

func (a *activeSet) release(i int) {
	a.qr.Delete(i)
	a.held = slices.Delete(a.held, i, i+1)
}

// releaseNegative releases the inequality whose multiplier is furthest below
// −rounding, and reports whether there was one.
func (a *activeSet) releaseNegative(rounding float64) bool {
	worst, least := -1, -rounding
	for i, c := range a.held {
		if !c.equality && c.multiplier < least {
			worst, least = i, c.multiplier
		}
	}
	if worst >= 0 {
		a.release(worst)
	}
	return worst >= 0
}

// firstToRelease returns the inequality whose multiplier first reaches 0 as the
// multipliers fall along trade, and the step to it; or −1 and +Inf.
func (a *activeSet) firstToRelease(trade []float64) (first int, step float64) {
	first, step = -1, math.Inf(1)
	for i, c := range a.held {
		if !c.equality && trade[i] > 0 {
			if s := max(c.multiplier, 0) / trade[i]; s < step {
				first, step = i, s
			}
		}
	}
	return first, step
}

// certify sets the multipliers to the combination of c and the held constraints
// that has a zero normal and cannot be met.
func (a *activeSet) certify(c constraint, trade []float64) {
	for i := range a.held {
		a.held[i].multiplier = -trade[i]
	}
	c.multiplier = 1
	a.held = append(a.held, c)
}

// project changes the step u so that it lands z on the held constraints, and
// moves the difference into their multipliers.
func (a *activeSet) project(u, z []float64) {
	if len(a.held) == 0 {
		return
	}
	shift := make([]float64, len(a.held))
	for i := range a.held {
		shift[i] = a.held[i].excess(z)
	}
	a.qr.R.SolveTrans(shift)
	a.qr.Q().MulTransAdd(1, u, shift)
	a.qr.Q().MulAdd(-1, shift, u)
	a.qr.R.Solve(shift)
	for i := range a.held {
		a.held[i].multiplier += shift[i]
	}
}
