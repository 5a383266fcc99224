package workset

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

func columnNorms(a linalg.Matrix) []float64 {
	_, n := a.Dims()
	norms := make([]float64, n)
	for j := range norms {
		_, values := linalg.Column(a, j)
		norms[j] = linalg.Norm(values)
	}
	return norms
}

func rowNorms(a linalg.Matrix) []float64 {
	m, n := a.Dims()
	norms := make([]float64, m)
	for j := range n {
		linalg.EachEntry(a, j, func(i int, v float64) { norms[i] += v * v })
	}
	for i, v := range norms {
		norms[i] = math.Sqrt(v)
	}
	return norms
}

// blockEntries is about how much of a product one goroutine takes at a time.
const blockEntries = 1 << 17

// threaded spreads Aᵀx over goroutines. The blocks of columns do not depend on
// the number of threads, so the result does not either.
type threaded struct {
	linalg.Matrix
	blocks  []linalg.Matrix
	width   int
	threads *int
	packed  sparse.Matrix
}

// withThreads returns a itself if it is too small to gain from threads.
func withThreads(a linalg.Matrix, threads *int) linalg.Matrix {
	count := a.Stored() / blockEntries
	if count < 4 {
		return a
	}
	m, n := a.Dims()
	t := &threaded{Matrix: a, width: (n + count - 1) / count, threads: threads}
	for j := 0; j < n; j += t.width {
		cols := min(t.width, n-j)
		switch a := a.(type) {
		case linalg.Dense:
			t.blocks = append(t.blocks, a.View(0, j, m, cols))
		case linalg.Sparse:
			block := *a.Matrix
			block.Cols, block.ColPtr = cols, a.ColPtr[j:j+cols+1]
			t.blocks = append(t.blocks, linalg.Sparse{Matrix: &block})
		}
	}
	return t
}

// Pack implements path.Packer. Dense columns are long enough to read in place.
func (t *threaded) Pack(cols []int) linalg.Matrix {
	a, ok := t.Matrix.(linalg.Sparse)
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
	return linalg.Sparse{Matrix: p}
}

func (t *threaded) MulTransAdd(alpha float64, x, y []float64) {
	var taken atomic.Int64
	work := func() {
		for b := int(taken.Add(1)) - 1; b < len(t.blocks); b = int(taken.Add(1)) - 1 {
			t.blocks[b].MulTransAdd(alpha, x, y[b*t.width:])
		}
	}
	var others sync.WaitGroup
	for range min(*t.threads, len(t.blocks)) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
