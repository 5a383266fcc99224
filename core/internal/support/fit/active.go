package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// parallel is the sine of the angle under which a normal counts as a
// combination of those held.
const parallel = 1e-9

// activeSet holds the tight constraints, and a QR factorisation of their
// normals in the coordinates u = Rz, where the objective is a sphere.
type activeSet struct {
	held   []constraint
	basis  [][]float64
	factor triangle
	rows   []float64 // scratch, an entry for each row of B
}

func (a *activeSet) reset() {
	a.held, a.basis = a.held[:0], a.basis[:0]
	a.factor.reset()
}

func (a *activeSet) holds(row, position int) bool {
	for i := range a.held {
		if a.held[i].row == row && a.held[i].position == position {
			return true
		}
	}
	return false
}

// split removes from v its part in the span of the held normals. It returns the
// coordinates of that part and the length of the rest, or 0 if that is rounding.
func (a *activeSet) split(v []float64) (along []float64, length float64) {
	whole := linalg.Norm(v)
	along = make([]float64, len(a.basis))
	for range 2 { // one pass of Gram–Schmidt loses orthogonality
		for i, q := range a.basis {
			s := linalg.Dot(q, v)
			linalg.Axpy(-s, q, v)
			along[i] += s
		}
	}
	if length = linalg.Norm(v); length <= parallel*whole {
		return along, 0
	}
	return along, length
}

// hold adds c, given the results of split on its normal.
func (a *activeSet) hold(c constraint, free, along []float64, length float64) {
	linalg.Scale(1/length, free)
	a.held, a.basis = append(a.held, c), append(a.basis, free)
	a.factor.push(along, length)
}

func (a *activeSet) release(i int) {
	for k, g := range a.factor.remove(i) {
		u, v := a.basis[i+k], a.basis[i+k+1]
		for p := range u {
			u[p], v[p] = g.apply(u[p], v[p])
		}
	}
	a.held, a.basis = slices.Delete(a.held, i, i+1), a.basis[:len(a.basis)-1]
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
	a.factor.solveTrans(shift)
	for i, q := range a.basis {
		shift[i] += linalg.Dot(q, u)
		linalg.Axpy(-shift[i], q, u)
	}
	a.factor.solve(shift)
	for i := range a.held {
		a.held[i].multiplier += shift[i]
	}
}
