package model

import (
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/region"
)

// Weighted is the program min wᵀ|x| over T, laid out as conic.WeightedL1 says.
//
// The noise enters as Ax + eps·r = y with ‖r‖ ≤ 1, so that a solver's tolerance
// applies to a ball of radius 1 rather than of radius eps, and eps = 0 is no
// special case.
type Weighted struct {
	*Editor
	conic.WeightedL1
}

// NewWeighted assembles the program for sets of the same matrices and the same
// finite bounds as t.
func NewWeighted(t *region.Set) (*Weighted, error) {
	m, n := t.A.Dims()
	b := newBuilder(t, 4*n+2*m)
	l := conic.WeightedL1{X: b.variables(n), T: b.variables(n), R: b.variables(m)}
	b.membership(t, &l)
	b.diagonal(l.Fit, l.R, 0)

	l.Above, l.Below = b.inequalities(n), b.inequalities(n)
	b.diagonal(l.Above, l.X, 1)
	b.diagonal(l.Above, l.T, -1)
	b.diagonal(l.Below, l.X, -1)
	b.diagonal(l.Below, l.T, -1)

	l.Ball = b.ball(constant(1), l.R, 1)

	editor, err := b.finish()
	if err != nil {
		return nil, err
	}
	editor.Program.L1 = &l
	return &Weighted{editor, l}, nil
}

// membership adds the rows of A, B and the bounds, and notes them in l.
func (b *builder) membership(t *region.Set, l *conic.WeightedL1) {
	l.Fit, l.Equal = b.equalities(len(t.Y)), b.equalities(t.Equalities)
	l.General, l.Bounds = b.inequalities(len(t.RHS)-t.Equalities), b.inequalities(countBounds(t))
	b.stack(t, false)
}

// ball adds the cone ‖scale·v‖ ≤ radius.
func (b *builder) ball(radius affine, v conic.Span, scale float64) conic.Span {
	rows := b.cone(v.Len + 1)
	b.slack(rows.Start, 1, radius)
	b.diagonal(conic.Span{Start: rows.Start + 1, Len: v.Len}, v, -scale)
	return rows
}

// SetRegion sets y, eps and the other right-hand sides.
func (p *Weighted) SetRegion(t *region.Set) {
	for row, v := range rightHandSides(t) {
		p.setRHS(row, v)
	}
	for i := range p.Fit.Len {
		p.setEntry(p.Fit.Start+i, p.R.Start+i, Eps(t))
	}
}

// SetWeights sets w.
func (p *Weighted) SetWeights(w []float64) {
	for j, v := range w {
		p.setCost(p.T.Start+j, v)
	}
}

// Residual is the program min ‖y − Ax‖ subject to the linear constraints of T.
// Its variables are x, then r = y − Ax, then the norm.
type Residual struct {
	*Editor
	X conic.Span
}

// NewResidual assembles the program for t.
func NewResidual(t *region.Set) (*Residual, error) {
	m, n := t.A.Dims()
	b := newBuilder(t, 2*m+1)
	l := conic.WeightedL1{X: b.variables(n), R: b.variables(m)}
	norm := b.variable()
	b.membership(t, &l)
	b.diagonal(l.Fit, l.R, 1)
	b.ball(variable(norm), l.R, 1)
	for row, v := range rightHandSides(t) {
		b.constant(row, v)
	}

	editor, err := b.finish()
	if err != nil {
		return nil, err
	}
	editor.setCost(norm, 1)
	return &Residual{editor, l.X}, nil
}
