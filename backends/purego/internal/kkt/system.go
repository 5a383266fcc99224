// Package kkt solves the linear systems of an interior-point iteration,
//
//	Aᵀz = fx,   Ax + s = fz,   Wz + W⁻¹s = target.
//
// Short inequality rows and small cones, G, are folded into the variables. The
// other rows, H, are kept, which leaves the quasi-definite matrix
//
//	[ GᵀW⁻²G + δI       Hᵀ    ]
//	[      H       −W² − δI   ].
package kkt

import (
	"context"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/ldl"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Vector is an iterate or a direction. Its parts are consecutive in All.
type Vector struct {
	All, X, Z, S []float64
	// ScaledZ and ScaledS are Wz and W⁻¹s.
	ScaledZ, ScaledS []float64
}

// NewVector returns a zero vector for a matrix of the given size.
func NewVector(mem *arena.Arena, rows, cols int) Vector {
	all := arena.Make[float64](mem, cols+4*rows)
	part := func(k int) []float64 { return all[cols+k*rows:][:rows:rows] }
	return Vector{All: all, X: all[:cols:cols], Z: part(0), S: part(1), ScaledZ: part(2), ScaledS: part(3)}
}

// Unscaled returns X, Z and S as one slice.
func (v *Vector) Unscaled() []float64 { return v.All[:len(v.X)+2*len(v.Z)] }

// Regularisation is what the factor adds to the matrix to keep it stable.
type Regularisation struct {
	// Primal and Dual are δ for the variables and for the kept rows.
	Primal, Dual float64
	// Relative is the share of its own terms that is added to each pivot.
	Relative float64
}

// System is the KKT system of one matrix, analysed once and factored many times.
type System struct {
	a      *Matrix
	layout *Layout
	// kept is the number of kept rows.
	kept int

	factor *ldl.Factor
	// terms takes the weights to the slots of the factor. Its values are the negated coefficients.
	terms          linalg.Scatter
	factors        []factorPair
	coefficients   []float64
	diagonal       []int32
	weights, signs []float64
	reduced        []float64
}

// NewSystem analyses the system of a. Call Load before using it.
func NewSystem(ctx context.Context, mem *arena.Arena, a *Matrix, l *Layout) (*System, error) {
	s := &System{a: a, layout: l, kept: l.Kept.Size()}
	if err := s.analyse(ctx, mem); err != nil {
		return nil, err
	}
	return s, nil
}

// Load takes in the current values of the matrix's Entries.
func (s *System) Load() {
	values := s.a.values
	for k, e := range s.a.Entries {
		values[s.a.place[k]] = e.Value
	}
	for k, f := range s.factors {
		s.coefficients[k] = -values[f.p] * values[f.q]
	}
}

// Scale computes W at the point v, and sets both of v's scaled parts to λ.
// It reports whether v is inside the cones.
func (s *System) Scale(v *Vector) bool {
	k := s.kept
	inside := s.layout.Kept.Scale(v.S[:k], v.Z[:k], v.ScaledZ[:k]) && s.layout.Folded.Scale(v.Z[k:], v.S[k:], v.ScaledZ[k:])
	copy(v.ScaledS, v.ScaledZ)
	return inside
}

// Factorise factors the matrix for the current W, and returns the number of
// equations lost to rounding. It fails only if ctx ends.
func (s *System) Factorise(ctx context.Context, r Regularisation, threads int) (dropped int, err error) {
	weights, values := s.weights, s.factor.Values
	weights[0] = 1
	s.layout.Cones.Square(weights[1:])
	clear(values)
	for _, slot := range s.diagonal[:s.a.Cols] {
		values[slot] = r.Primal
	}
	for _, slot := range s.diagonal[s.a.Cols:] {
		values[slot] = -r.Dual
	}
	s.terms.MulSub(s.coefficients, weights, values)
	return s.factor.Factorise(ctx, ldl.Options{Relative: r.Relative, Threads: threads})
}

// Solve sets d to the solution of the regularised system. The last equation,
// and the second in the folded rows, hold whatever the error of the factor.
func (s *System) Solve(d *Vector, fx, fz, target []float64) {
	a, n, k := s.a, s.a.Cols, s.kept
	kept, folded := &s.layout.Kept, &s.layout.Folded

	// In the folded rows z = t + W⁻²Gx, where t = W⁻¹(target − W⁻¹fz).
	t := d.Z
	folded.Mul(t[k:], fz[k:])
	subtract(t[k:], target[k:], t[k:])
	folded.Mul(t[k:], t[k:])
	copy(s.reduced, fx)
	a.folded.MulTransSub(a.values[a.split:], t, s.reduced)
	// In the kept rows s = W·target − W²z.
	kept.Mul(t[:k], target[:k])
	subtract(s.reduced[n:n+k], fz[:k], t[:k])
	clear(s.reduced[n+k:])

	s.factor.Solve(s.reduced)

	copy(d.X, s.reduced)
	copy(d.Z[:k], s.reduced[n:])
	kept.Mul(d.ScaledZ[:k], d.Z[:k])
	subtract(d.ScaledS[:k], target[:k], d.ScaledZ[:k])
	kept.Mul(d.S[:k], d.ScaledS[:k])

	copy(d.S[k:], fz[k:])
	a.folded.MulSub(a.values[a.split:], d.X, d.S)
	folded.Mul(d.ScaledS[k:], d.S[k:])
	subtract(d.ScaledZ[k:], target[k:], d.ScaledS[k:])
	folded.Mul(d.Z[k:], d.ScaledZ[k:])
}

// subtract sets dst to u − v. It may be the same slice as v.
func subtract(dst, u, v []float64) { linalg.AddScaled(dst, u, -1, v) }
