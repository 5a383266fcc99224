// Package region holds the feasible set T in the normal form that the model
// and the support searches work on.
package region

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The tolerances of Contains. They are ten times tighter than those of the
// final check on the user's data, so that undoing the scaling cannot fail it.
const (
	// EpsSlack is the fraction of eps by which the residual may exceed eps.
	EpsSlack = 1e-7
	// Rounding is the relative error allowed in a fit at eps = 0, and in a row of B.
	Rounding = 1e-10
)

// Set is T = {x : ‖Y − Ax‖₂ ≤ Eps, Bx ≤ RHS, Lower ≤ x ≤ Upper}, where the
// first Equalities rows of B hold with equality.
//
// The columns of A have norm 1 or 0, the rows of B have norm 1, and Y has norm
// at most 1. B may have no rows. Lower and Upper are always present, with ±Inf
// for no bound; they need not admit 0. A Set is never changed once built.
//
// If B is dense then so is A, and they are the top and bottom of one array.
type Set struct {
	A            linalg.Matrix
	Y            []float64
	Eps          float64
	B            linalg.Matrix
	RHS          []float64
	Equalities   int
	Lower, Upper []float64
}

// Radius returns the largest residual that counts as inside T.
func (t *Set) Radius() float64 { return max(t.Eps*(1+EpsSlack), Rounding) }

// Residual returns Y − Ax as a new vector.
func (t *Set) Residual(x []float64) []float64 {
	r := slices.Clone(t.Y)
	t.A.MulAdd(-1, x, r)
	return r
}

// Admits reports whether x meets the bounds exactly and the rows of B to rounding.
func (t *Set) Admits(x []float64) bool {
	for j, v := range x {
		if !(t.Lower[j] <= v && v <= t.Upper[j]) {
			return false
		}
	}
	if len(t.RHS) == 0 {
		return true
	}
	bx, size := make([]float64, len(t.RHS)), linalg.Norm(x)
	t.B.MulAdd(1, x, bx)
	for i, b := range t.RHS {
		excess := bx[i] - b
		if i < t.Equalities {
			excess = math.Abs(excess)
		}
		if excess > Rounding*(size+math.Abs(b)) {
			return false
		}
	}
	return true
}

// Contains reports whether x is in T.
func (t *Set) Contains(x []float64) bool {
	return t.Admits(x) && linalg.Norm(t.Residual(x)) <= t.Radius()
}
