package matlab

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// header4 precedes each variable of a version 4 file.
type header4 struct {
	element    array.Type
	form       int
	rows, cols int
	isComplex  bool
	nameLength int64
}

const header4Size = 20

// The forms of a version 4 variable, after 0 for a full matrix.
const (
	formText   = 1
	formSparse = 2
)

var precisions4 = []array.Type{
	{Kind: array.Float, Size: 8}, {Kind: array.Float, Size: 4}, {Kind: array.Int, Size: 4},
	{Kind: array.Int, Size: 2}, {Kind: array.Uint, Size: 2}, {Kind: array.Uint, Size: 1},
}

// parseHeader4 reads five integers. The decimal digits of the first give the
// byte order, a zero, the precision and the form.
func parseHeader4(b []byte) (header4, bool) {
	if len(b) < header4Size {
		return header4{}, false
	}
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		word := func(k int) int { return int(int32(order.Uint32(b[4*k:]))) }
		code, rows, cols, imaginary, nameLength := word(0)-1000*machine, word(1), word(2), word(3), word(4)
		if code < 0 || code/10 >= len(precisions4) || code%10 > formSparse ||
			rows < 0 || cols < 0 || imaginary&^1 != 0 || nameLength < 1 || nameLength > maxNameLength {
			continue
		}
		element := precisions4[code/10]
		element.BigEndian = machine == 1
		return header4{element, code % 10, rows, cols, imaginary == 1, int64(nameLength)}, true
	}
	return header4{}, false
}

func entries4(file *io.SectionReader, limits array.Limits) ([]array.Entry, error) {
	var entries []array.Entry
	for at := int64(0); at < file.Size(); {
		r := io.NewSectionReader(file, at, file.Size()-at)
		raw := make([]byte, header4Size)
		if err := array.ReadFull(r, raw); err != nil {
			return nil, err
		}
		h, ok := parseHeader4(raw)
		if !ok {
			return nil, fmt.Errorf("the MAT-file is damaged at byte %d", at)
		}
		name := make([]byte, h.nameLength)
		if err := array.ReadFull(r, name); err != nil {
			return nil, err
		}
		start := at + header4Size + h.nameLength
		size := float64(h.rows) * float64(h.cols) * float64(h.element.Size)
		if h.isComplex {
			size *= 2
		}
		if err := array.CheckClaim(size, float64(file.Size()-start)); err != nil {
			return nil, err
		}
		entries = append(entries, array.Entry{
			Name: cleanName(name), Numeric: h.form != formText, Scalar: h.rows == 1 && h.cols == 1,
			Load: func() (*array.Array, error) { return h.read(io.NewSectionReader(file, start, int64(size)), limits) },
		})
		at = start + int64(size)
	}
	return entries, nil
}

func (h header4) read(r io.Reader, limits array.Limits) (*array.Array, error) {
	if h.form == formText {
		return nil, errors.New("it holds text, not numbers")
	}
	if h.form != formSparse {
		if err := limits.CheckDims(h.rows, h.cols); err != nil {
			return nil, err
		}
	}
	if err := limits.CheckMemory(8 * float64(array.Parts(h.isComplex)) * float64(h.rows) * float64(h.cols)); err != nil {
		return nil, err
	}
	data := array.NewValues(h.rows*h.cols, h.isComplex)
	if err := cmp.Or(h.element.Read(r, data.Re), h.element.Read(r, data.Im)); err != nil {
		return nil, err
	}
	if h.form == formSparse {
		return h.sparse(data.Re, limits)
	}
	return array.DenseComplex(h.rows, h.cols, data.Re, data.Im, true), nil
}

// sparse decodes a table of rows, columns and values (and imaginary parts),
// whose last line gives the size.
func (h header4) sparse(table []float64, limits array.Limits) (*array.Array, error) {
	if h.rows < 1 || h.isComplex || h.cols != 3 && h.cols != 4 {
		return nil, errDamagedSparse
	}
	n := h.rows - 1
	is, js, values := table, table[h.rows:], array.Values{Re: table[2*h.rows:]}
	if h.cols == 4 {
		values.Im = table[3*h.rows:]
	}
	rows, rowsOK := array.Whole(is[n])
	cols, colsOK := array.Whole(js[n])
	if !rowsOK || !colsOK {
		return nil, errDamagedSparse
	}
	if err := limits.CheckSparse(rows, cols, n, values.Im != nil); err != nil {
		return nil, err
	}
	return array.Triplets(rows, cols, is[:n], js[:n], values.Slice(0, n), 1)
}
