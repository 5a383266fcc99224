package operator

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse" // users hand over this type
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Matrix is a user's matrix, read where it lies if its type allows. It is a
// column-major matrix, dense or sparse, or the transpose of one, and may be repeated.
type Matrix struct {
	stored     linalg.Matrix
	transposed bool
	fullness   fullness
}

// None is the matrix with no rows or columns.
var None = Matrix{stored: linalg.Dense{}}

// Wrap returns m as an operator. It copies a matrix that only computes its
// entries, once the memory limit of ctx allows that.
func Wrap(ctx context.Context, m mat.Matrix) (Matrix, error) {
	switch m := m.(type) {
	case *sparse.Matrix:
		return Sparse(m), m.Validate()
	case mat.Untransposer:
		v, err := Wrap(ctx, m.Untranspose())
		return v.T(), err
	case mat.RawMatrixer:
		raw := m.RawMatrix()
		return Matrix{stored: linalg.Dense{Rows: raw.Cols, Cols: raw.Rows, Stride: raw.Stride, Data: raw.Data}, transposed: true}, nil
	case nonZeroMatrix:
		return copyNonzeros(ctx, m)
	}
	rows, cols := m.Dims()
	if err := sysmem.Reserve(ctx, 2*8*float64(rows)*float64(cols)); err != nil { // this copy, and the scaled one
		return None, err
	}
	d := linalg.NewDense(rows, cols)
	for j := 0; j < cols && ctx.Err() == nil; j++ {
		mat.Col(d.Col(j), j, m)
	}
	return Matrix{stored: d}, ctx.Err()
}

type nonZeroMatrix interface {
	mat.Matrix
	mat.NonZeroDoer
}

func copyNonzeros(ctx context.Context, m nonZeroMatrix) (Matrix, error) {
	const bytesPerEntry = 40 // in the list and in the matrix
	rows, cols := m.Dims()
	var entries []sparse.Entry
	err := sysmem.Reserve(ctx, 8*float64(cols))
	m.DoNonZero(func(i, j int, v float64) {
		if err == nil && len(entries) == cap(entries) {
			err = sysmem.Reserve(ctx, bytesPerEntry*float64(len(entries)))
		}
		if err == nil && ctx.Err() == nil {
			entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v})
		}
	})
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return None, err
	}
	s, err := sparse.New(rows, cols, entries)
	return Sparse(s), err
}

// Unstored returns an operator as a Matrix that has only its size and its products.
func Unstored(a Operator) Matrix { return Matrix{stored: linalg.Implicit{Operator: a}} }

// Sparse wraps a valid sparse matrix.
func Sparse(m *sparse.Matrix) Matrix { return Matrix{stored: linalg.Sparse{Matrix: m}} }

// Identity returns sign times the n×n identity.
func Identity(n int, sign float64) Matrix {
	identity := linalg.Identity(n)
	linalg.Scale(sign, identity.Values)
	return Matrix{stored: identity}
}

// T returns the transpose, without copying.
func (v Matrix) T() Matrix { return Matrix{v.stored, !v.transposed, v.fullness} }

// Dims implements Operator.
func (v Matrix) Dims() (rows, cols int) {
	if rows, cols = v.stored.Dims(); v.transposed {
		return cols, rows
	}
	return rows, cols
}

// Tightness implements the function of that name.
func (v Matrix) Tightness() float64 {
	if a, implicit := v.stored.(linalg.Implicit); implicit && !v.transposed {
		return Tightness(a.Operator)
	}
	return 0
}

// Stored returns the number of entries held.
func (v Matrix) Stored() int { return v.stored.Stored() }

// MulAdd implements Operator.
func (v Matrix) MulAdd(alpha float64, x, y []float64) {
	if v.transposed {
		v.stored.MulTransAdd(alpha, x, y)
	} else {
		v.stored.MulAdd(alpha, x, y)
	}
}

// MulTransAdd implements Operator.
func (v Matrix) MulTransAdd(alpha float64, x, y []float64) { v.T().MulAdd(alpha, x, y) }

