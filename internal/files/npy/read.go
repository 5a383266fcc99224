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
	if err := limits.CheckValues(l.rows, l.cols, l.isComplex()); err != nil {
		return nil, err
	}
	data, err := l.readValues(r, l.rows*l.cols, limits)
	if err != nil {
		return nil, err
	}
	return array.DenseComplex(l.rows, l.cols, data.Re, data.Im, l.fortran), nil
}

// readValues decodes the n elements that follow the header.
func (h *header) readValues(r io.Reader, n int, limits array.Limits) (array.Values, error) {
	part, err := h.partType()
	if err != nil {
		return array.Values{}, err
	}
	if part.Size <= 8 {
		values := array.NewValues(n, h.isComplex())
		return values, part.ReadValues(r, values)
	}
	numbers, err := readLongDoubles(r, n*array.Parts(h.isComplex()), part.Size, limits)
	if err != nil || !h.isComplex() {
		return array.Values{Re: numbers}, err
	}
	values := array.NewValues(n, true)
	values.Unpair(numbers)
	return values, nil
}

func readLongDoubles(r io.Reader, n, size int, limits array.Limits) ([]float64, error) {
	if err := limits.CheckMemory(float64(n) * float64(size)); err != nil {
		return nil, err
	}
	raw, numbers := make([]byte, n*size), make([]float64, n)
	if err := array.ReadFull(r, raw); err != nil {
		return nil, err
	}
	return numbers, decodeLongDoubles(numbers, raw, size)
}

// layout is a header that describes a matrix, all of which is in the file.
type layout struct {
	*header
	part       array.Type
	rows, cols int
}

func readLayout(r io.Reader, size int64, limits array.Limits) (*layout, error) {
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	part, err := h.partType()
	if err != nil {
		return nil, err
	}
	if len(h.shape) > 2 {
		return nil, fmt.Errorf("it holds a %d-D array (%s), not a matrix; save one slice, or a.reshape(-1, a.shape[-1]).T "+
			"for a column per vector along the last axis", len(h.shape), array.Shape(h.shape))
	}
	dims := [2]int{1, 1}
	copy(dims[:], h.shape)
	l := &layout{header: h, part: part, rows: dims[0], cols: dims[1]}
	if err := array.CheckClaim(float64(l.rows)*float64(l.cols)*float64(h.elementType().Size), float64(size-h.length)); err != nil {
		return nil, err
	}
	return l, limits.CheckDims(l.rows, l.cols)
}
