// Package conic defines the cone programs that sparsecone builds, the interface
// of the backends that solve them, and a check of a solution that trusts no backend.
//
// A program and its dual are
//
//	minimise cᵀx   subject to  Ax + s = b,   s ∈ K
//	maximise −bᵀz  subject to  Aᵀz + c = 0,  z ∈ K*
//
// where K is a product of a zero cone, a nonnegative orthant and second-order
// cones {(t, u) : ‖u‖₂ ≤ t}, in that order.
package conic

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Program is a second-order cone program. Its matrix A is Sparse plus Dense.
type Program struct {
	C, B  []float64
	Cones Cones
	// Sparse has the size of A. It stores no entry inside the dense block.
	Sparse *sparse.Matrix
	// Dense, if not nil, is a dense block of A, inside its zero and nonnegative rows.
	Dense *Block
	// L1, if not nil, says that this is a weighted-ℓ1 program, and where its
	// parts are. It adds no constraint, so a backend may ignore it.
	L1 *WeightedL1
}

// Cones gives the sizes of the cones, in the order of the rows.
type Cones struct {
	Zero, Nonnegative int
	SecondOrder       []int
}

// Size returns the number of rows that the cones cover.
func (k Cones) Size() int {
	size := k.Zero + k.Nonnegative
	for _, q := range k.SecondOrder {
		size += q
	}
	return size
}

// Span is the range of Len indices that begins at Start.
type Span struct{ Start, Len int }

// End returns the first index after the span.
func (s Span) End() int { return s.Start + s.Len }

// Contains reports whether i is in the span.
func (s Span) Contains(i int) bool { return s.Start <= i && i < s.End() }

// Of returns the part of v that the span covers, without copying.
func (s Span) Of(v []float64) []float64 { return v[s.Start:s.End():s.End()] }

// Block is a dense block of a program's matrix. Its Data never changes, and is
// shared between programs and goroutines.
type Block struct {
	Rows, Cols Span
	// Data holds the entries column by column, or row by row if RowMajor.
	Data     []float64
	RowMajor bool
}

// At returns the entry in row i and column j of the block itself.
func (b *Block) At(i, j int) float64 {
	if b.RowMajor {
		return b.Data[i*b.Cols.Len+j]
	}
	return b.Data[i+j*b.Rows.Len]
}

// mulAdd adds the block's share of Ax to y, or of Aᵀx if transposed.
func (b *Block) mulAdd(transposed bool, x, y []float64) {
	from, to := b.Cols, b.Rows
	if transposed {
		from, to = to, from
	}
	if transposed == b.RowMajor {
		linalg.Dense{Rows: to.Len, Cols: from.Len, Stride: to.Len, Data: b.Data}.MulAdd(1, from.Of(x), to.Of(y))
		return
	}
	linalg.Dense{Rows: from.Len, Cols: to.Len, Stride: from.Len, Data: b.Data}.MulTransAdd(1, from.Of(x), to.Of(y))
}

// WeightedL1 locates the parts of the program
//
//	minimise wᵀt  subject to  Ax + eps·r = y,  Ex = e,  Bx ≤ b,  −t ≤ x ≤ t,  ‖r‖₂ ≤ 1.
//
// The weights w ≥ 0 are T.Of(C), the measurements y are Fit.Of(B), and eps ≥ 0
// is stored, even when zero, at (Fit.Start+i, R.Start+i) of Sparse for each i.
// Updates change w, eps and the right-hand sides y, e and b, and nothing else.
type WeightedL1 struct {
	// The variables x, t and r.
	X, T, R Span
	// Fit and Equal are the zero rows Ax + eps·r = y and Ex = e.
	Fit, Equal Span
	// General and Bounds are the rows of Bx ≤ b. A row of Bounds has one entry, ±1.
	General, Bounds Span
	// Above and Below are the rows x − t ≤ 0 and −x − t ≤ 0.
	Above, Below Span
	// Ball is the second-order cone, with slack (1, r).
	Ball Span
}

// Clone returns a copy that can be updated without changing p. It shares what
// never changes: the sparsity pattern, the cones and the dense block.
func (p *Program) Clone() *Program {
	clone, matrix := *p, *p.Sparse
	matrix.Values = slices.Clone(matrix.Values)
	clone.C, clone.B, clone.Sparse = slices.Clone(p.C), slices.Clone(p.B), &matrix
	return &clone
}

// MulAdd adds Ax to y.
func (p *Program) MulAdd(x, y []float64) {
	linalg.Sparse{Matrix: p.Sparse}.MulAdd(1, x, y)
	if p.Dense != nil {
		p.Dense.mulAdd(false, x, y)
	}
}

// MulTransAdd adds Aᵀz to y.
func (p *Program) MulTransAdd(z, y []float64) {
	linalg.Sparse{Matrix: p.Sparse}.MulTransAdd(1, z, y)
	if p.Dense != nil {
		p.Dense.mulAdd(true, z, y)
	}
}

// Matrix returns the whole of A as a new sparse matrix: every stored entry of
// Sparse and the nonzeros of Dense. Updates do not change its pattern.
func (p *Program) Matrix() *sparse.Matrix {
	stored := len(p.Sparse.Values)
	if p.Dense != nil {
		stored += len(p.Dense.Data)
	}
	a := &sparse.Matrix{
		Rows: p.Sparse.Rows, Cols: p.Sparse.Cols, ColPtr: make([]int, 1, p.Sparse.Cols+1),
		RowIdx: make([]int, 0, stored), Values: make([]float64, 0, stored),
	}
	for j := range a.Cols {
		rows, values := p.Sparse.Column(j)
		if block := p.Dense; block != nil && block.Cols.Contains(j) {
			above, _ := slices.BinarySearch(rows, block.Rows.Start)
			a.RowIdx, a.Values = append(a.RowIdx, rows[:above]...), append(a.Values, values[:above]...)
			for i := range block.Rows.Len {
				if v := block.At(i, j-block.Cols.Start); v != 0 {
					a.RowIdx, a.Values = append(a.RowIdx, block.Rows.Start+i), append(a.Values, v)
				}
			}
			rows, values = rows[above:], values[above:]
		}
		a.RowIdx, a.Values = append(a.RowIdx, rows...), append(a.Values, values...)
		a.ColPtr = append(a.ColPtr, len(a.Values))
	}
	return a
}
