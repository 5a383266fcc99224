// Package matlab reads MAT-files of versions 4 to 7.3 and writes version 5.
package matlab

import (
	"bytes"
	"encoding/binary"
	"errors"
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
		return entries73(file, limits)
	}
	return entries5(file, order, limits)
}

var errDamagedSparse = errors.New("the sparse matrix is damaged")

// fromColumns builds a sparse matrix with an entry for each of js. MATLAB may
// store room for more after the rows and the values.
func fromColumns(dims []int, is, js []float64, values array.Values) (*array.Array, error) {
	return array.Triplets(dims[0], dims[1], is[:len(js)], js, values.Slice(0, min(len(js), values.Len())), 0)
}

func cleanName(padded []byte) string {
	name, _, _ := bytes.Cut(padded, []byte{0})
	return string(name)
}
