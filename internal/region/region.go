// Package region holds the feasible set T in the normal form that the
// relaxations and the searches work on. It says nothing of tolerances.
package region

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/atoms"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Set is T = {x : ‖Y − Ax‖₂ ≤ Eps, Bx ≤ RHS, Lower ≤ x ≤ Upper}, where the
// first Equalities rows of B hold with equality.
//
// B may have no rows. Lower and Upper are always present, with ±Inf for no
// bound; they need not admit 0. A Set is never changed once built. In one that
// core builds, the columns of A have norm 1 or 0, the rows of B have norm 1, Y
// has norm at most 1, and A and B are as Stack returns them. But an A that is not
// stored is a linalg.Implicit of norm at most 1, and B may then be one too.
type Set struct {
	A            linalg.Matrix
	Y            []float64
	Eps          float64
	B            linalg.Matrix
	RHS          []float64
	Equalities   int
	Lower, Upper []float64
	// RowsNorm is about ‖B‖₂, and positive, if A is not stored.
	RowsNorm float64
	// Gross is as in lsq.Factor, or nil if the columns of A have not been centred.
	Gross []float64
	// Atoms says what is counted. If A is a linalg.Repeated, each atom has the same columns in every copy.
	Atoms atoms.Atoms
}

// Far is the right-hand side, against the norm of x, from which a constraint is
// hardly ever reached. A solver's tolerances are relative to the largest
// right-hand side, so a bound such as 1e20 would leave it no accuracy at all.
const Far = 1e3

// Residual returns Y − Ax as a new vector.
func (t *Set) Residual(x []float64) []float64 {
	r := slices.Clone(t.Y)
	t.A.MulAdd(-1, x, r)
	return r
}

// Slack returns RHS − Bx as a new vector.
func (t *Set) Slack(x []float64) []float64 {
	slack := slices.Clone(t.RHS)
	t.B.MulAdd(-1, x, slack)
	return slack
}

// Forced reports whether the bounds on entry j exclude 0.
func (t *Set) Forced(j int) bool { return t.Lower[j] > 0 || t.Upper[j] < 0 }

// Holds reports whether atom g belongs in every support: it is kept, or has a forced entry.
func (t *Set) Holds(g int) bool {
	if !t.Atoms.Grouped() {
		return t.Atoms.Kept(g) || t.Forced(g)
	}
	return t.Atoms.Kept(g) || slices.ContainsFunc(t.Atoms.Members(g), t.Forced)
}

// HeldColumns returns the columns of the atoms that belong in every support.
func (t *Set) HeldColumns() []int { return t.Support(nil) }

// Support returns the columns of the atoms that are held, or nonzero in x, one atom after another.
func (t *Set) Support(x []float64) []int {
	used := make([]bool, t.Atoms.Len(len(t.Lower)))
	for j, v := range x {
		if v != 0 {
			used[t.Atoms.Of(j)] = true
		}
	}
	var support []int
	for g, nonzero := range used {
		if nonzero || t.Holds(g) {
			support = append(support, g)
		}
	}
	return t.Atoms.Entries(support)
}

// Constrained reports whether T has any linear constraint.
func (t *Set) Constrained() bool { return len(t.RHS) > 0 || t.Bounded() }

// Bounded reports whether any entry has a bound.
func (t *Set) Bounded() bool {
	finite := func(limit float64) bool { return !math.IsInf(limit, 0) }
	return slices.ContainsFunc(t.Lower, finite) || slices.ContainsFunc(t.Upper, finite)
}

// Allows reports whether entry j may have the sign of value.
func (t *Set) Allows(j int, value float64) bool {
	return value > 0 && t.Upper[j] > 0 || value < 0 && t.Lower[j] < 0
}

// Bound returns the bound that entry j meets as it moves with the sign of direction.
func (t *Set) Bound(j int, direction float64) float64 {
	if direction > 0 {
		return t.Upper[j]
	}
	return t.Lower[j]
}

// Clip moves x onto the bounds that it breaks.
func (t *Set) Clip(x []float64) {
	for j, v := range x {
		x[j] = min(max(v, t.Lower[j]), t.Upper[j])
	}
}

// Excess returns by how much row i is broken, given its slack.
func (t *Set) Excess(i int, slack float64) float64 {
	if i < t.Equalities {
		return math.Abs(slack)
	}
	return -slack
}

// EqualityWeight makes the equalities extra measurements. Any weight gives a
// lower bound on the residual, and a large one a close bound.
const EqualityWeight = 100

// WithEqualities returns a copy of the given columns of A, and of Y, each over its part of the weighted equalities.
func (t *Set) WithEqualities(cols []int) (a linalg.Dense, y []float64) {
	m, b := len(t.Y), make([]float64, len(t.RHS))
	a, y = linalg.NewDense(m+t.Equalities, len(cols)), slices.Concat(t.Y, t.RHS[:t.Equalities])
	linalg.Scale(EqualityWeight, y[m:])
	for i, j := range cols {
		clear(b)
		t.A.ColAxpy(j, 1, a.Col(i)[:m])
		t.B.ColAxpy(j, EqualityWeight, b)
		copy(a.Col(i)[m:], b)
	}
	return a, y
}

// SparseBelow is the share of nonzeros under which sparse products beat the dense kernels.
const SparseBelow = 0.05

// Stack returns a and b as a cone program can share them: if both are dense, as
// the top and bottom of one array, and else with a dense a in an array of its own.
func Stack(a, b linalg.Matrix) (top, bottom linalg.Matrix) {
	m, n := a.Dims()
	rows, _ := b.Dims()
	dense, isDense := a.(linalg.Dense)
	if !isDense || float64(b.Stored()) <= SparseBelow*float64(rows)*float64(n) {
		rows = 0
	}
	if !isDense || rows == 0 && dense.Stride == m {
		return a, b
	}
	both := linalg.NewDense(m+rows, n)
	for j := range n {
		if copy(both.Col(j), dense.Col(j)); rows > 0 {
			b.ColAxpy(j, 1, both.Col(j)[m:])
		}
	}
	if rows > 0 {
		b = both.View(m, 0, rows, n)
	}
	return both.View(0, 0, m, n), b
}
