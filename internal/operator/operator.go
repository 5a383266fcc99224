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

// Product is the composition Left[last]·…·Left[0]·Middle·Right. Right may be nil.
type Product struct {
	Left   []Square
	Middle Operator
	Right  *Union
}

// Operator returns the product.
func (p Product) Operator() Operator {
	var factors []Operator
	for _, s := range slices.Backward(p.Left) {
		factors = append(factors, s.Operator())
	}
	if factors = append(factors, p.Middle); p.Right != nil {
		factors = append(factors, p.Right.operator())
	}
	return Chain(factors...)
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
	return isMatrix && p.Right == nil && !slices.ContainsFunc(p.Left, func(s Square) bool { return s.Diagonal == nil }) && m.MostlyZero()
}

// Store returns the product as a new Dense or Sparse. It fails only if ctx ends.
func (p Product) Store(ctx context.Context, threads int) (linalg.Matrix, error) {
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
	a := linalg.NewDense(p.Middle.Dims())
	if isMatrix {
		matrix.copyTo(a, threads)
	} else {
		probe(ctx, p.Middle, a)
	}
	if p.Right != nil {
		a = p.Right.mapRows(ctx, a)
	}
	for j := 0; j < a.Cols && ctx.Err() == nil; j++ {
		p.MapColumn(a.Col(j))
	}
	return a, ctx.Err()
}

// probe writes an operator into dst, which is zero, by columns or by rows, whichever are fewer.
func probe(ctx context.Context, a Operator, dst linalg.Dense) {
	unit, row := make([]float64, min(dst.Rows, dst.Cols)), make([]float64, dst.Cols)
	for k := 0; k < len(unit) && ctx.Err() == nil; k++ {
		if unit[k] = 1; dst.Cols <= dst.Rows {
			a.MulAdd(1, unit, dst.Col(k))
		} else {
			clear(row)
			a.MulTransAdd(1, unit, row)
			linalg.Transpose(dst.View(k, 0, 1, dst.Cols), linalg.Columns(row, 1))
		}
		unit[k] = 0
	}
}

// Store returns a copy of an operator as a Matrix. It takes as 0 the entries up to a share of the largest.
func Store(ctx context.Context, a Operator, noise float64) (Matrix, error) {
	d := linalg.NewDense(a.Dims())
	probe(ctx, a, d)
	noise *= linalg.NormInf(d.Data)
	for k, v := range d.Data {
		if math.Abs(v) <= noise {
			d.Data[k] = 0
		}
	}
	return Matrix{stored: d}.Compact(), ctx.Err()
}