// SumColumns adds to sums[p] the product of w with column cols[p]. cols must ascend.
func (v Matrix) SumColumns(w []float64, cols []int, sums []linalg.Sum) {
	if _, copies := v.Block(); copies > 1 {
		v.sumCopies(w, cols, sums)
		return
	}
	const fewUsed = 8 // with one entry in so many, picking them out costs as much as summing all
	dense, isDense := v.stored.(linalg.Dense)
	if isDense && !v.transposed && fewUsed*linalg.Nonzeros(w) > len(w) {
		for p, j := range cols {
			sums[p].AddDot(dense.Col(j), w)
		}
		return
	}
	switch used := linalg.Support(w); {
	case len(used) == 0:
	case isDense && v.transposed:
		for _, i := range used {
			row := dense.Col(i)
			for p, j := range cols {
				sums[p].Add(row[j], w[i])
			}
		}
	case isDense:
		var entries, weights []float64
		linalg.Carve(len(used), &entries, &weights)
		for k, i := range used {
			weights[k] = w[i]
		}
		for p, j := range cols {
			column := dense.Col(j)
			for k, i := range used { // a loop of its own lets the cache misses overlap
				entries[k] = column[i]
			}
			sums[p].AddDot(entries, weights)
		}
	default:
		v.sumSparse(w, used, cols, sums)
	}
}

func (v Matrix) sumSparse(w []float64, used, cols []int, sums []linalg.Sum) {
	a := v.stored.(linalg.Sparse)
	for p := 0; !v.transposed && p < len(cols); p++ {
		rows, values := a.Column(cols[p])
		for k, i := range rows {
			sums[p].Add(values[k], w[i])
		}
	}
	for u := 0; v.transposed && u < len(used); u++ {
		stored, values := a.Column(used[u])
		for k, j := range stored {
			p, wanted := j, true
			if len(cols) < a.Rows {
				p, wanted = slices.BinarySearch(cols, j)
			}
			if wanted {
				sums[p].Add(values[k], w[used[u]])
			}
		}
	}
}

// Sums returns the product with x, in twice the precision.
func (v Matrix) Sums(x []float64) []linalg.Sum { return v.SumsOn(1, x) }

// SumsOn is Sums on up to so many goroutines.
func (v Matrix) SumsOn(threads int, x []float64) []linalg.Sum {
	rows, _ := v.Dims()
	sums, all := make([]linalg.Sum, rows), linalg.Indices(rows)
	if _, dense := v.stored.(linalg.Dense); !dense {
		threads = 1
	}
	linalg.Split(threads, rows, v.Stored(), func(from, to int) { v.T().SumColumns(x, all[from:to], sums[from:to]) })
	return sums
}

// Each calls fn for each nonzero, in the order in which they are stored.
func (v Matrix) Each(fn func(i, j int, value float64)) {
	if visit := fn; v.transposed {
		fn = func(i, j int, value float64) { visit(j, i, value) }
	}
	linalg.EachNonzero(v.stored, fn)
}

// ByColumns returns a sparse copy of the matrix.
func (v Matrix) ByColumns() *sparse.Matrix {
	rows, cols := v.Dims()
	s := &sparse.Matrix{Rows: rows, Cols: cols, ColPtr: make([]int, cols+2)}
	v.Each(func(_, j int, _ float64) { s.ColPtr[j+2]++ })
	for j := range cols {
		s.ColPtr[j+2] += s.ColPtr[j+1]
	}
	s.RowIdx, s.Values = make([]int, s.ColPtr[cols+1]), make([]float64, s.ColPtr[cols+1])
	v.Each(func(i, j int, value float64) { // ColPtr[j+1] walks from column j's start to its end
		s.RowIdx[s.ColPtr[j+1]], s.Values[s.ColPtr[j+1]] = i, value
		s.ColPtr[j+1]++
	})
	s.ColPtr = s.ColPtr[:cols+1]
	return s
}

// Pick returns a copy of the given rows. It is sparse if the matrix is mostly zero.
func (v Matrix) Pick(ctx context.Context, rows []int) (Matrix, error) {
	m, n := v.Dims()
	sparseResult := v.MostlyZero()
	numbers := float64(len(rows)) * float64(n)
	if sparseResult {
		numbers = 5 * float64(v.Stored()) * float64(len(rows)+m) / float64(m)
	}
	if err := sysmem.Reserve(ctx, 8*numbers); err != nil {
		return None, err
	}
	if sparseResult {
		byRows, picked := v.T().ByColumns(), &sparse.Matrix{Rows: n, Cols: len(rows), ColPtr: []int{0}}
		for _, i := range rows {
			cols, values := byRows.Column(i)
			picked.RowIdx, picked.Values = append(picked.RowIdx, cols...), append(picked.Values, values...)
			picked.ColPtr = append(picked.ColPtr, len(picked.Values))
		}
		return Sparse(picked).T(), nil
	}
	places, picked := make([][]int, m), linalg.NewDense(len(rows), n)
	for k, i := range rows {
		places[i] = append(places[i], k)
	}
	v.Each(func(i, j int, value float64) {
		for _, k := range places[i] {
			picked.Data[k+j*picked.Stride] = value
		}
	})
	return Matrix{stored: picked}, nil
}
