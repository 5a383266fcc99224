package swap

import (
	"sync"
	"sync/atomic"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Gram keeps the parts of AᵀA that searches have asked for, so that problems
// with one A compute them once. It changes no answer: a search gets the same
// digits, and is charged the same work, whether or not they were kept.
// The zero value is ready, and safe for concurrent use.
type Gram struct {
	sized, filled sync.Once
	singles       []atomic.Pointer[[]float64]
	all           linalg.Dense
}

// column returns column j of AᵀA, which the caller must not change.
func (g *Gram) column(a linalg.Dense, j int) []float64 {
	g.sized.Do(func() { g.singles = make([]atomic.Pointer[[]float64], a.Cols) })
	if c := g.singles[j].Load(); c != nil {
		return *c
	}
	c := make([]float64, a.Cols)
	a.MulTransAdd(1, a.Col(j), c)
	g.singles[j].Store(&c)
	return c
}

// whole returns AᵀA, which the caller must not change.
func (g *Gram) whole(a linalg.Dense) linalg.Dense {
	g.filled.Do(func() {
		g.all = linalg.NewDense(a.Cols, a.Cols)
		new(linalg.Workspace).GemmTN(g.all, 1, a, a)
	})
	return g.all
}
