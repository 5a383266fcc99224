package workset

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// Program solves a relaxation that arrives as a cone program, as it does through
// a plugin or a wrapper of the backend. It takes the program for what its layout
// says, and leaves it to conic.Check to find out if it is not.
type Program struct {
	program *conic.Program
	solver  relax.Solver
	// last is the set of the last solve, and lastB the right-hand sides that it was read from.
	last   *region.Set
	lastB  []float64
	bounds []bound
}

// bound is the row sign·x[col] ≤ its right-hand side.
type bound struct {
	col  int
	sign float64
}

// NewProgram returns a solver for p, or nil if p is not a program that it takes.
// p must be valid. It is not copied: each Solve reads its weights, eps and
// right-hand sides anew, and the rest of its matrix must not change.
func NewProgram(p *conic.Program) *Program {
	l := p.L1
	if l == nil || l.X.Len == 0 || l.Fit.Len == 0 {
		return nil
	}
	d := &Program{program: p, bounds: make([]bound, l.Bounds.Len)}
	for j := range l.X.Len {
		linalg.EachEntry(linalg.Sparse{Matrix: p.Sparse}, j, func(i int, v float64) {
			if l.Bounds.Contains(i) {
				d.bounds[i-l.Bounds.Start] = bound{j, math.Copysign(1, v)}
			}
		})
	}
	rows := conic.Span{Start: l.Equal.Start, Len: l.Equal.Len + l.General.Len}
	d.last = &region.Set{A: extract(p, l.Fit), B: extract(p, rows), Equalities: l.Equal.Len, Lower: make([]float64, l.X.Len)}
	if d.solver = New(d.last); d.solver == nil {
		return nil
	}
	return d
}

// extract returns the given rows of the columns of x: a view where they lie in
// a column-major dense block, and else a copy.
func extract(p *conic.Program, rows conic.Span) linalg.Matrix {
	n, block, source := p.L1.X.Len, p.Dense, *p.Sparse
	if block != nil && block.Rows.Start < rows.End() && rows.Start < block.Rows.End() {
		if !block.RowMajor && block.Cols == p.L1.X && block.Rows.Start <= rows.Start && rows.End() <= block.Rows.End() {
			whole := linalg.Dense{Rows: block.Rows.Len, Cols: n, Stride: block.Rows.Len, Data: block.Data}
			return whole.View(rows.Start-block.Rows.Start, 0, rows.Len, n)
		}
		source = *p.Matrix()
	}
	source.Cols = n
	return linalg.PickRows(linalg.Sparse{Matrix: &source}, linalg.Indices(rows.End())[rows.Start:], slices.Repeat([]float64{1}, rows.Len))
}

// Forget makes the next solve independent of the earlier ones.
func (d *Program) Forget() { d.lastB = nil }

// Solve is relax.Solver's Solve, on the program as it stands.
func (d *Program) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	t, weights := d.set(), d.program.L1.T.Of(d.program.C)
	if t == nil || slices.Min(weights) < 0 || d.program.B[d.program.L1.Ball.Start] != 1 {
		return nil, nil
	}
	found, err := d.solver.Solve(ctx, t, weights, settings)
	if found == nil {
		return nil, err
	}
	s := &conic.Solution{Status: found.Status, Iterations: found.Iterations, Path: found.Path}
	if found.X != nil {
		s.X, s.S = d.primal(found.X)
	}
	if found.Fit != nil {
		if s.Z = d.dual(found.Dual, found.Status == conic.Optimal); conic.Check(d.program, s).Worst() > 10*conic.DefaultTolerance {
			return nil, nil
		}
	}
	return s, nil
}

// set returns T, which is the last one if nothing in it has changed, or nil if two bounds cross.
func (d *Program) set() *region.Set {
	p, l, t := d.program, d.program.L1, *d.last
	if t.Eps = max(p.Sparse.At(l.Fit.Start, l.R.Start), 0); t.Eps == d.last.Eps && slices.Equal(p.B, d.lastB) {
		return d.last
	}
	b := slices.Clone(p.B)
	t.Y, t.RHS = l.Fit.Of(b), b[l.Equal.Start:l.General.End()]
	t.Lower, t.Upper = slices.Repeat([]float64{math.Inf(-1)}, l.X.Len), slices.Repeat([]float64{math.Inf(1)}, l.X.Len)
	for i, limit := range l.Bounds.Of(b) {
		j := d.bounds[i].col
		if d.bounds[i].sign > 0 {
			t.Upper[j] = min(t.Upper[j], limit)
		} else {
			t.Lower[j] = max(t.Lower[j], 0-limit) // not −0, which would show in x
		}
		if t.Lower[j] > t.Upper[j] {
			return nil
		}
	}
	d.last, d.lastB = &t, b
	return d.last
}

// primal returns the variables at x, and their slacks inside the cones.
func (d *Program) primal(x []float64) (variables, slacks []float64) {
	p, l := d.program, d.program.L1
	variables, slacks = make([]float64, len(p.C)), make([]float64, len(p.B))
	for j, v := range x {
		variables[l.X.Start+j], variables[l.T.Start+j] = v, math.Abs(v)
	}
	if r := d.last.Residual(x); d.last.Eps > 0 {
		for i, scale := 0, max(d.last.Eps, linalg.Norm(r)); i < len(r); i++ {
			variables[l.R.Start+i] = r[i] / scale
		}
	}
	p.MulAdd(variables, slacks)
	linalg.AddScaled(slacks, p.B, -1, slacks)
	clear(slacks[:p.Cones.Zero])
	for i := l.General.Start; i < l.General.End(); i++ {
		slacks[i] = max(0, slacks[i])
	}
	return variables, slacks
}

// dual lays out a dual point, or a certificate, as the program's Z.
func (d *Program) dual(from relax.Dual, optimal bool) []float64 {
	p, l := d.program, d.program.L1
	z := make([]float64, len(p.B))
	linalg.Axpy(-1, from.Fit, l.Fit.Of(z))
	copy(z[l.Equal.Start:], from.Rows)
	linalg.Axpy(-d.last.Eps, from.Fit, z[l.Ball.Start+1:])
	z[l.Ball.Start] = linalg.Norm(z[l.Ball.Start+1:])
	for j := 0; optimal && j < l.T.Len; j++ {
		w := p.C[l.T.Start+j]
		z[l.Above.Start+j], z[l.Below.Start+j] = (w+from.Slope[j])/2, (w-from.Slope[j])/2
	}
	for i, b := range d.bounds {
		row := l.Bounds.Start + i
		if push := b.sign * from.Bounds[b.col]; push > 0 && b.sign*d.last.Bound(b.col, b.sign) == p.B[row] {
			z[row], from.Bounds[b.col] = push, 0
		}
	}
	return z
}
