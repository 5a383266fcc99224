package linalg

import (
	"math"

	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
)

// Operator is a linear map M, known by its products alone.
type Operator interface {
	Dims() (rows, cols int)
	// MulAdd adds alpha·Mx to y.
	MulAdd(alpha float64, x, y []float64)
	// MulTransAdd adds alpha·Mᵀx to y.
	MulTransAdd(alpha float64, x, y []float64)
}

// Matrix is an Operator that has its columns at hand, such as a Dense or a
// Sparse. Its MulAdd skips the columns where x is zero.
type Matrix interface {
	Operator
	// ColDot returns the product of column j with x.
	ColDot(j int, x []float64) float64
	// ColAxpy adds alpha times column j to y.
	ColAxpy(j int, alpha float64, y []float64)
	// Stored returns the number of entries held, the cost of one product.
	Stored() int
}

// Dense is a column-major matrix: entry (i, j) is Data[i+j*Stride].
type Dense struct {
	Rows, Cols, Stride int
	Data               []float64
}

// NewDense allocates a zero matrix.
func NewDense(rows, cols int) Dense {
	return Dense{Rows: rows, Cols: cols, Stride: rows, Data: make([]float64, rows*cols)}
}

// Col returns column j, without copying.
func (d Dense) Col(j int) []float64 { return d.Data[j*d.Stride : j*d.Stride+d.Rows] }

// View returns the rows×cols part whose first entry is (i, j), without copying.
func (d Dense) View(i, j, rows, cols int) Dense {
	if rows == 0 || cols == 0 {
		return Dense{Rows: rows, Cols: cols}
	}
	return Dense{Rows: rows, Cols: cols, Stride: d.Stride, Data: d.Data[i+j*d.Stride:]}
}

// Dims implements Matrix.
func (d Dense) Dims() (rows, cols int) { return d.Rows, d.Cols }

// entries returns Data up to the last entry. It panics if there is too little,
// which makes the matrix safe to hand to a kernel.
func (d Dense) entries() []float64 {
	if d.Rows == 0 || d.Cols == 0 {
		return nil
	}
	if d.Rows|d.Cols|d.Stride < 0 {
		panic("linalg: negative dimension")
	}
	return d.Data[:(d.Cols-1)*d.Stride+d.Rows]
}

// MulAdd implements Matrix.
func (d Dense) MulAdd(alpha float64, x, y []float64) {
	if a := d.entries(); a != nil {
		mulAdd(alpha, a, d.Stride, x[:d.Cols], y[:d.Rows])
	}
}

// MulTransAdd implements Matrix. A column's result does not depend on which
// other columns the matrix has, but may differ from ColDot's by rounding.
func (d Dense) MulTransAdd(alpha float64, x, y []float64) {
	if a := d.entries(); a != nil {
		mulTransAdd(alpha, a, d.Stride, x[:d.Rows], y[:d.Cols])
	}
}

// ColDot implements Matrix.
func (d Dense) ColDot(j int, x []float64) float64 { return Dot(d.Col(j), x) }

// ColAxpy implements Matrix.
func (d Dense) ColAxpy(j int, alpha float64, y []float64) { Axpy(alpha, d.Col(j), y) }

// Stored implements Matrix.
func (d Dense) Stored() int { return d.Rows * d.Cols }

// Sparse gives a sparse matrix the methods of Matrix.
type Sparse struct{ *sparse.Matrix }

// Identity allocates the n×n identity.
func Identity(n int) Sparse {
	index, values := make([]int, n+1), make([]float64, n)
	for j := range n {
		index[j+1], values[j] = j+1, 1
	}
	return Sparse{&sparse.Matrix{Rows: n, Cols: n, ColPtr: index, RowIdx: index[:n], Values: values}}
}

// MulAdd implements Matrix.
func (s Sparse) MulAdd(alpha float64, x, y []float64) {
	for j, v := range x[:s.Cols] {
		if v != 0 {
			s.ColAxpy(j, alpha*v, y)
		}
	}
}

// MulTransAdd implements Matrix.
func (s Sparse) MulTransAdd(alpha float64, x, y []float64) {
	for j := range y[:s.Cols] {
		y[j] += alpha * s.ColDot(j, x)
	}
}

