package operator

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// band is how many columns are copied together. Their pages stay at hand, and they are finished while in the cache.
const band = 128

// Store returns the product as a new Dense or Sparse, on up to so many goroutines. These
// give finish the stored values of each column, to change as it likes. It fails only if ctx ends.
func (p Product) Store(ctx context.Context, threads int, finish func(j int, values []float64)) (linalg.Matrix, error) {
	a, fill := p.storeRight(ctx)
	_, n := a.Dims()
	linalg.Split(threads, n, a.Stored(), func(from, to int) {
		for ; from < to && ctx.Err() == nil; from += band {
			end := min(from+band, to)
			fill(from, end)
			for j := from; j < end; j++ {
				finish(j, p.mapStored(a, j))
			}
		}
	})
	return a, ctx.Err()
}

// storeRight returns Middle·Right, of which a range of columns is ready once fill has been called for it.
func (p Product) storeRight(ctx context.Context) (_ linalg.Matrix, fill func(from, to int)) {
	matrix, isMatrix := p.Middle.(Matrix)
	filled, mixesRows := func(int, int) {}, func(s Square) bool { return s.Diagonal == nil }
	if isMatrix && p.Right == nil && !slices.ContainsFunc(p.Left, mixesRows) && matrix.MostlyZero() {
		return linalg.Sparse{Matrix: matrix.ByColumns()}, filled
	}
	a := linalg.NewDense(p.Middle.Dims())
	switch _, dense := matrix.stored.(linalg.Dense); {
	case dense && p.Right == nil:
		return a, func(from, to int) { matrix.copyColumns(a, from, to) }
	case dense:
		for j := 0; j < a.Cols; j += band {
			matrix.copyColumns(a, j, min(j+band, a.Cols))
		}
	case isMatrix:
		matrix.Each(func(i, j int, value float64) { a.Data[i+j*a.Stride] = value })
	default:
		probe(ctx, p.Middle, a)
	}
	if p.Right != nil {
		a = p.Right.mapRows(ctx, a)
	}
	return a, filled
}

// copyColumns copies a range of the columns of a dense matrix.
func (v Matrix) copyColumns(dst linalg.Dense, from, to int) {
	d := v.stored.(linalg.Dense)
	if v.transposed {
		linalg.Transpose(dst.View(0, from, dst.Rows, to-from), d.View(from, 0, to-from, dst.Rows))
		return
	}
	for j := from; j < to; j++ {
		copy(dst.Col(j), d.Col(j))
	}
}

// mapStored applies the left factors to column j, and returns its values. If it is sparse, they are diagonal.
func (p Product) mapStored(a linalg.Matrix, j int) []float64 {
	rows, values := linalg.Column(a, j)
	if _, dense := a.(linalg.Dense); dense {
		return p.MapColumn(values)
	}
	for _, s := range p.Left {
		for k, i := range rows {
			values[k] /= s.Diagonal[i]
		}
	}
	return values
}

// probe writes an operator into dst, which is zero, by columns or by rows, whichever are fewer.
func probe(ctx context.Context, a Operator, dst linalg.Dense) {
	unit, row := make([]float64, min(dst.Rows, dst.Cols)), make([]float64, dst.Cols)
	for k := 0; k < len(unit) && ctx.Err() == nil; k++ {
		if unit[k] = 1; dst.Cols <= dst.Rows {
			a.MulAdd(1, unit, dst.Col(k))
		} else {
			clear(row)
			a.MulTransAdd(1, unit, row)
			linalg.Transpose(dst.View(k, 0, 1, dst.Cols), linalg.Columns(row, 1))
		}
		unit[k] = 0
	}
}

// Store returns a copy of an operator as a Matrix. It takes as 0 the entries up to a share of the largest.
func Store(ctx context.Context, a Operator, noise float64) (Matrix, error) {
	d := linalg.NewDense(a.Dims())
	probe(ctx, a, d)
	noise *= linalg.NormInf(d.Data)
	for k, v := range d.Data {
		if math.Abs(v) <= noise {
			d.Data[k] = 0
		}
	}
	return Matrix{stored: d}.Compact(), ctx.Err()
}
