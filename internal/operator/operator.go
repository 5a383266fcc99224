// Package operator holds the linear maps that a problem's A is composed of: the
// user's matrix, a basis, the noise levels and the intercept. An operator is its
// product and that of its adjoint. Store gives it columns, for the solvers that need them.
package operator

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// Operator is a linear map, known by its products.
type Operator = linalg.Operator

// Square is an N×N operator given by two functions that work in place.
type Square struct {
	N              int
	Apply, Adjoint func(v []float64)
	// Terms, which a basis has, turns v ≥ 0 into a bound on what cancels in Adjoint(±v).
	Terms func(v []float64)
	// Diagonal, if not nil, says that the operator divides each entry by one of these.
	Diagonal []float64
	// Orthonormal says that Adjoint undoes Apply.
	Orthonormal bool
}

// MapRow turns a row a into a·S. What rounding leaves of an exact zero is
// cleared, or scaling could blow it up into a column.
func (s Square) MapRow(row []float64) {
	terms := make([]float64, len(row))
	for j, v := range row {
		terms[j] = math.Abs(v)
	}
	s.Terms(terms)
	s.Adjoint(row)
	for j, v := range row {
		if math.Abs(v) <= lsq.Rounding*terms[j] {
			row[j] = 0
		}
	}
}

// Whiten divides each measurement by its noise level.
func Whiten(sigma []float64) Square {
	divide := func(v []float64) {
		for i, s := range sigma {
			v[i] /= s
		}
	}
	return Square{N: len(sigma), Apply: divide, Adjoint: divide, Diagonal: sigma}
}

// Centre subtracts the mean under the given weights, which sum to 1. Minimising
// the residual over an intercept is exactly this, and a vector that is constant
// to rounding is dependent on the intercept.
func Centre(weights []float64) Square {
	return Square{N: len(weights), Apply: func(v []float64) {
		before := linalg.NormInf(v)
		for range 2 { // the second pass removes the rounding of the first
			mean := linalg.Dot(weights, v)
			for i := range v {
				v[i] -= mean
			}
		}
		if linalg.NormInf(v) <= lsq.Rounding*before {
			clear(v)
		}
	}, Adjoint: func(v []float64) { linalg.Axpy(-sum(v), weights, v) }}
}

// Product is the composition Left[last]·…·Left[0]·Middle·Right[0]·…·Right[last].
type Product struct {
	Left   []Square
	Middle Operator
	Right  []Square
}

// Dims implements Operator.
func (p Product) Dims() (rows, cols int) { return p.Middle.Dims() }

// MulAdd implements Operator.
func (p Product) MulAdd(alpha float64, x, y []float64) {
	x, image := slices.Clone(x), make([]float64, len(y))
	for _, s := range slices.Backward(p.Right) {
		s.Apply(x)
	}
	p.Middle.MulAdd(1, x, image)
	linalg.Axpy(alpha, p.MapColumn(image), y)
}

// MulTransAdd implements Operator.
func (p Product) MulTransAdd(alpha float64, x, y []float64) {
	image := make([]float64, len(y))
	p.Middle.MulTransAdd(1, p.PullBack(slices.Clone(x)), image)
	for _, s := range p.Right {
		s.Adjoint(image)
	}
	linalg.Axpy(alpha, image, y)
}

// MapColumn applies the left factors to v, and returns it.
func (p Product) MapColumn(v []float64) []float64 {
	for _, s := range p.Left {
		s.Apply(v)
	}
	return v
}

// PullBack is the adjoint of MapColumn.
func (p Product) PullBack(v []float64) []float64 {
	for _, s := range slices.Backward(p.Left) {
		s.Adjoint(v)
	}
	return v
}

// StaysSparse reports whether Store returns a sparse matrix.
func (p Product) StaysSparse() bool {
	m, isMatrix := p.Middle.(Matrix)
	return isMatrix && len(p.Right) == 0 && !slices.ContainsFunc(p.Left, func(s Square) bool { return s.Diagonal == nil }) && m.MostlyZero()
}

// Store returns the product as a new Dense or Sparse. It fails only if ctx ends.
func (p Product) Store(ctx context.Context) (linalg.Matrix, error) {
	matrix, isMatrix := p.Middle.(Matrix)
	if p.StaysSparse() {
		a := matrix.ByColumns()
		for _, s := range p.Left {
			for k, i := range a.RowIdx {
				a.Values[k] /= s.Diagonal[i]
			}
		}
		return linalg.Sparse{Matrix: a}, nil
	}
	a := linalg.NewDense(p.Dims())
	if isMatrix {
		matrix.copyTo(a)
	}
	row := make([]float64, a.Cols)
	for j := 0; !isMatrix && j < a.Cols && ctx.Err() == nil; j++ {
		clear(row)
		row[j] = 1
		p.Middle.MulAdd(1, row, a.Col(j))
	}
	for _, s := range p.Right {
		for i := 0; i < a.Rows && ctx.Err() == nil; i++ {
			for j := range row {
				row[j] = a.Data[i+j*a.Stride]
			}
			s.MapRow(row)
			for j, v := range row {
				a.Data[i+j*a.Stride] = v
			}
		}
	}
	for j := 0; j < a.Cols && ctx.Err() == nil; j++ {
		p.MapColumn(a.Col(j))
	}
	return a, ctx.Err()
}
