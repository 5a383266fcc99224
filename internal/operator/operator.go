// Package operator holds the linear maps that a problem's A is composed of: the
// user's matrix, a basis, the noise levels and the intercept. An operator is its
// product and that of its adjoint. Store gives it columns, for the solvers that need them.
package operator

import (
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
// The left factors are safe for concurrent use.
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
