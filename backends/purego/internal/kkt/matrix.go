package kkt

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Entry is an entry of the sparse part of a Matrix.
type Entry struct {
	Row, Col int32
	Value    float64
}

// Matrix is a program's matrix, scaled, with its rows in the order of a Layout.
type Matrix struct {
	Rows, Cols int
	// Entries is the sparse part in the order of the program's values. After
	// changing its values, call System.Load.
	Entries []Entry
	// Block is the dense part, or nil.
	Block *Block

	// A product scatters along a flat list of entries. The two orders keep
	// consecutive entries from waiting on the same sum. Both have the kept rows
	// first, in their first split entries.
	byRow, byCol []Entry
	split        int
	rowStart     []int32
}

// Block is a dense block, stored with its shorter side along the columns.
type Block struct {
	Rows, Cols conic.Span
	// Dense is the block, or its transpose if Transposed.
	Dense      linalg.Dense
	Transposed bool
}

// NewMatrix returns the matrix of p, with its sparse values not yet set. It
// shares p's dense block if that is stored the right way round.
func NewMatrix(p *conic.Program, l *Layout) *Matrix {
	stored := len(p.Sparse.Values)
	all := make([]Entry, 3*stored)
	a := &Matrix{
		Rows: len(p.B), Cols: len(p.C), rowStart: make([]int32, len(p.B)+1),
		Entries: all[:stored], byRow: all[stored : 2*stored], byCol: all[2*stored:],
	}
	for j := range a.Cols {
		for k := p.Sparse.ColPtr[j]; k < p.Sparse.ColPtr[j+1]; k++ {
			i := l.Row[p.Sparse.RowIdx[k]]
			a.Entries[k] = Entry{Row: i, Col: int32(j)}
			a.rowStart[i+1]++
		}
	}
	for i := range a.Rows {
		a.rowStart[i+1] += a.rowStart[i]
	}
	a.split = int(a.rowStart[l.Kept.Size()])
	if b := p.Dense; b != nil && len(b.Data) > 0 {
		a.Block = newBlock(b, int(l.Row[b.Rows.Start]))
	}
	return a
}

func newBlock(b *conic.Block, firstRow int) *Block {
	block := &Block{Rows: conic.Span{Start: firstRow, Len: b.Rows.Len}, Cols: b.Cols, Transposed: b.RowMajor}
	rows, cols := b.Rows.Len, b.Cols.Len
	if b.RowMajor {
		rows, cols = cols, rows
	}
	block.Dense = linalg.Dense{Rows: rows, Cols: cols, Stride: rows, Data: b.Data}
	if rows > cols {
		flipped := linalg.NewDense(cols, rows)
		linalg.Transpose(flipped, block.Dense)
		block.Dense, block.Transposed = flipped, !block.Transposed
	}
	return block
}

// sort copies Entries into byRow and byCol. Rows below kept are the kept ones.
func (a *Matrix) sort(kept int) {
	next := slices.Clone(a.rowStart)
	nextKept, nextFolded := 0, a.split
	for _, e := range a.Entries {
		a.byRow[next[e.Row]] = e
		next[e.Row]++
		if int(e.Row) < kept {
			a.byCol[nextKept] = e
			nextKept++
		} else {
			a.byCol[nextFolded] = e
			nextFolded++
		}
	}
}

func (a *Matrix) row(i int) []Entry { return a.byRow[a.rowStart[i]:a.rowStart[i+1]] }

// IsBound reports whether row i has exactly one entry.
func (a *Matrix) IsBound(i int) bool {
	return len(a.row(i)) == 1 && (a.Block == nil || !a.Block.Rows.Contains(i))
}

// MulSub subtracts Ax from y.
func (a *Matrix) MulSub(x, y []float64) {
	a.MulSubKept(x, y)
	mulSub(a.byCol[a.split:], x, y)
}

// MulSubKept subtracts Ax from y in the kept rows.
func (a *Matrix) MulSubKept(x, y []float64) {
	mulSub(a.byCol[:a.split], x, y)
	if b := a.Block; b != nil {
		b.mulSub(b.Transposed, b.Cols.Of(x), b.Rows.Of(y))
	}
}

// MulTransSub subtracts Aᵀz from y.
func (a *Matrix) MulTransSub(z, y []float64) {
	mulTransSub(a.byRow, z, y)
	if b := a.Block; b != nil {
		b.mulSub(!b.Transposed, b.Rows.Of(z), b.Cols.Of(y))
	}
}

func (b *Block) mulSub(transposed bool, x, y []float64) {
	if transposed {
		b.Dense.MulTransAdd(-1, x, y)
	} else {
		b.Dense.MulAdd(-1, x, y)
	}
}

func mulSub(entries []Entry, x, y []float64) {
	for _, e := range entries {
		y[e.Row] -= e.Value * x[e.Col]
	}
}

func mulTransSub(entries []Entry, z, y []float64) {
	for _, e := range entries {
		y[e.Col] -= e.Value * z[e.Row]
	}
}
