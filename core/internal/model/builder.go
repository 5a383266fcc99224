// Package model lays out the rows and cones of every program that core solves.
// Each is assembled once; after that, setters change numbers and record which.
package model

import (
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
)

// builder hands out variables and rows, and collects the matrix. Rows must be
// asked for in the order of their cones: zero, nonnegative, second-order.
// Every row reads b − Ax ∈ K.
type builder struct {
	cols, rows int
	cones      conic.Cones
	entries    []sparse.Entry
	constants  []conic.Change
	block      *conic.Block
}

func (b *builder) variables(n int) conic.Span {
	b.cols += n
	return conic.Span{Start: b.cols - n, Len: n}
}

func (b *builder) variable() int { return b.variables(1).Start }

func (b *builder) nextRows(n int) conic.Span {
	b.rows += n
	return conic.Span{Start: b.rows - n, Len: n}
}

// equalities returns n rows of the form Ax = b.
func (b *builder) equalities(n int) conic.Span {
	b.cones.Zero += n
	return b.nextRows(n)
}

// inequalities returns n rows of the form Ax ≤ b.
func (b *builder) inequalities(n int) conic.Span {
	b.cones.Nonnegative += n
	return b.nextRows(n)
}

// cone returns the rows of one second-order cone.
func (b *builder) cone(size int) conic.Span {
	b.cones.SecondOrder = append(b.cones.SecondOrder, size)
	return b.nextRows(size)
}

// entry adds to the matrix. A zero keeps the place for a setter to fill.
func (b *builder) entry(row, col int, value float64) {
	b.entries = append(b.entries, sparse.Entry{Row: row, Col: col, Value: value})
}

// diagonal puts value at (rows[i], cols[i]) for each i.
func (b *builder) diagonal(rows, cols conic.Span, value float64) {
	for i := range rows.Len {
		b.entry(rows.Start+i, cols.Start+i, value)
	}
}

// across puts value in every one of cols, in one row.
func (b *builder) across(row int, cols conic.Span, value float64) {
	for j := cols.Start; j < cols.End(); j++ {
		b.entry(row, j, value)
	}
}

// constant adds to the right-hand side of a row.
func (b *builder) constant(row int, value float64) {
	b.constants = append(b.constants, conic.Change{Index: row, Value: value})
}

// nonnegative adds the rows v ≥ 0.
func (b *builder) nonnegative(v conic.Span) { b.diagonal(b.inequalities(v.Len), v, -1) }

// affine is coefficient·variable + constant.
type affine struct {
	variable              int
	coefficient, constant float64
}

func variable(j int) affine            { return affine{variable: j, coefficient: 1} }
func constant(v float64) affine        { return affine{constant: v} }
func (a affine) plus(v float64) affine { a.constant += v; return a }

// hyperbolic adds uv ≥ t² with u, v ≥ 0, as the cone ‖(u − v, 2t)‖ ≤ u + v.
func (b *builder) hyperbolic(u, v, t affine) {
	rows := b.cone(3)
	b.slack(rows.Start, 1, u)
	b.slack(rows.Start, 1, v)
	b.slack(rows.Start+1, 1, u)
	b.slack(rows.Start+1, -1, v)
	b.slack(rows.Start+2, 2, t)
}

// slack adds scale·a to the slack of a row.
func (b *builder) slack(row int, scale float64, a affine) {
	if a.coefficient != 0 {
		b.entry(row, a.variable, -scale*a.coefficient)
	}
	if a.constant != 0 {
		b.constant(row, scale*a.constant)
	}
}

// finish returns the program, with a zero objective.
func (b *builder) finish() (*Editor, error) {
	matrix, err := sparse.New(b.rows, b.cols, b.entries)
	if err != nil {
		return nil, err
	}
	p := &conic.Program{
		C: make([]float64, b.cols), B: make([]float64, b.rows),
		Cones: b.cones, Sparse: matrix, Dense: b.block,
	}
	for _, c := range b.constants {
		p.B[c.Index] += c.Value
	}
	return &Editor{Program: p}, nil
}
