package model

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// Weighted is the program min wᵀ|x| over T, laid out as conic.WeightedL1 says.
//
// The noise enters as Ax + eps·r = y with ‖r‖ ≤ 1, so that a solver's tolerance
// applies to a ball of radius 1 rather than of radius eps, and eps = 0 is no
// special case.
//
// With groups there is no such layout. Each counted atom g has instead the cone
// ‖(w∘x)_g‖ ≤ w_g·t_g, where w_g is its largest weight and the cost of t_g.
type Weighted struct {
	OverT
	// cones holds the first row of each of those cones.
	cones []int
}

// OverT is a program whose first rows are those of A, B and the bounds.
type OverT struct {
	*Editor
	conic.WeightedL1
}

// NewWeighted assembles the program for sets of the same matrices and the same
// finite bounds as t.
func NewWeighted(t *region.Set) (*Weighted, error) {
	if t.Atoms.Grouped() {
		return newGrouped(t)
	}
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
	return &Weighted{OverT: OverT{editor, l}}, nil
}

// membership adds the rows of A, B and the bounds, and notes them in l.
func (b *builder) membership(t *region.Set, l *conic.WeightedL1) {
	l.Fit, l.Equal = b.equalities(len(t.Y)), b.equalities(t.Equalities)
	l.General, l.Bounds = b.inequalities(len(t.RHS)-t.Equalities), b.inequalities(len(bounds(t)))
	b.stack(t, false)
}

// ball adds the cone ‖scale·v‖ ≤ radius.
func (b *builder) ball(radius affine, v conic.Span, scale float64) conic.Span {
	rows := b.cone(v.Len + 1)
	b.slack(rows.Start, 1, radius)
	b.diagonal(conic.Span{Start: rows.Start + 1, Len: v.Len}, v, -scale)
	return rows
}

// Set sets y, eps, the other right-hand sides and w.
func (p *Weighted) Set(t *region.Set, w []float64) {
	for row, v := range rightHandSides(t) {
		p.setRHS(row, v)
	}
	for i := range p.Fit.Len {
		p.setEntry(p.Fit.Start+i, p.R.Start+i, t.Eps)
	}
	if t.Atoms.Grouped() {
		p.setGroupWeights(t, w)
		return
	}
	for j, v := range w {
		p.setCost(p.T.Start+j, v)
	}
}

// NewResidual assembles the program min ‖y − Ax‖ subject to the linear
// constraints of t. Its variables are x, then r = y − Ax, then the norm.
func NewResidual(t *region.Set) (*OverT, error) {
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
	return &OverT{editor, l}, nil
}

// Measure returns the status and the error of a solution of any program.
func Measure(p *conic.Program, s *conic.Solution) *relax.Solution {
	return &relax.Solution{Status: s.Status, Error: conic.Check(p, s).Worst(), Iterations: s.Iterations, Path: s.Path, Time: s.Time}
}

// Read is Measure, with whichever of the point and the multipliers are usable.
func (p *OverT) Read(t *region.Set, s *conic.Solution) *relax.Solution {
	const largest = 1e100 // so that they can be squared
	read := Measure(p.Program, s)
	if len(s.X) == len(p.Program.C) && linalg.NormInf(s.X) <= largest {
		read.X = p.X.Of(s.X)
	}
	if len(s.Z) == len(p.Program.B) && linalg.NormInf(s.Z) <= largest {
		read.Dual = p.dual(t, s.Z)
	}
	if read.Fit == nil || read.X == nil && s.Status != conic.Infeasible {
		read.Error = math.Inf(1)
	}
	return read
}

func (p *OverT) dual(t *region.Set, z []float64) relax.Dual {
	n := p.X.Len
	d := relax.Dual{
		Fit: make([]float64, p.Fit.Len), Rows: slices.Clone(z[p.Equal.Start:p.General.End()]),
		Bounds: make([]float64, n), Slope: make([]float64, n),
	}
	linalg.Axpy(-1, p.Fit.Of(z), d.Fit)
	for i := t.Equalities; i < len(d.Rows); i++ {
		d.Rows[i] = max(d.Rows[i], 0)
	}
	for k, bound := range bounds(t) {
		d.Bounds[bound.col] += bound.sign * max(z[p.Bounds.Start+k], 0)
	}
	for j := range p.Above.Len {
		d.Slope[j] = z[p.Above.Start+j] - z[p.Below.Start+j]
	}
	return d
}
