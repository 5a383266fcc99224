// Package lsq is least squares on a changing set of columns of a matrix: one
// updatable factorisation, one rule for rank, and one cache of the Gram matrix.
package lsq

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// The rule for rank compares a column's distance from the span of others with
// the size of the terms that cancel to leave it, since its error grows with those.
const (
	// Rounding is the ratio that rounding the data alone can leave of an exact
	// dependence. Up to it, a column is dependent.
	Rounding = 1e-15
	// Resolution is the ratio above which a stored Q has a digit of the column's
	// own direction. Between the two, double precision cannot tell.
	Resolution = 10 * Rounding
	// ImplicitResolution is the same without Q, which squares the condition number.
	ImplicitResolution = 1e-7
	// Damping is the entry, in a row of its own, that makes an unresolved unit column independent.
	Damping = 3 * ImplicitResolution
)

// plainlyApart is the sine from which Append takes a column without weighing the terms.
const plainlyApart = 1e-2

// Storage says how a Factor holds Q.
type Storage bool

const (
	// Stored keeps Q, which takes a dense column for each column.
	Stored Storage = true
	// Implicit applies Q as the columns times R⁻¹, so a sparse matrix stays sparse.
	Implicit Storage = false
)

// Resolution returns the least ratio that the storage resolves.
func (s Storage) Resolution() float64 {
	if s == Stored {
		return Resolution
	}
	return ImplicitResolution
}

// Capacity returns how many of the wanted columns of a are worth factoring, within
// the memory limit of ctx. Storing Q may cost a few dense factorisations of a, or storedWork.
func (s Storage) Capacity(ctx context.Context, a linalg.Matrix, wanted int) int {
	const storedWork = 1e10
	if linalg.IsImplicit(a) {
		return 0
	}
	a, copies := linalg.BlockOf(a)
	m, n := a.Dims()
	height, affordable := 0, max(storedWork, 4*float64(a.Stored())*float64(min(m, n)))
	if n = (wanted + copies - 1) / copies; s == Stored {
		height, n = m, int(min(float64(n), math.Sqrt(affordable/float64(max(m, 1)))))
	}
	// Both factors grow by doubling.
	for n > 0 && sysmem.Reserve(ctx, 16*float64(copies)*float64(n)*float64(n+height)) != nil {
		n -= (n + 3) / 4
	}
	return min(n*copies, wanted)
}

// Storages returns the storages to try on a in turn, where accuracy matters most:
// a stored Q costs no more than a dense matrix does, but far more than a sparse one.
func Storages(a linalg.Matrix) [2]Storage {
	a, _ = linalg.BlockOf(a)
	_, dense := a.(linalg.Dense)
	return [2]Storage{Storage(dense), Storage(!dense)}
}

// Factor is the QR factorisation of some columns of a matrix, which come and go
// one at a time. A vector that it returns is valid until the next call.
type Factor struct {
	// Gross, if not nil, says for each column of the matrix how many times larger it
	// was before it was centred. The rounding of the data is that much larger too.
	Gross []float64

	a       linalg.Matrix
	storage Storage
	qr      linalg.QR // only its R, if implicit
	members []member

	column, coef, pass []float64
}

type member struct {
	col  int
	norm float64
	// extra is the row, below those of the matrix, that damps the column, or 0.
	extra int
}

// New returns the factorisation of no columns of a.
func New(a linalg.Matrix, storage Storage) *Factor {
	m, _ := a.Dims()
	f := &Factor{a: a, storage: storage, column: make([]float64, m)}
	f.qr.Reset(m)
	return f
}

// Expect makes room for so many columns, where far fewer may come than a first guess allows for.
func (f *Factor) Expect(columns int) {
	if f.storage == Stored {
		f.qr.Reserve(columns)
	}
}

// Len returns the number of columns.
func (f *Factor) Len() int { return len(f.members) }

// R returns the triangular factor, to be solved with but not changed.
func (f *Factor) R() *linalg.Triangle { return &f.qr.R }

// Solve replaces the first Len entries of v with R⁻¹v.
func (f *Factor) Solve(v []float64) { f.qr.R.Solve(v) }

// SolveTrans replaces them with R⁻ᵀv.
func (f *Factor) SolveTrans(v []float64) { f.qr.R.SolveTrans(v) }

