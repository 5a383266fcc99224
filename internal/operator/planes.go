package operator

import (
	"context"
	"slices"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Complex data and several right-hand sides are real vectors of several planes,
// one after another. This file makes the operators that act on those.

// Repeat returns I⊗v, without copying.
func (v Matrix) Repeat(copies int) Matrix {
	return Matrix{linalg.Repeat(v.stored, copies), v.transposed, v.fullness}
}

// Block undoes Repeat.
func (v Matrix) Block() (block Matrix, copies int) {
	stored, copies := linalg.BlockOf(v.stored)
	return Matrix{stored, v.transposed, v.fullness}, copies
}

// sumCopies is SumColumns for a repeated matrix.
func (v Matrix) sumCopies(w []float64, cols []int, sums []linalg.Sum) {
	block, copies := v.Block()
	m, n := block.Dims()
	var local []int
	for c := range copies {
		count, _ := slices.BinarySearch(cols, (c+1)*n)
		local = local[:0]
		for _, j := range cols[:count] {
			local = append(local, j-c*n)
		}
		block.SumColumns(w[c*m:][:m], local, sums[:count])
		cols, sums = cols[count:], sums[count:]
	}
}

// Repeat returns I⊗s.
func (s Square) Repeat(copies int) Square {
	if copies == 1 {
		return s
	}
	each := func(apply func([]float64)) func([]float64) {
		return func(v []float64) {
			for ; len(v) > 0; v = v[s.N:] {
				apply(v[:s.N:s.N])
			}
		}
	}
	var diagonal []float64
	if s.Diagonal != nil {
		diagonal = slices.Repeat(s.Diagonal, copies)
	}
	return Square{N: s.N * copies, Apply: each(s.Apply), Adjoint: each(s.Adjoint), Terms: each(s.Terms), Diagonal: diagonal, Orthonormal: s.Orthonormal}
}

// Complex returns a copy of re + i·im as a real matrix: [re −im; im re], or its
// left half if it is to act on real vectors only. im may be None.
func Complex(ctx context.Context, re, im Matrix, onReal bool) (Matrix, error) {
	re, im = re.Compact(), im.Compact()
	m, n := re.Dims()
	width := 2 * n
	if onReal {
		width = n
	}
	fill := func(put func(i, j int, v float64)) {
		re.Each(func(i, j int, v float64) {
			if put(i, j, v); !onReal {
				put(m+i, n+j, v)
			}
		})
		im.Each(func(i, j int, v float64) {
			if put(m+i, j, v); !onReal {
				put(i, n+j, -v)
			}
		})
	}
	const bytesPerEntry = 2 * 40 // each comes twice, in the list and in the matrix
	dense, bytes := !re.MostlyZero() || !im.MostlyZero(), bytesPerEntry*float64(re.Stored()+im.Stored())
	if dense {
		bytes = 2 * 8 * float64(2*m) * float64(width) // this copy, and the scaled one
	}
	if err := sysmem.Reserve(ctx, bytes); err != nil {
		return None, err
	}
	if dense {
		d := linalg.NewDense(2*m, width)
		fill(func(i, j int, v float64) { d.Data[i+j*d.Stride] = v })
		return Matrix{stored: d}, nil
	}
	var entries []sparse.Entry
	fill(func(i, j int, v float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v}) })
	s, err := sparse.New(2*m, width, entries)
	return Sparse(s), err
}
