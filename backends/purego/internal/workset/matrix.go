package workset

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// column returns the stored entries of column j. A dense column has nil rows.
func column(a linalg.Matrix, j int) (rows []int, values []float64) {
	if s, ok := a.(linalg.Sparse); ok {
		return s.Column(j)
	}
	return nil, a.(linalg.Dense).Col(j)
}

// eachEntry calls fn for the stored entries of column j, from the top.
func eachEntry(a linalg.Matrix, j int, fn func(i int, v float64)) {
	rows, values := column(a, j)
	for i, v := range values {
		if rows != nil {
			i = rows[i]
		}
		fn(i, v)
	}
}

func columnNorms(a linalg.Matrix) []float64 {
	_, n := a.Dims()
	norms := make([]float64, n)
	for j := range norms {
		_, values := column(a, j)
		norms[j] = linalg.Norm(values)
	}
	return norms
}

func rowNorms(a linalg.Matrix) []float64 {
	m, n := a.Dims()
	norms := make([]float64, m)
	for j := range n {
		eachEntry(a, j, func(i int, v float64) { norms[i] += v * v })
	}
	for i, v := range norms {
		norms[i] = math.Sqrt(v)
	}
	return norms
}

// pickRows returns the given rows of a, which must ascend, each times its scale.
func pickRows(a linalg.Matrix, rows []int, scales []float64) linalg.Matrix {
	m, n := a.Dims()
	if dense, ok := a.(linalg.Dense); ok {
		picked := linalg.NewDense(len(rows), n)
		for j := range n {
			from, to := dense.Col(j), picked.Col(j)
			for k, i := range rows {
				to[k] = scales[k] * from[i]
			}
		}
		return picked
	}
	place := make([]int, m) // counted from 1
	for k, i := range rows {
		place[i] = k + 1
	}
	picked := &sparse.Matrix{Rows: len(rows), Cols: n, ColPtr: make([]int, 1, n+1)}
	for j := range n {
		eachEntry(a, j, func(i int, v float64) {
			if k := place[i] - 1; k >= 0 {
				picked.RowIdx, picked.Values = append(picked.RowIdx, k), append(picked.Values, scales[k]*v)
			}
		})
		picked.ColPtr = append(picked.ColPtr, len(picked.Values))
	}
	return linalg.Sparse{Matrix: picked}
}

// stack is the matrix [top 0; bottom I], where top is m×n and bottom is p×n.
type stack struct {
	top, bottom linalg.Matrix
	m, n, p     int
}

func (s *stack) Dims() (rows, cols int) { return s.m + s.p, s.n + s.p }
func (s *stack) Stored() int            { return s.top.Stored() + s.bottom.Stored() + s.p }

func (s *stack) MulAdd(alpha float64, x, y []float64) {
	s.top.MulAdd(alpha, x[:s.n], y[:s.m])
	s.bottom.MulAdd(alpha, x[:s.n], y[s.m:])
	linalg.Axpy(alpha, x[s.n:], y[s.m:])
}

func (s *stack) MulTransAdd(alpha float64, x, y []float64) {
	s.top.MulTransAdd(alpha, x[:s.m], y[:s.n])
	s.bottom.MulTransAdd(alpha, x[s.m:], y[:s.n])
	linalg.Axpy(alpha, x[s.m:], y[s.n:])
}

func (s *stack) ColDot(j int, x []float64) float64 {
	if j >= s.n {
		return x[s.m+j-s.n]
	}
	return s.top.ColDot(j, x[:s.m]) + s.bottom.ColDot(j, x[s.m:])
}

func (s *stack) ColAxpy(j int, alpha float64, y []float64) {
	if j >= s.n {
		y[s.m+j-s.n] += alpha
		return
	}
	s.top.ColAxpy(j, alpha, y[:s.m])
	s.bottom.ColAxpy(j, alpha, y[s.m:])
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