// Distance returns that of the i-th column from the span of the earlier ones.
func (f *Factor) Distance(i int) float64 { return math.Abs(f.qr.R.At(i, i)) }

// Damped reports whether the i-th column has a damping row.
func (f *Factor) Damped(i int) bool { return f.members[i].extra > 0 }

// Norm returns the norm of the i-th column.
func (f *Factor) Norm(i int) float64 { return f.members[i].norm }

// Size returns that norm before any centring.
func (f *Factor) Size(i int) float64 {
	if f.Gross == nil {
		return f.Norm(i)
	}
	return f.Norm(i) * f.Gross[f.members[i].col]
}

// Amplification returns, just after an Append, the new column's terms over its
// distance. That is the norm of the last column of R⁻¹, for columns of norm 1.
func (f *Factor) Amplification() float64 {
	last := f.Len() - 1
	f.coef = linalg.Zeros(f.coef, f.Len())
	f.coef[last] = 1
	return f.combination(0, 0).own
}

// Truncate keeps the first k columns.
func (f *Factor) Truncate(k int) {
	if f.members = f.members[:k]; f.storage == Stored {
		f.qr.Truncate(k)
	}
	f.qr.R.Truncate(k)
}

// Append adds column j and returns Q's new column, or nil if the factorisation
// cannot tell j from a combination of the others.
func (f *Factor) Append(j int) []float64 {
	norm, distance := f.split(member{col: j})
	d := Dependence{Terms: norm, own: norm}
	if distance < plainlyApart*norm || f.Gross != nil {
		d = f.combination(j, norm)
	}
	if !(distance > max(f.storage.Resolution()*d.own, Resolution*d.Terms)) || f.Len() == len(f.column) {
		return nil
	}
	return f.push(member{col: j, norm: norm}, distance)
}

// AppendDamped adds column j in any case, with a damping row if it needs one.
// Least-squares steps are then proximal steps: damped, but with an unbiased limit.
func (f *Factor) AppendDamped(j int) {
	if f.storage == Implicit && f.appendPlain(j) || f.Append(j) != nil {
		return
	}
	e := member{col: j, extra: f.freeRow()}
	norm, distance := f.split(e)
	e.norm = norm
	f.push(e, max(distance, Damping))
}

// appendPlain adds column j by Cholesky's step, for half the work of a
// projection, if the column is so far from the span that little cancels.
func (f *Factor) appendPlain(j int) bool {
	clear(f.column)
	f.a.ColAxpy(j, 1, f.column)
	f.coef = linalg.Zeros(f.coef, f.Len())
	f.Coordinates(f.column, f.coef)
	square := f.a.ColDot(j, f.column)
	rest := square - linalg.Dot(f.coef, f.coef)
	plain := rest > plainlyApart*plainlyApart*square && f.Len() < len(f.column)
	if plain {
		f.members = append(f.members, member{col: j, norm: math.Sqrt(square)})
		f.qr.R.Append(f.coef, math.Sqrt(rest))
	}
	return plain
}

// freeRow returns a damping row that no column uses.
func (f *Factor) freeRow() int {
	m, _ := f.a.Dims()
	m = max(m, 1)
	used := make([]bool, len(f.members)+1)
	for _, e := range f.members {
		if e.extra > 0 && e.extra-m < len(used) {
			used[e.extra-m] = true
		}
	}
	row := m + slices.Index(used, false)
	if row >= len(f.column) {
		if f.column = make([]float64, 2*row-m+8); f.storage == Stored {
			f.qr.Lengthen(len(f.column))
		}
	}
	return row
}

// Dependence describes a column as a combination of the factor's, and a rest.
type Dependence struct {
	Combination []float64
	// Distance is the norm of the rest, and Terms that of the terms that cancel.
	Distance, Terms float64
	// own is Terms without Gross, for the error of the arithmetic alone.
	own float64
}

// Dependence measures column j, without adding it.
func (f *Factor) Dependence(j int) (d Dependence) {
	norm, distance := f.split(member{col: j})
	d = f.combination(j, norm)
	d.Distance = distance
	return d
}

