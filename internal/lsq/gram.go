package lsq

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// GramCapacity is the most entries that a Gram keeps as single columns, or as a whole: 64 MiB.
const GramCapacity = 1 << 23

// GramBatch is a number of columns that is computed at full speed, and yet soon enough to heed a context.
const GramBatch = 64

// Gram keeps the columns of a Gram matrix that have been asked for. A column has
// the same bits whenever it is computed, so no result depends on what is held.
// The zero value is ready for one matrix, and safe for concurrent use.
type Gram struct {
	// Capacity, if not 0, stands in for GramCapacity for the single columns.
	Capacity int64

	sized, filled sync.Once
	columns       []atomic.Pointer[[]float64]
	held          atomic.Int64
	whole         linalg.Dense
}

// Column returns column j of AᵀA, which the caller must not change.
func (g *Gram) Column(a linalg.Matrix, j int) []float64 {
	m, n := a.Dims()
	return g.ColumnOf(n, j, func() []float64 {
		column, products := make([]float64, m), make([]float64, n)
		a.ColAxpy(j, 1, column)
		a.MulTransAdd(1, column, products)
		return products
	})
}

// Columns is Column for several. It computes those that are missing together, on up to so many goroutines.
func (g *Gram) Columns(a linalg.Matrix, cols []int, threads int) [][]float64 {
	m, n := a.Dims()
	g.size(n)
	var missing, products [][]float64
	all := make([][]float64, len(cols))
	for i, j := range cols {
		if c := g.columns[j].Load(); c != nil {
			all[i] = *c
			continue
		}
		column := make([]float64, m)
		a.ColAxpy(j, 1, column)
		all[i] = make([]float64, n)
		missing, products = append(missing, column), append(products, all[i])
	}
	linalg.MulTransAddEach(a, missing, products, threads)
	for i, j := range cols {
		g.ColumnOf(n, j, func() []float64 { return all[i] })
	}
	return all
}

func (g *Gram) size(n int) {
	g.sized.Do(func() { g.columns = make([]atomic.Pointer[[]float64], n) })
}

// ColumnOf is Column for any n×n matrix, such as a bordered Gram matrix.
func (g *Gram) ColumnOf(n, j int, compute func() []float64) []float64 {
	g.size(n)
	if c := g.columns[j].Load(); c != nil {
		return *c
	}
	if g.held.Add(int64(n)) > cmp.Or(g.Capacity, GramCapacity) {
		for i := range g.columns {
			g.columns[i].Store(nil)
		}
		g.held.Store(int64(n))
	}
	c := compute()
	g.columns[j].Store(&c)
	return c
}

// Whole returns AᵀA, which the caller must not change. It differs from the single columns by rounding.
func (g *Gram) Whole(a linalg.Dense) linalg.Dense {
	g.filled.Do(func() {
		g.whole = linalg.NewDense(a.Cols, a.Cols)
		new(linalg.Workspace).GemmTN(g.whole, 1, a, a)
	})
	return g.whole
}
