package npy

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// readSparse decodes what scipy.sparse.save_npz writes.
func (a *archive) readSparse() (*array.Array, error) {
	format, err := a.sparseFormat()
	if err != nil {
		return nil, err
	}
	decode := map[string]func(rows, cols int) (*array.Array, error){
		"csc": a.readCSC, "csr": a.readCSR, "bsr": a.readCSR, "coo": a.readCOO, "dia": a.readDIA,
	}[format]
	if decode == nil {
		return nil, fmt.Errorf("the sparse format %s is not read; save A.tocsc()", array.Quote(format))
	}
	shape, err := a.flat("shape")
	if err != nil {
		return nil, err
	}
	if len(shape) != 2 {
		return nil, fmt.Errorf("it holds a %d-D sparse array, not a matrix; save a.reshape(rows, -1)", len(shape))
	}
	rows, rowsOK := array.Whole(shape[0])
	cols, colsOK := array.Whole(shape[1])
	if !rowsOK || !colsOK {
		return nil, errors.New("the shape of the sparse matrix is damaged")
	}
	data, err := a.header("data")
	if err != nil {
		return nil, err
	}
	if err := array.CheckClaim(data.count(), float64(a.size)*array.MaxDeflateRatio); err != nil {
		return nil, err
	}
	if err := a.limits.CheckSparse(rows, cols, int(data.count()), data.isComplex()); err != nil {
		return nil, err
	}
	result, err := decode(rows, cols)
	if err != nil {
		return nil, err
	}
	if m, ok := result.Matrix.(*sparse.Matrix); ok && data.elementType().Kind == 'b' {
		for k, v := range m.Values {
			m.Values[k] = min(v, 1) // Repeated entries were added, and true plus true is true.
		}
	}
	return result, nil
}

// sparseFormat returns the three letters that name the layout.
func (a *archive) sparseFormat() (format string, err error) {
	err = a.with("format", func(r io.Reader, _ int64) error {
		if _, err := readHeader(r); err != nil {
			return err
		}
		text, err := io.ReadAll(io.LimitReader(r, 64))
		format = strings.ReplaceAll(string(text), "\x00", "") // ASCII, or UTF-32 in either order
		return err
	})
	return format, err
}

// count returns the number of elements that the header claims.
func (h *header) count() float64 {
	count := 1.0
	for _, d := range h.shape {
		count = min(count*float64(d), 1<<62)
	}
	return count
}

// flat returns the elements of a member that holds sizes or indices.
func (a *archive) flat(name string) ([]float64, error) {
	values, err := a.values(name)
	if err == nil && values.Im != nil {
		err = fmt.Errorf("the sparse matrix is damaged: %s.npy holds complex numbers", name)
	}
	return values.Re, err
}

// values returns a member's elements in row-major order, whatever its shape.
func (a *archive) values(name string) (values array.Values, err error) {
	err = a.whole(name, func(r io.Reader, size int64) error {
		h, err := readHeader(r)
		if err != nil {
			return err
		}
		if _, err := h.partType(); err != nil {
			return err
		}
		if h.fortran && len(h.shape) > 1 {
			return errors.New("its values are in Fortran order, which is not read; save A.tocsc()")
		}
		if err := array.CheckClaim(h.count()*float64(h.elementType().Size), float64(size-h.length)); err != nil {
			return err
		}
		if err := a.limits.CheckMemory(8 * float64(array.Parts(h.isComplex())) * h.count()); err != nil {
			return err
		}
		values, err = h.readValues(r, int(h.count()), a.limits)
		return err
	})
	return values, err
}

// indexed returns two members of indices, and the data.
func (a *archive) indexed(first, second string) (x, y []float64, data array.Values, err error) {
	if x, err = a.flat(first); err != nil {
		return nil, nil, data, err
	}
	if y, err = a.flat(second); err != nil {
		return nil, nil, data, err
	}
	data, err = a.values("data")
	return x, y, data, err
}

func (a *archive) readCOO(rows, cols int) (*array.Array, error) {
	is, js, values, err := a.indexed("row", "col")
	if err != nil {
		return nil, err
	}
	return array.Triplets(rows, cols, is, js, values, 0)
}

// readCompressed returns the entries of n compressed rows or columns, each of
// which is a block of the given size.
func (a *archive) readCompressed(n, blockSize int) (outer, inner []float64, values array.Values, err error) {
	starts, inner, values, err := a.indexed("indptr", "indices")
	if err != nil {
		return nil, nil, values, err
	}
	if outer, err = array.Expand(starts, n, min(len(inner), values.Len()/blockSize)); err != nil {
		return nil, nil, values, err
	}
	return outer, inner[:len(outer)], values.Slice(0, len(outer)*blockSize), nil
}

func (a *archive) readCSC(rows, cols int) (*array.Array, error) {
	js, is, values, err := a.readCompressed(cols, 1)
	if err != nil {
		return nil, err
	}
	return array.Triplets(rows, cols, is, js, values, 0)
}

// readCSR also reads block rows, whose data has the shape (blocks, height, width).
func (a *archive) readCSR(rows, cols int) (*array.Array, error) {
	data, err := a.header("data")
	if err != nil {
		return nil, err
	}
	height, width := 1, 1
	if len(data.shape) == 3 {
		height, width = data.shape[1], data.shape[2]
		if height < 1 || width < 1 || height > rows || width > cols || float64(height)*float64(width) > 1<<53 {
			return nil, errors.New("the block size of the sparse matrix is damaged")
		}
	}
	size := height * width
	blockRows, blockCols, values, err := a.readCompressed(rows/height, size)
	if err != nil {
		return nil, err
	}
	is, js := make([]float64, values.Len()), make([]float64, values.Len())
	for k := range is {
		is[k] = blockRows[k/size]*float64(height) + float64(k%size/width)
		js[k] = blockCols[k/size]*float64(width) + float64(k%width)
	}
	return array.Triplets(rows, cols, is, js, values, 0)
}

// readDIA reads diagonals: data[k, j] lies in column j and row j − offsets[k].
func (a *archive) readDIA(rows, cols int) (*array.Array, error) {
	offsets, err := a.flat("offsets")
	if err != nil {
		return nil, err
	}
	data, err := a.read("data")
	if err != nil {
		return nil, err
	}
	if data.Rows != len(offsets) {
		return nil, fmt.Errorf("the sparse matrix has %d diagonals and %d offsets", data.Rows, len(offsets))
	}
	var is, js []float64
	values, diagonal := array.NewValues(0, data.Imag != nil), array.NewValues(data.Cols, data.Imag != nil)
	for k := 0; k < len(offsets) && data.Matrix != nil; k++ {
		if mat.Row(diagonal.Re, k, data.Matrix); data.Imag != nil {
			mat.Row(diagonal.Im, k, data.Imag)
		}
		for j := range min(data.Cols, cols) {
			if i, v := float64(j)-offsets[k], diagonal.At(j); v != 0 && 0 <= i && i < float64(rows) {
				is, js = append(is, i), append(js, float64(j))
				values.Append(v)
			}
		}
	}
	return array.Triplets(rows, cols, is, js, values, 0)
}
