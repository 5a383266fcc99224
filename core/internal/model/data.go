package model

import (
	"iter"
	"math"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Bound is the row Sign·x[Col] ≤ RHS.
type Bound struct {
	Col       int
	Sign, RHS float64
}

// Bounds yields the finite bounds of t, numbered as their rows are in every program.
func Bounds(t *region.Set) iter.Seq2[int, Bound] {
	return func(yield func(int, Bound) bool) {
		k := 0
		for j, lower := range t.Lower {
			for _, b := range [...]Bound{{j, -1, -lower}, {j, 1, t.Upper[j]}} {
				if math.IsInf(b.RHS, 1) {
					continue
				}
				if !yield(k, b) {
					return
				}
				k++
			}
		}
	}
}

func countBounds(t *region.Set) (count int) {
	for range Bounds(t) {
		count++
	}
	return count
}

// rightHandSides yields y, then RHS, then the bounds: one for each row of the
// matrix that stack places.
func rightHandSides(t *region.Set) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		next := 0
		for _, part := range [...][]float64{t.Y, t.RHS} {
			for _, v := range part {
				if !yield(next, v) {
					return
				}
				next++
			}
		}
		for k, b := range Bounds(t) {
			if !yield(next+k, b.RHS) {
				return
			}
		}
	}
}

// newBuilder returns a builder with room for t's sparse entries and so many more.
func newBuilder(t *region.Set, more int) *builder {
	for _, m := range [...]linalg.Matrix{t.A, t.B} {
		if _, isSparse := m.(linalg.Sparse); isSparse {
			more += m.Stored()
		}
	}
	return &builder{entries: make([]sparse.Entry, 0, more+countBounds(t))}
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
	}
	if a, isSparse := t.A.(linalg.Sparse); isSparse {
		a.DoNonZero(put)
	}
	if general, isSparse := t.B.(linalg.Sparse); isSparse {
		general.DoNonZero(func(i, j int, v float64) { put(m+i, j, v) })
	}
	for k, bound := range Bounds(t) {
		put(m+len(t.RHS)+k, bound.Col, bound.Sign)
	}
}