// split leaves in column and coef the parts of e outside and inside the span.
func (f *Factor) split(e member) (norm, distance float64) {
	clear(f.column)
	f.addColumn(e, 1, f.column)
	f.coef = linalg.Zeros(f.coef, f.Len()+1)
	return linalg.Norm(f.column), f.Project(f.column, f.coef)
}

// combination describes column j from its coefficients in Q.
func (f *Factor) combination(j int, norm float64) (d Dependence) {
	f.pass = append(f.pass[:0], f.coef[:f.Len()]...)
	f.qr.R.Solve(f.pass)
	add := func(col int, term float64) {
		if d.own += term * term; f.Gross != nil {
			term *= f.Gross[col]
		}
		d.Terms += term * term
	}
	add(j, norm)
	for i, v := range f.pass {
		add(f.members[i].col, v*f.members[i].norm)
	}
	return Dependence{Combination: f.pass, Terms: math.Sqrt(d.Terms), own: math.Sqrt(d.own)}
}

func (f *Factor) push(e member, distance float64) []float64 {
	linalg.Scale(1/distance, f.column)
	if f.members = append(f.members, e); f.storage == Stored {
		f.qr.Push(f.column, f.coef, distance)
	} else {
		f.qr.R.Append(f.coef, distance)
	}
	return f.column
}

// Delete removes the i-th column.
func (f *Factor) Delete(i int) {
	if f.members = slices.Delete(f.members, i, i+1); f.storage == Stored {
		f.qr.Delete(i)
	} else {
		f.qr.R.Delete(i)
	}
}

// Lose is Delete, and returns the unit vector that the span has lost.
func (f *Factor) Lose(i int) []float64 {
	if f.storage == Stored {
		f.members = slices.Delete(f.members, i, i+1)
		return f.qr.Delete(i)
	}
	// Q·R⁻ᵀeᵢ is orthogonal to the other columns.
	f.coef = linalg.Zeros(f.coef, f.Len())
	f.coef[i] = 1
	f.qr.R.SolveTrans(f.coef)
	clear(f.column)
	f.Expand(f.coef, f.column)
	f.Delete(i)
	f.qr.R.Rotate(i, f.coef)
	linalg.Scale(1/f.coef[f.Len()], f.column)
	return f.column
}

// Coordinates sets coef to Qᵀv, where v is 0 in any damping rows.
func (f *Factor) Coordinates(v, coef []float64) {
	if f.storage == Stored {
		clear(coef[:f.Len()])
		f.qr.Q().View(0, 0, len(v), f.Len()).MulTransAdd(1, v, coef)
		return
	}
	for i, e := range f.members {
		if coef[i] = f.a.ColDot(e.col, v); e.extra > 0 && e.extra < len(v) {
			coef[i] += Damping * v[e.extra]
		}
	}
	f.qr.R.SolveTrans(coef)
}

// Project sets coef to Qᵀv, subtracts Q·coef from v, and returns ‖v‖.
func (f *Factor) Project(v, coef []float64) float64 {
	if f.storage == Stored {
		return f.qr.Project(v, coef)
	}
	f.pass = linalg.Zeros(f.pass, f.Len())
	clear(coef[:f.Len()])
	norm := linalg.Norm(v)
	for range 3 { // a pass that cancels much is repeated, as in QR.Project
		f.Coordinates(v, f.pass)
		linalg.Axpy(1, f.pass, coef)
		f.addSpan(-1, v)
		before := norm
		if norm = linalg.Norm(v); norm >= before/4 {
			break
		}
	}
	return norm
}

// Expand adds Q·coef to v.
func (f *Factor) Expand(coef, v []float64) {
	if f.storage == Stored {
		f.qr.Q().MulAdd(1, coef[:f.Len()], v)
		return
	}
	f.pass = append(f.pass[:0], coef[:f.Len()]...)
	f.addSpan(1, v)
}

// addSpan adds alpha·Q·pass to v, and overwrites pass.
func (f *Factor) addSpan(alpha float64, v []float64) {
	f.qr.R.Solve(f.pass)
	for i, e := range f.members {
		f.addColumn(e, alpha*f.pass[i], v)
	}
}

func (f *Factor) addColumn(e member, alpha float64, v []float64) {
	if f.a.ColAxpy(e.col, alpha, v); e.extra > 0 {
		v[e.extra] += alpha * Damping
	}
}
