package workset

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// parts is a weighted-ℓ1 program taken apart. Its vectors alias the program's.
type parts struct {
	program *conic.Program
	layout  conic.WeightedL1

	a, b   linalg.Matrix // b holds the equalities, then the general inequalities
	norms  []float64     // of the columns of a
	bounds []bound

	w, y, rhs    []float64
	eps          float64
	lower, upper []float64
}

// bound is the row sign·x[col] ≤ its right-hand side.
type bound struct {
	col  int
	sign float64
}

// takeApart reports false if p's matrix is not what p.L1 describes.
func (d *parts) takeApart(p *conic.Program) bool {
	if p.L1 == nil || p.L1.X.Len == 0 || p.L1.Fit.Len == 0 || len(p.Cones.SecondOrder) != 1 ||
		p.Cones.SecondOrder[0] != p.L1.Ball.Len {
		return false
	}
	l := *p.L1
	d.program, d.layout = p, l
	rows := conic.Span{Start: l.Equal.Start, Len: l.Equal.Len + l.General.Len}
	if block := p.Dense; block != nil && (!l.X.Contains(block.Cols.End()-1) || block.Rows.End() > rows.End()) {
		return false
	}
	if !d.findBounds() || !d.auxiliariesMatch() {
		return false
	}
	d.w, d.y, d.rhs = l.T.Of(p.C), l.Fit.Of(p.B), rows.Of(p.B)
	d.a, d.b = extract(p, l.Fit), extract(p, rows)
	d.norms = columnNorms(d.a)
	d.lower, d.upper = make([]float64, l.X.Len), make([]float64, l.X.Len)
	return true
}

// findBounds reads the columns of x below the general rows.
func (d *parts) findBounds() bool {
	l := &d.layout
	d.bounds = make([]bound, l.Bounds.Len)
	for j := range l.X.Len {
		rows, values := d.program.Sparse.Column(j)
		k := len(rows) - 2
		if k < 0 || rows[k] != l.Above.Start+j || rows[k+1] != l.Below.Start+j || values[k] != 1 || values[k+1] != -1 {
			return false
		}
		for k--; k >= 0 && rows[k] >= l.Bounds.Start; k-- {
			if !l.Bounds.Contains(rows[k]) || math.Abs(values[k]) != 1 || d.bounds[rows[k]-l.Bounds.Start].sign != 0 {
				return false
			}
			d.bounds[rows[k]-l.Bounds.Start] = bound{col: j, sign: values[k]}
		}
	}
	return !slices.Contains(d.bounds, bound{})
}

// auxiliariesMatch checks the columns of t and r, all but the value of eps.
func (d *parts) auxiliariesMatch() bool {
	l, matrix := &d.layout, d.program.Sparse
	for j := range l.T.Len {
		rows, values := matrix.Column(l.T.Start + j)
		if len(rows) != 2 || rows[0] != l.Above.Start+j || rows[1] != l.Below.Start+j || values[0] != -1 || values[1] != -1 {
			return false
		}
	}
	for i := range l.R.Len {
		rows, values := matrix.Column(l.R.Start + i)
		if len(rows) != 2 || rows[0] != i || rows[1] != l.Ball.Start+1+i || values[1] != -1 {
			return false
		}
	}
	return true
}

// readCosts reads eps, and reports whether it and the costs are still those of
// a weighted-ℓ1 program.
func (d *parts) readCosts() bool {
	p, l := d.program, &d.layout
	epsilons := p.Sparse.Values[p.Sparse.ColPtr[l.R.Start]:]
	d.eps = epsilons[0]
	for i := range l.R.Len {
		if epsilons[2*i] != d.eps || epsilons[2*i+1] != -1 {
			return false
		}
	}
	return d.eps >= 0 && !slices.ContainsFunc(d.w, func(w float64) bool { return w < 0 }) &&
		allZero(l.X.Of(p.C), l.R.Of(p.C))
}

// readBounds reports false if two bounds cross, or if the right-hand sides are
// no longer those of a weighted-ℓ1 program.
func (d *parts) readBounds() bool {
	p, l := d.program, &d.layout
	if ball := l.Ball.Of(p.B); ball[0] != 1 || !allZero(p.B[l.Above.Start:l.Below.End()], ball[1:]) {
		return false
	}
	for j := range d.lower {
		d.lower[j], d.upper[j] = math.Inf(-1), math.Inf(1)
	}
	for i, limit := range l.Bounds.Of(p.B) {
		j := d.bounds[i].col
		if d.bounds[i].sign > 0 && limit < d.upper[j] {
			d.upper[j] = limit
		} else if d.bounds[i].sign < 0 && -limit > d.lower[j] {
			d.lower[j] = 0 - limit // not −0, which would show in x
		}
		if d.lower[j] > d.upper[j] {
			return false
		}
	}
	return true
}

func allZero(vectors ...[]float64) bool {
	for _, v := range vectors {
		for _, x := range v {
			if x != 0 {
				return false
			}
		}
	}
	return true
}

// extract returns the given rows of the columns of x: a view where they lie in
// a column-major dense block, and else a copy.
func extract(p *conic.Program, rows conic.Span) linalg.Matrix {
	n, block := p.L1.X.Len, p.Dense
	if rows.Len == 0 {
		return linalg.Dense{Cols: n}
	}
	source := p.Sparse
	if block != nil && block.Rows.Start < rows.End() && rows.Start < block.Rows.End() {
		if !block.RowMajor && block.Cols == p.L1.X && block.Rows.Start <= rows.Start && rows.End() <= block.Rows.End() {
			whole := linalg.Dense{Rows: block.Rows.Len, Cols: n, Stride: block.Rows.Len, Data: block.Data}
			return whole.View(rows.Start-block.Rows.Start, 0, rows.Len, n)
		}
		source = p.Matrix()
	}
	stored := source.ColPtr[n] - 2*n
	part := &sparse.Matrix{
		Rows: rows.Len, Cols: n, ColPtr: make([]int, 1, n+1), RowIdx: make([]int, 0, stored), Values: make([]float64, 0, stored),
	}
	for j := range n {
		indices, values := source.Column(j)
		for k, i := range indices {
			if rows.Contains(i) {
				part.RowIdx, part.Values = append(part.RowIdx, i-rows.Start), append(part.Values, values[k])
			}
		}
		part.ColPtr = append(part.ColPtr, len(part.Values))
	}
	return linalg.Sparse{Matrix: part}
}
