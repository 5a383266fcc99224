package kkt

import (
	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Entry is an entry of the sparse part of a Matrix.
type Entry struct {
	Row, Col int32
	Value    float64
}

// rowEntry is an entry whose value is values[at].
type rowEntry struct{ row, col, at int32 }

// Matrix is a program's matrix, scaled, with its rows in the order of a Layout.
type Matrix struct {
	Rows, Cols int
	// Entries is the sparse part in the order of the program's values. After
	// changing its values, call System.Load.
	Entries []Entry
	// Block is the dense part, or nil.
	Block *Block

	// byRow has the kept rows first, in its first split entries.
	byRow    []rowEntry
	split    int
	rowStart []int32
	// kept and folded are the two sets of rows again, for products. place has each entry's index in values,
	// which ends in the constants 1 and −1.
	kept, folded linalg.Scatter
	values       []float64
	place        []int32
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
func NewMatrix(mem *arena.Arena, p *conic.Program, l *Layout) *Matrix {
	stored := len(p.Sparse.Values)
	a := &Matrix{
		Rows: len(p.B), Cols: len(p.C), rowStart: arena.Make[int32](mem, len(p.B)+1),
		Entries: arena.Make[Entry](mem, stored), values: arena.Make[float64](mem, stored+2),
	}
	a.values[stored], a.values[stored+1] = 1, -1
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
	a.planProducts(mem, int32(l.Kept.Size()))
	a.sortByRow(mem)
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

// planProducts lists, for the kept rows and for the others, the first entry of every column, then
// the second, and so on. Columns of one kind then make diagonals.
func (a *Matrix) planProducts(mem *arena.Arena, kept int32) {
	const ranks = 16 // later entries stay in the order of the columns
	var start [2*ranks + 1]int32
	var seen [2]int32
	a.place = arena.Make[int32](mem, len(a.Entries))
	for k, e := range a.Entries {
		if k > 0 && e.Col != a.Entries[k-1].Col {
			clear(seen[:])
		}
		part := int32(0)
		if e.Row >= kept {
			part = 1
		}
		a.place[k] = part*ranks + min(seen[part], ranks-1)
		seen[part]++
		start[a.place[k]+1]++
	}
	for key := range 2 * ranks {
		start[key+1] += start[key]
	}
	links := arena.Make[linalg.Link](mem, len(a.Entries))
	for k, key := range a.place {
		a.place[k], links[start[key]] = start[key], linalg.Link{Row: a.Entries[k].Row, Col: a.Entries[k].Col}
		start[key]++
	}
	a.kept, a.folded = linalg.NewScatter(links[:a.split], false), linalg.NewScatter(links[a.split:], false)
}

func (a *Matrix) sortByRow(mem *arena.Arena) {
	a.byRow = arena.Make[rowEntry](mem, len(a.Entries))
	next := arena.Clone(mem, a.rowStart)
	for k, e := range a.Entries {
		a.byRow[next[e.Row]] = rowEntry{e.Row, e.Col, a.place[k]}
		next[e.Row]++
	}
}

func (a *Matrix) row(i int) []rowEntry { return a.byRow[a.rowStart[i]:a.rowStart[i+1]] }

// IsBound reports whether row i has exactly one entry.
func (a *Matrix) IsBound(i int) bool {
	return len(a.row(i)) == 1 && (a.Block == nil || !a.Block.Rows.Contains(i))
}

// MulSub subtracts Ax from y.
func (a *Matrix) MulSub(x, y []float64) {
	a.MulSubKept(x, y)
	a.folded.MulSub(a.values[a.split:], x, y)
}

// MulSubKept subtracts Ax from y in the kept rows.
func (a *Matrix) MulSubKept(x, y []float64) {
	a.kept.MulSub(a.values, x, y)
	if b := a.Block; b != nil {
		b.mulSub(b.Transposed, b.Cols.Of(x), b.Rows.Of(y))
	}
}

// MulTransSub subtracts Aᵀz from y.
func (a *Matrix) MulTransSub(z, y []float64) {
	a.kept.MulTransSub(a.values, z, y)
	a.folded.MulTransSub(a.values[a.split:], z, y)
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
