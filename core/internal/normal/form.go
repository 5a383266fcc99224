// Package normal brings a user's problem into the normal form of region.Set,
// and carries answers back. It changes units and removes redundancy, but never
// changes T.
package normal

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/basis"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Input is the part of a problem that does not depend on y or eps. It has been validated.
type Input struct {
	A, B, Aeq View
	RHS, Beq  []float64
	// Lower and Upper are nil or have an entry for each column.
	Lower, Upper []float64
	Sigma        []float64
	Intercept    bool
	// Basis is nil for none.
	Basis                 func(n int) basis.Transform
	ConstrainCoefficients bool
}

// Form is the normal form of an Input. It is never changed once built.
type Form struct {
	Input
	// ColumnScale holds what each column of A was divided by.
	ColumnScale []float64
	// Contradiction is not empty if the constraints plainly cannot be met.
	Contradiction string

	constraints
	// a has the scaled columns, and b the rows of constraints.general.
	a, b linalg.Matrix
	// constant is the intercept's column after weighting by Sigma, with norm 1.
	constant []float64
}

// New returns the normal form of in.
func New(in Input) *Form {
	f := &Form{Input: in}
	if in.Intercept {
		f.constant = slices.Repeat([]float64{1}, f.measurements())
		f.whiten(f.constant)
		linalg.Scale(1/linalg.Norm(f.constant), f.constant)
	}
	a := f.scaledDictionary()
	f.gatherConstraints()
	f.a, f.b = stack(a, f.general)
	return f
}

func (in *Input) measurements() int { m, _ := in.A.Dims(); return m }

// Unknowns returns the length of x.
func (in *Input) Unknowns() int { _, n := in.A.Dims(); return n }

// Footprint returns about how many numbers the normal form holds, and whether it is dense.
func (in *Input) Footprint() (numbers float64, dense bool) {
	m, n := in.A.Dims()
	constraints := float64(in.B.Stored() + in.Aeq.Stored())
	if in.Basis != nil && !in.ConstrainCoefficients {
		constraints = float64(len(in.RHS)+len(in.Beq)+len(in.Lower)+len(in.Upper)) * float64(n)
	}
	if in.keepsSparse() {
		return 2*float64(in.A.Stored()) + 5*constraints, false
	}
	return float64(m)*float64(n) + 5*constraints, true
}

func (in *Input) keepsSparse() bool { return in.Basis == nil && !in.Intercept && in.A.mostlyZero() }

// scaledDictionary returns the matrix that multiplies x, with columns of norm 1.
func (f *Form) scaledDictionary() linalg.Matrix {
	m, n := f.A.Dims()
	f.ColumnScale = make([]float64, n)
	defer f.scaleZeroColumns()

	if f.keepsSparse() {
		a := f.A.byColumns()
		for j := range n {
			rows, values := a.Column(j)
			for k := 0; f.Sigma != nil && k < len(rows); k++ {
				values[k] /= f.Sigma[rows[k]]
			}
			f.ColumnScale[j] = normalise(values)
		}
		return linalg.Sparse{Matrix: a}
	}

	a := linalg.NewDense(m, n)
	f.A.copyTo(a)
	if f.Basis != nil {
		multiplyByBasis(a, f.Basis(n))
	}
	for j := range n {
		f.whiten(a.Col(j))
		f.centre(a.Col(j))
		f.ColumnScale[j] = normalise(a.Col(j))
	}
	return a
}

// multiplyByBasis sets a to aΦ. What the transform's rounding leaves of an
// exact zero is cleared, or scaling could blow it up into a column.
func multiplyByBasis(a linalg.Dense, phi basis.Transform) {
	row := make([]float64, a.Cols)
	for i := range a.Rows {
		for j := range row {
			row[j] = a.Data[i+j*a.Stride]
		}
		transposeBasis(phi, row)
		for j, v := range row {
			a.Data[i+j*a.Stride] = v
		}
	}
}

func transposeBasis(phi basis.Transform, row []float64) {
	phi.Transpose(row)
	noise := 1e-14 * linalg.NormInf(row)
	for j, v := range row {
		if -noise < v && v < noise {
			row[j] = 0
		}
	}
}

// whiten divides each measurement by its noise level.
func (f *Form) whiten(v []float64) {
	for i, sigma := range f.Sigma {
		v[i] /= sigma
	}
}

// centre removes from v what the intercept can fit. Minimising the residual
// over the intercept is exactly this projection.
func (f *Form) centre(v []float64) {
	if f.constant == nil {
		return
	}
	before := linalg.Norm(v)
	for range 2 { // the second pass removes the rounding of the first
		linalg.Axpy(-linalg.Dot(f.constant, v), f.constant, v)
	}
	if linalg.Norm(v) <= 1e-14*before {
		clear(v)
	}
}

// normalise divides v by its norm, which it returns. A vector too small to
// divide by counts as zero.
func normalise(v []float64) float64 {
	norm := linalg.Norm(v)
	if norm < 1e-150 {
		clear(v)
		return 0
	}
	linalg.Scale(1/norm, v)
	return norm
}

// scaleZeroColumns gives the zero columns, whose entries of x matter only to
// the constraints, the median scale of the others.
func (f *Form) scaleZeroColumns() {
	if !slices.Contains(f.ColumnScale, 0) {
		return
	}
	typical := 1.0
	if others := slices.DeleteFunc(slices.Clone(f.ColumnScale), func(v float64) bool { return v == 0 }); len(others) > 0 {
		slices.Sort(others)
		typical = others[len(others)/2]
	}
	for j, scale := range f.ColumnScale {
		if scale == 0 {
			f.ColumnScale[j] = typical
		}
	}
}
