package native

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
)

// pad returns p, unless its zero rows or its other rows store no entry, which
// the C solvers reject or crash on. It then returns an equivalent program that
// also minimises one more variable u, with u ≥ 0 as the last row and a stored
// zero in the first zero row.
func pad(p *conic.Program) *conic.Program {
	rows, cols := p.Sparse.Dims()
	zero := p.Cones.Zero
	if stores(p, conic.Span{Start: zero, Len: rows - zero}) && (zero == 0 || stores(p, conic.Span{Len: zero})) {
		return p
	}
	at, values := []int{0, rows}, []float64{0, -1}
	if zero == 0 {
		at, values = at[1:], values[1:]
	}
	return &conic.Program{
		C: slices.Concat(p.C, []float64{1}), B: slices.Concat(p.B, []float64{0}), Dense: p.Dense,
		Cones: conic.Cones{Zero: zero, Nonnegative: p.Cones.Nonnegative, SecondOrder: slices.Concat(p.Cones.SecondOrder, []int{1})},
		Sparse: &sparse.Matrix{
			Rows: rows + 1, Cols: cols + 1,
			ColPtr: slices.Concat(p.Sparse.ColPtr, []int{len(p.Sparse.Values) + len(values)}),
			RowIdx: slices.Concat(p.Sparse.RowIdx, at), Values: slices.Concat(p.Sparse.Values, values),
		},
	}
}

// stores reports whether p.Matrix has an entry in the rows.
func stores(p *conic.Program, rows conic.Span) bool {
	if slices.ContainsFunc(p.Sparse.RowIdx, rows.Contains) {
		return true
	}
	if b := p.Dense; b != nil {
		for i := max(rows.Start, b.Rows.Start); i < min(rows.End(), b.Rows.End()); i++ {
			for j := range b.Cols.Len {
				if b.At(i-b.Rows.Start, j) != 0 {
					return true
				}
			}
		}
	}
	return false
}

// trim cuts a solution down to p's size, and drops the vectors that are not
// finite or that its status gives no meaning to.
func trim(p *conic.Program, s *conic.Solution) {
	keep := func(v []float64, size int, meaningful bool) []float64 {
		if v == nil || !meaningful || slices.ContainsFunc(v, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return nil
		}
		return v[:size]
	}
	s.X = keep(s.X, len(p.C), s.Status != conic.Infeasible)
	s.S = keep(s.S, len(p.B), s.Status != conic.Infeasible)
	s.Z = keep(s.Z, len(p.B), s.Status != conic.Unbounded)
}
