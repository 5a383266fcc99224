package matlab

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"unicode/utf16"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

var identifier = regexp.MustCompile(`^[A-Za-z]\w{0,62}$`)

// Write writes variables as an uncompressed MAT-file of version 5. A []string
// becomes a cell array.
func Write(w io.Writer, variables []array.Variable) error {
	if _, err := fmt.Fprintf(w, "%-124s\x00\x01IM", "MATLAB 5.0 MAT-file, written by sparsecone"); err != nil {
		return err
	}
	for _, v := range array.WithNames(variables) {
		if !identifier.MatchString(v.Name) {
			return fmt.Errorf("%q is not a name that MATLAB accepts for a variable", v.Name)
		}
		p, err := encode(v)
		if err != nil {
			return err
		}
		if p.size > math.MaxInt32 {
			return fmt.Errorf("variable %q is past the 2.15 GB that a MAT-file allows; write .npy or .npz", v.Name)
		}
		if err := p.writeTo(w); err != nil {
			return err
		}
	}
	return nil
}

// part is a data element that knows its size before it is written.
type part struct {
	code uint32
	size int64
	body func(io.Writer) error
}

func (p part) padding() int64 { return -p.size & 7 }

func (p part) writeTo(w io.Writer) error {
	if err := binary.Write(w, binary.LittleEndian, []uint32{p.code, uint32(p.size)}); err != nil {
		return err
	}
	if err := p.body(w); err != nil {
		return err
	}
	_, err := w.Write(make([]byte, p.padding()))
	return err
}

func slicePart(code uint32, slice any) part {
	return part{code, int64(binary.Size(slice)), func(w io.Writer) error { return binary.Write(w, binary.LittleEndian, slice) }}
}

func intPart(values ...int) part {
	narrow := make([]int32, len(values))
	for k, v := range values {
		narrow[k] = int32(v)
	}
	return slicePart(typeInt32, narrow)
}

// matrixPart joins a variable's header and contents. Capacity is the room for
// entries in a sparse matrix. The class may carry flags.
func matrixPart(name string, class, capacity, rows, cols int, contents ...part) part {
	parts := append([]part{
		slicePart(typeUint32, []uint32{uint32(class), uint32(capacity)}),
		intPart(rows, cols),
		slicePart(typeInt8, []byte(name)),
	}, contents...)
	var size int64
	for _, p := range parts {
		size += tagSize + p.size + p.padding()
	}
	return part{typeMatrix, size, func(w io.Writer) error {
		for _, p := range parts {
			if err := p.writeTo(w); err != nil {
				return err
			}
		}
		return nil
	}}
}

func textPart(name, text string) part {
	// MATLAB and SciPy count characters past U+FFFF differently, so neither gets any.
	runes := []rune(text)
	for k, r := range runes {
		if r > 0xffff {
			runes[k] = '\uFFFD'
		}
	}
	return matrixPart(name, classChar, 0, min(1, len(runes)), len(runes), slicePart(typeUTF16, utf16.Encode(runes)))
}

func encode(v array.Variable) (part, error) {
	switch value := v.Value.(type) {
	case string:
		return textPart(v.Name, value), nil
	case []string:
		cells := make([]part, len(value))
		for k, text := range value {
			cells[k] = textPart("", text)
		}
		return matrixPart(v.Name, classCell, 0, len(cells), 1, cells...), nil
	}
	flags := 0
	if v.Imag != nil {
		flags = flagComplex
	}
	if m, values := v.AsSparse(); m != nil {
		contents := []part{intPart(m.RowIdx...), intPart(m.ColPtr...), slicePart(typeDouble, values.Re)}
		if values.Im != nil {
			contents = append(contents, slicePart(typeDouble, values.Im))
		}
		return matrixPart(v.Name, classSparse|flags, max(1, values.Len()), m.Rows, m.Cols, contents...), nil
	}
	re, im, err := v.AsParts()
	if err != nil {
		return part{}, err
	}
	contents := []part{densePart(re)}
	if im != nil {
		contents = append(contents, densePart(im))
	}
	rows, cols := re.Dims()
	return matrixPart(v.Name, classDouble|flags, 0, rows, cols, contents...), nil
}

func densePart(m mat.Matrix) part {
	rows, cols := m.Dims()
	return part{typeDouble, 8 * int64(rows) * int64(cols), func(w io.Writer) error { return array.WriteRows(w, m.T()) }}
}
