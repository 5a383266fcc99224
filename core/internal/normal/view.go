package normal

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// View is a user's matrix, read where it lies if its type allows. It is a
// column-major matrix, dense or sparse, or the transpose of one.
type View struct {
	stored     linalg.Matrix
	transposed bool
}

// NewView wraps m. It fails only on a malformed sparse matrix.
func NewView(m mat.Matrix) (View, error) {
	switch m := m.(type) {
	case *sparse.Matrix:
		return View{stored: linalg.Sparse{Matrix: m}}, m.Validate()
	case mat.Untransposer:
		v, err := NewView(m.Untranspose())
		v.transposed = !v.transposed
		return v, err
	case mat.RawMatrixer:
		raw := m.RawMatrix()
		return View{linalg.Dense{Rows: raw.Cols, Cols: raw.Rows, Stride: raw.Stride, Data: raw.Data}, true}, nil
	case nonZeroMatrix:
		var entries []sparse.Entry
		m.DoNonZero(func(i, j int, v float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v}) })
		rows, cols := m.Dims()
		s, err := sparse.New(rows, cols, entries)
		return View{stored: linalg.Sparse{Matrix: s}}, err
	}
	d := linalg.NewDense(m.Dims())
	for j := range d.Cols {
		mat.Col(d.Col(j), j, m)
	}
	return View{stored: d}, nil
}

type nonZeroMatrix interface {
	mat.Matrix
	mat.NonZeroDoer
}

// Identity returns the n×n identity.
func Identity(n int) View { return View{stored: linalg.Identity(n)} }

// Dims returns the size; the zero View is 0×0.
func (v View) Dims() (rows, cols int) {
	if v.stored == nil {
		return 0, 0
	}
	if rows, cols = v.stored.Dims(); v.transposed {
		return cols, rows
	}
	return rows, cols
}

// Stored returns the number of entries held.
func (v View) Stored() int {
	if v.stored == nil {
		return 0
	}
	return v.stored.Stored()
}

// Mul returns the product with x as a new vector.
func (v View) Mul(x []float64) []float64 {
	rows, _ := v.Dims()
	y := make([]float64, rows)
	d, dense := v.stored.(linalg.Dense)
	switch {
	case rows == 0:
	case !v.transposed:
		v.stored.MulAdd(1, x, y)
	case dense && 16*linalg.Nonzeros(x) < len(x):
		for j, xj := range x {
			for i := 0; xj != 0 && i < rows; i++ {
				y[i] += xj * d.Data[j+i*d.Stride]
			}
		}
	default:
		v.stored.MulTransAdd(1, x, y)
	}
	return y
}

// Each calls fn for each nonzero, in the order in which they are stored.
func (v View) Each(fn func(i, j int, value float64)) {
	if visit := fn; v.transposed {
		fn = func(i, j int, value float64) { visit(j, i, value) }
	}
	switch m := v.stored.(type) {
	case linalg.Sparse:
		m.DoNonZero(fn)
	case linalg.Dense:
		for j := range m.Cols {
			for i, value := range m.Col(j) {
				if value != 0 {
					fn(i, j, value)
				}
			}
		}
	}
}

// Lines calls fn with each contiguous run of stored values, for quick scans.
func (v View) Lines(fn func(values []float64)) {
	switch m := v.stored.(type) {
	case linalg.Sparse:
		fn(m.Values)
	case linalg.Dense:
		for j := range m.Cols {
			fn(m.Col(j))
		}
	}
}

// copyTo writes the matrix into dst, which is zero.
func (v View) copyTo(dst linalg.Dense) {
	d, dense := v.stored.(linalg.Dense)
	switch {
	case !dense:
		v.Each(func(i, j int, value float64) { dst.Data[i+j*dst.Stride] = value })
	case !v.transposed:
		for j := range d.Cols {
			copy(dst.Col(j), d.Col(j))
		}
	default:
		transpose(dst, d)
	}
}

// transpose sets dst to srcᵀ, a cache line of each column of dst at a time.
func transpose(dst, src linalg.Dense) {
	i := 0
	for ; i+8 <= src.Cols; i += 8 {
		a, b, c, d := src.Col(i), src.Col(i+1), src.Col(i+2), src.Col(i+3)
		e, f, g, h := src.Col(i+4), src.Col(i+5), src.Col(i+6), src.Col(i+7)
		for j := range a {
			line := (*[8]float64)(dst.Data[i+j*dst.Stride:])
			line[0], line[1], line[2], line[3] = a[j], b[j], c[j], d[j]
			line[4], line[5], line[6], line[7] = e[j], f[j], g[j], h[j]
		}
	}
	for ; i < src.Cols; i++ {
		for j, value := range src.Col(i) {
			dst.Data[i+j*dst.Stride] = value
		}
	}
}

// byColumns returns a sparse copy of the matrix.
func (v View) byColumns() *sparse.Matrix {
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

// byRows returns a sparse copy of the transpose, whose columns are the rows.
func (v View) byRows() *sparse.Matrix { return View{v.stored, !v.transposed}.byColumns() }

// sparseBelow is the share of nonzeros under which sparse products beat the dense kernels.
const sparseBelow = 0.05

// mostlyZero reports whether the matrix is best kept sparse.
func (v View) mostlyZero() bool {
	rows, cols := v.Dims()
	few, count := int(sparseBelow*float64(rows)*float64(cols)), 0
	if _, sparse := v.stored.(linalg.Sparse); sparse {
		few *= 10 // at half full, even the memory is no smaller
	}
	v.Lines(func(values []float64) {
		if count <= few {
			count += linalg.Nonzeros(values)
		}
	})
	return count <= few
}
