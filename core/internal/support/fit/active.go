package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// parallel is the sine of the angle under which a normal may be a
// combination of those held.
const parallel = 1e-9

// activeSet holds the tight constraints, and a QR factorisation of their
// normals in the coordinates u = Rz, where the objective is a sphere.
type activeSet struct {
	held []constraint
	qr   linalg.QR
	rows []float64 // scratch, an entry for each row of B
}

// reset empties the set, for a support of k columns.
func (a *activeSet) reset(k int) {
	a.held = a.held[:0]
	a.qr.Reset(k)
}

func (a *activeSet) holds(row, position int) bool {
	for i := range a.held {
		if a.held[i].row == row && a.held[i].position == position {
			return true
		}
	}
	return false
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
	rest, weight := slices.Clone(c.normal), 1.0
	for i, h := range a.held {
		linalg.Axpy(-trade[i], h.normal, rest)
		weight += math.Abs(trade[i])
	}
	return linalg.Norm(rest) <= 1e-8*weight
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

// refutes checks that certificate: the normals cancel, and z exceeds the
// combined constraint by more than T would forgive.
func (a *activeSet) refutes(z []float64) bool {
	sum := make([]float64, len(z))
	var weight, excess, forgiven float64
	size := linalg.Norm(z)
	for _, c := range a.held {
		linalg.Axpy(c.multiplier, c.normal, sum)
		weight += math.Abs(c.multiplier)
		excess += c.multiplier * c.excess(z)
		forgiven += math.Abs(c.multiplier) * region.Rounding * (size + math.Abs(c.rhs))
	}
	return linalg.Norm(sum) <= region.Rounding*weight && excess > forgiven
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