// ColDot implements Matrix.
func (s Sparse) ColDot(j int, x []float64) float64 {
	rows, values := s.Column(j)
	var sum float64
	for k, i := range rows {
		sum += values[k] * x[i]
	}
	return sum
}

// ColAxpy implements Matrix.
func (s Sparse) ColAxpy(j int, alpha float64, y []float64) {
	rows, values := s.Column(j)
	for k, i := range rows {
		y[i] += alpha * values[k]
	}
}

// Stored implements Matrix.
func (s Sparse) Stored() int { return len(s.Values) }

// Column returns the stored entries of column j of a Dense, with nil rows, or of a Sparse.
func Column(a Matrix, j int) (rows []int, values []float64) {
	if s, ok := a.(Sparse); ok {
		return s.Column(j)
	}
	if d := a.(Dense); d.Rows > 0 {
		values = d.Col(j)
	}
	return nil, values
}

// EachEntry calls fn for the entries that Column returns, from the top.
func EachEntry(a Matrix, j int, fn func(i int, v float64)) {
	rows, values := Column(a, j)
	for i, v := range values {
		if rows != nil {
			i = rows[i]
		}
		fn(i, v)
	}
}

// EachNonzero calls fn for each nonzero of a Dense or each stored entry of a
// Sparse, or those of a Repeated of either, column by column.
func EachNonzero(a Matrix, fn func(i, j int, v float64)) {
	switch m := a.(type) {
	case *Repeated:
		for c := range m.Copies {
			EachNonzero(m.Block, func(i, j int, v float64) { fn(c*m.rows+i, c*m.cols+j, v) })
		}
	case Sparse:
		m.DoNonZero(fn)
	case Dense:
		for j := 0; j < m.Cols && m.Rows > 0; j++ {
			for i, v := range m.Col(j) {
				if v != 0 {
					fn(i, j, v)
				}
			}
		}
	}
}

// PickRows returns a copy of the given rows of a Dense or a Sparse, which must
// ascend, each times its scale.
func PickRows(a Matrix, rows []int, scales []float64) Matrix {
	m, n := a.Dims()
	if dense, ok := a.(Dense); ok && len(rows) > 0 {
		picked := NewDense(len(rows), n)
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
		EachEntry(a, j, func(i int, v float64) {
			if k := place[i] - 1; k >= 0 {
				picked.RowIdx, picked.Values = append(picked.RowIdx, k), append(picked.Values, scales[k]*v)
			}
		})
		picked.ColPtr = append(picked.ColPtr, len(picked.Values))
	}
	return Sparse{picked}
}

// ColumnNorms allocates the norms of the columns of a Dense or a Sparse.
func ColumnNorms(a Matrix) []float64 {
	_, n := a.Dims()
	norms := make([]float64, n)
	for j := range norms {
		_, values := Column(a, j)
		norms[j] = Norm(values)
	}
	return norms
}

// RowNorms is ColumnNorms for the rows.
func RowNorms(a Matrix) []float64 {
	m, n := a.Dims()
	norms := make([]float64, m)
	for j := range n {
		EachEntry(a, j, func(i int, v float64) { norms[i] += v * v })
	}
	for i, v := range norms {
		norms[i] = math.Sqrt(v)
	}
	return norms
}

// Transpose sets dst to srcᵀ, a cache line of each column of dst at a time.
func Transpose(dst, src Dense) {
	i, even := 0, src.Rows&^1
	for ; i+8 <= src.Cols && even > 0; i += 8 {
		to, from := dst.Data[i:][:(even-1)*dst.Stride+8], src.Data[i*src.Stride:][:7*src.Stride+even]
		transposeEight(to, dst.Stride, from, src.Stride, even)
	}
	for k := 0; k < i && even < src.Rows; k++ {
		dst.Data[k+even*dst.Stride] = src.Data[even+k*src.Stride]
	}
	for ; i < src.Cols; i++ {
		for j, value := range src.Col(i) {
			dst.Data[i+j*dst.Stride] = value
		}
	}
}
