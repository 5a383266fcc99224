package lsq

import (
	"context"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Explained returns the trace of CᵀG⁻¹C: how much of a residual a few columns
// explain, if G is their Gram matrix and C their products with it. A column whose
// squared distance from the earlier ones is at most floor is left out. It reads
// the lower triangle of G, and overwrites that and C.
func Explained(g, c linalg.Dense, floor float64) (sum float64) {
	for p := range g.Rows {
		column := g.Col(p)
		if !(column[p] > floor) {
			continue
		}
		inverse := 1 / column[p]
		for q := p + 1; q < g.Rows; q++ {
			for later, i := g.Col(q), q; i < g.Rows; i++ {
				later[i] -= column[i] * column[q] * inverse
			}
		}
		for k := range c.Cols {
			products := c.Col(k)
			share := products[p] * inverse
			sum += share * products[p]
			for i := p + 1; i < g.Rows; i++ {
				products[i] -= share * column[i]
			}
		}
	}
	return sum
}

// Tall reports whether columns of this shape are worth rewriting in a basis of their own span.
func Tall(rows, cols int) bool { return rows > cols*3/2+1 }

// Compression is a tall least-squares problem in the coordinates of an orthonormal
// basis Q of its columns. One more row holds what is left of each right-hand side.
type Compression struct {
	A, Y linalg.Dense
	// q is Q, and rest has for each right-hand side the direction of that last row.
	q, rest linalg.Dense
}

// Compress returns the compression of the columns a and the right-hand sides y. It fails only if ctx ends.
func Compress(ctx context.Context, a, y linalg.Dense) (*Compression, error) {
	var qr linalg.QR
	qr.Reset(a.Rows)
	for j := range a.Cols {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		qr.Append(a.Col(j), Rounding)
	}
	rank := qr.Len()
	c := &Compression{A: linalg.NewDense(rank+1, a.Cols), Y: linalg.NewDense(rank+1, y.Cols), q: qr.Q(), rest: linalg.NewDense(y.Rows, y.Cols)}
	if rank > 0 {
		new(linalg.Workspace).GemmTN(c.A.View(0, 0, rank, a.Cols), 1, c.q, a)
	}
	for k := range y.Cols {
		copy(c.rest.Col(k), y.Col(k))
		if left := qr.Project(c.rest.Col(k), c.Y.Col(k)); left > 0 {
			c.Y.Col(k)[rank] = left
			linalg.Scale(1/left, c.rest.Col(k))
		}
	}
	return c, nil
}

// Expand adds to v the vector that has the given coordinates, for right-hand side k.
func (c *Compression) Expand(k int, coordinates, v []float64) {
	c.q.MulAdd(1, coordinates, v)
	linalg.Axpy(coordinates[c.q.Cols], c.rest.Col(k), v)
}

// Invert returns the inverse of a Gram matrix, of which it reads the lower triangle. It reports false
// if a column's squared distance from the earlier ones is at most floor.
func Invert(w *linalg.Workspace, gram linalg.Dense, floor float64) (inverse linalg.Dense, ok bool) {
	n := gram.Rows
	panel, pivots := linalg.NewDense(2*n, n), make([]float64, n)
	for j := range n { // the identity under it becomes L⁻ᵀD⁻¹
		copy(panel.Col(j), gram.Col(j))
		panel.Col(j)[n+j] = 1
	}
	if w.LDL(panel, pivots, linalg.Pivoting{Threshold: floor, Replacement: 1}) > 0 {
		return inverse, false
	}
	inverse = linalg.NewDense(n, n)
	w.Gemm(inverse, 1, panel.View(n, 0, n, n), pivots, panel.View(n, 0, n, n))
	return inverse, true
}
