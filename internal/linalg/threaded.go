package linalg

import (
	"github.com/sparsecone/sparsecone/core/sparse" // the storage of a Sparse
)

// threaded spreads Aᵀx over goroutines. The blocks of columns do not depend on
// the number of threads, so the result does not either.
type threaded struct {
	Matrix
	blocks  []Matrix
	width   int
	threads *int
	packed  sparse.Matrix
}

// WithThreads returns a matrix whose Aᵀx uses up to *threads goroutines, or a
// itself if it is too small to gain from them.
func WithThreads(a Matrix, threads *int) Matrix {
	count := a.Stored() / blockEntries
	if count < 4 {
		return a
	}
	m, n := a.Dims()
	t := &threaded{Matrix: a, width: (n + count - 1) / count, threads: threads}
	for j := 0; j < n; j += t.width {
		cols := min(t.width, n-j)
		switch a := a.(type) {
		case Dense:
			t.blocks = append(t.blocks, a.View(0, j, m, cols))
		case Sparse:
			block := *a.Matrix
			block.Cols, block.ColPtr = cols, a.ColPtr[j:j+cols+1]
			t.blocks = append(t.blocks, Sparse{Matrix: &block})
		}
	}
	return t
}

// Pack copies some sparse columns side by side, until its next call. It returns
// nil for dense ones, which are long enough to read in place.
func (t *threaded) Pack(cols []int) Matrix {
	a, ok := t.Matrix.(Sparse)
	if !ok {
		return nil
	}
	p := &t.packed
	*p = sparse.Matrix{Rows: a.Rows, Cols: len(cols), ColPtr: append(p.ColPtr[:0], 0), RowIdx: p.RowIdx[:0], Values: p.Values[:0]}
	for _, j := range cols {
		rows, values := a.Column(j)
		p.RowIdx, p.Values = append(p.RowIdx, rows...), append(p.Values, values...)
		p.ColPtr = append(p.ColPtr, len(p.Values))
	}
	return Sparse{Matrix: p}
}

func (t *threaded) MulTransAdd(alpha float64, x, y []float64) {
	Share(*t.threads, len(t.blocks), func(b int) { t.blocks[b].MulTransAdd(alpha, x, y[b*t.width:]) })
}
