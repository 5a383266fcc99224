package model

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// bound is the row sign·x[col] ≤ rhs.
type bound struct {
	col       int
	sign, rhs float64
}

// bounds returns the finite bounds of t, in the order of their rows in every program.
func bounds(t *region.Set) (finite []bound) {
	for j, lower := range t.Lower {
		for _, b := range [...]bound{{j, -1, -lower}, {j, 1, t.Upper[j]}} {
			if !math.IsInf(b.rhs, 1) {
				finite = append(finite, b)
			}
		}
	}
	return finite
}

// rightHandSides returns y, then RHS, then the bounds: one for each row of the matrix that stack places.
func rightHandSides(t *region.Set) []float64 {
	all := slices.Concat(t.Y, t.RHS)
	for _, b := range bounds(t) {
		all = append(all, b.rhs)
	}
	return all
}

// BytesPerEntry is about what an entry of a sparse program takes: in the builder, the program and a solver.
const BytesPerEntry = 100

// newBuilder returns a builder with room for t's sparse entries and so many more.
func newBuilder(t *region.Set, more int) *builder {
	for _, m := range [...]linalg.Matrix{t.A, t.B} {
		if _, dense := m.(linalg.Dense); !dense {
			more += m.Stored()
		}
	}
	return &builder{entries: make([]sparse.Entry, 0, more+len(bounds(t)))}
}

// stack places C = [A; B; bounds], or its transpose, in the first rows and
// columns of the program. What is dense in t becomes the dense block, with no copy.
func (b *builder) stack(t *region.Set, transposed bool) {
	put := b.entry
	if transposed {
		put = func(i, j int, v float64) { b.entry(j, i, v) }
	}
	m := len(t.Y)
	if a, dense := t.A.(linalg.Dense); dense {
		b.block = &conic.Block{Rows: conic.Span{Len: a.Stride}, Cols: conic.Span{Len: a.Cols}, Data: a.Data}
		if transposed {
			b.block.Rows, b.block.Cols, b.block.RowMajor = b.block.Cols, b.block.Rows, true
		}
	} else {
		linalg.EachNonzero(t.A, put)
	}
	if general, isSparse := t.B.(linalg.Sparse); isSparse {
		general.DoNonZero(func(i, j int, v float64) { put(m+i, j, v) })
	}
	for k, bound := range bounds(t) {
		put(m+len(t.RHS)+k, bound.col, bound.sign)
	}
}
