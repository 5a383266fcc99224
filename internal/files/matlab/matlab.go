// Package matlab reads MAT-files of versions 4 to 7 and writes version 5.
package matlab

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// HeaderSize is the length of the header from version 5 on.
const HeaderSize = 128

// Detect reports whether a file that starts with head is a MAT-file.
func Detect(head []byte) bool {
	_, modern := byteOrder(head)
	_, old := parseHeader4(head)
	return modern || old
}

// byteOrder reads the mark that ends the header from version 5 on.
func byteOrder(head []byte) (binary.ByteOrder, bool) {
	if len(head) < HeaderSize {
		return nil, false
	}
	switch string(head[124:HeaderSize]) {
	case "\x00\x01IM", "\x00\x02IM":
		return binary.LittleEndian, true
	case "\x01\x00MI", "\x02\x00MI":
		return binary.BigEndian, true
	}
	return nil, false
}

// Entries lists the variables of a MAT-file without decoding their values.
func Entries(file *io.SectionReader, limits array.Limits) ([]array.Entry, error) {
	head := make([]byte, min(HeaderSize, file.Size()))
	if err := array.ReadFull(io.NewSectionReader(file, 0, HeaderSize), head); err != nil {
		return nil, err
	}
	order, modern := byteOrder(head)
	switch {
	case !modern:
		return entries4(file, limits)
	case order.Uint16(head[124:]) == 0x200:
		return nil, errors.New("this is a MAT-file of version 7.3 (HDF5), which is not read; " +
			"in MATLAB, load it and save it again with save('new.mat', '-v7')")
	}
	return entries5(file, order, limits)
}

// notRealMatrix says what a numeric variable is, unless it is a real matrix.
func notRealMatrix(dims []int, isComplex bool) error {
	switch {
	case isComplex:
		return fmt.Errorf("it holds complex numbers (%s), and sparsecone solves real problems; save real(A), "+
			"or the real form [real(A) -imag(A); imag(A) real(A)] with [real(y); imag(y)]", array.Shape(dims))
	case len(dims) > 2:
		return fmt.Errorf("it holds a %d-D array (%s), not a matrix; save one slice, or reshape(A, [], size(A, ndims(A)))' "+
			"for a column per vector along the last dimension", len(dims), array.Shape(dims))
	}
	return nil
}

func cleanName(name []byte) string { return string(bytes.TrimRight(name, "\x00")) }
