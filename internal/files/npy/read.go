package npy

import (
	"fmt"
	"io"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// Read decodes an .npy stream of the given size.
func Read(r io.Reader, size int64, limits array.Limits) (*array.Array, error) {
	l, err := readLayout(r, size, limits)
	if err != nil {
		return nil, err
	}
	if err := limits.CheckDense(l.rows, l.cols); err != nil {
		return nil, err
	}
	data, err := l.readValues(r, l.rows*l.cols, limits)
	if err != nil {
		return nil, err
	}
	return array.Dense(l.rows, l.cols, data, l.fortran), nil
}

// readValues decodes the n elements that follow the header.
func (h *header) readValues(r io.Reader, n int, limits array.Limits) ([]float64, error) {
	element, err := h.realType()
	if err != nil {
		return nil, err
	}
	values := make([]float64, n)
	if element.Size <= 8 {
		return values, element.Read(r, values)
	}
	if err := limits.CheckMemory(float64(n) * float64(element.Size)); err != nil {
		return nil, err
	}
	raw := make([]byte, n*element.Size)
	if err := array.ReadFull(r, raw); err != nil {
		return nil, err
	}
	return values, decodeLongDoubles(values, raw, element.Size)
}

// layout is a header that describes a real matrix, all of which is in the file.
type layout struct {
	*header
	element    array.Type
	rows, cols int
}

func readLayout(r io.Reader, size int64, limits array.Limits) (*layout, error) {
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	element, err := h.realType()
	if err != nil {
		return nil, err
	}
	if len(h.shape) > 2 {
		return nil, fmt.Errorf("it holds a %d-D array (%s), not a matrix; save one slice, or a.reshape(-1, a.shape[-1]).T "+
			"for a column per vector along the last axis", len(h.shape), array.Shape(h.shape))
	}
	dims := [2]int{1, 1}
	copy(dims[:], h.shape)
	l := &layout{header: h, element: element, rows: dims[0], cols: dims[1]}
	if err := array.CheckClaim(float64(l.rows)*float64(l.cols)*float64(element.Size), float64(size-h.length)); err != nil {
		return nil, err
	}
	return l, limits.CheckDims(l.rows, l.cols)
}
