package path

import (
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// basis is the QR factorisation of the active columns. A vector that it returns
// is valid until the next call.
type basis interface {
	Clear()
	R() *linalg.Triangle
	// Append adds column j and returns Q's new column, or nil if j is dependent.
	Append(j int) []float64
	// Delete removes the i-th column and returns the unit vector that Q lost.
	Delete(i int) []float64
	// Project sets coef to Qᵀv, subtracts Q·coef from v, and returns ‖v‖.
	Project(v, coef []float64) float64
	// Expand adds Q·coef to v.
	Expand(coef, v []float64)
}

// newBasis stores Q, unless the matrix is so tall and sparse that Q would dwarf it.
func newBasis(a linalg.Matrix) basis {
	m, n := a.Dims()
	if m > 500 && a.Stored() < m*n/20 {
		return &implicitBasis{a: a, q: make([]float64, m), coef: make([]float64, m+1), pass: make([]float64, m)}
	}
	return &storedBasis{a: a, column: make([]float64, m)}
}

type storedBasis struct {
	linalg.QR
	a      linalg.Matrix
	column []float64
}

func (b *storedBasis) Clear()                   { b.Reset(len(b.column)) }
func (b *storedBasis) R() *linalg.Triangle      { return &b.QR.R }
func (b *storedBasis) Expand(coef, v []float64) { b.Q().MulAdd(1, coef[:b.Len()], v) }

func (b *storedBasis) Append(j int) []float64 {
	clear(b.column)
	b.a.ColAxpy(j, 1, b.column)
	if !b.QR.Append(b.column, 1e-12) {
		return nil
	}
	return b.Q().Col(b.Len() - 1)
}

// implicitBasis applies Q as the active columns times R⁻¹. That squares the
// condition number, so it calls a column dependent much sooner.
type implicitBasis struct {
	a             linalg.Matrix
	cols          []int
	r             linalg.Triangle
	q, coef, pass []float64
}

func (b *implicitBasis) R() *linalg.Triangle { return &b.r }

func (b *implicitBasis) Clear() {
	b.cols = b.cols[:0]
	b.r.Truncate(0)
}

func (b *implicitBasis) Append(j int) []float64 {
	clear(b.q)
	b.a.ColAxpy(j, 1, b.q)
	norm := linalg.Norm(b.q)
	distance := b.Project(b.q, b.coef)
	if independent := distance > 1e-7*norm; !independent || len(b.cols) == len(b.q) {
		return nil
	}
	b.cols = append(b.cols, j)
	b.r.Append(b.coef, distance)
	linalg.Scale(1/distance, b.q)
	return b.q
}

// Delete finds the lost vector as Q·R⁻ᵀeᵢ, which is orthogonal to the other columns.
func (b *implicitBasis) Delete(i int) []float64 {
	clear(b.coef)
	clear(b.q)
	b.coef[i] = 1
	b.r.SolveTrans(b.coef)
	b.Expand(b.coef, b.q)
	b.cols = slices.Delete(b.cols, i, i+1)
	b.r.Delete(i)
	b.r.Rotate(i, b.coef)
	linalg.Scale(1/b.coef[len(b.cols)], b.q)
	return b.q
}

func (b *implicitBasis) Project(v, coef []float64) float64 {
	pass, norm := b.pass[:len(b.cols)], linalg.Norm(v)
	clear(coef[:len(pass)])
	for range 3 {
		for i, j := range b.cols {
			pass[i] = b.a.ColDot(j, v)
		}
		b.r.SolveTrans(pass)
		linalg.Axpy(1, pass, coef)
		b.addSpan(-1, v)
		before := norm
		if norm = linalg.Norm(v); norm >= before/4 {
			break
		}
	}
	return norm
}

func (b *implicitBasis) Expand(coef, v []float64) {
	copy(b.pass, coef[:len(b.cols)])
	b.addSpan(1, v)
}

// addSpan adds alpha·Q·pass to v, and overwrites pass.
func (b *implicitBasis) addSpan(alpha float64, v []float64) {
	b.r.Solve(b.pass)
	for i, j := range b.cols {
		b.a.ColAxpy(j, alpha*b.pass[i], v)
	}
}
