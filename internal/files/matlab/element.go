package matlab

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// The types of data elements that the code names.
const (
	typeInt8       = 1
	typeInt32      = 5
	typeUint32     = 6
	typeDouble     = 9
	typeMatrix     = 14
	typeCompressed = 15
	typeUTF16      = 17
)

var numberTypes = map[uint32]array.Type{
	typeInt8: {Kind: array.Int, Size: 1}, 2: {Kind: array.Uint, Size: 1},
	3: {Kind: array.Int, Size: 2}, 4: {Kind: array.Uint, Size: 2},
	typeInt32: {Kind: array.Int, Size: 4}, typeUint32: {Kind: array.Uint, Size: 4},
	12: {Kind: array.Int, Size: 8}, 13: {Kind: array.Uint, Size: 8},
	7: {Kind: array.Float, Size: 4}, typeDouble: {Kind: array.Float, Size: 8},
}

const (
	tagSize       = 8
	maxNameLength = 1 << 12
)

// stream reads the data elements inside one variable.
type stream struct {
	r       *io.LimitedReader
	order   binary.ByteOrder
	padding int64 // to skip before the next element
	end     int64 // the position at which r stops
}

// position counts from the start of the top-level element.
func (s *stream) position() int64 { return s.end - s.r.N }

// skip passes over n bytes, and reads them only if they are compressed.
func (s *stream) skip(n int64) (err error) {
	if file, ok := s.r.R.(io.Seeker); ok {
		s.r.N -= n
		_, err = file.Seek(n, io.SeekCurrent)
	} else if _, err = io.CopyN(io.Discard, s.r, n); err != nil {
		err = fmt.Errorf("the compressed data are damaged: %w", err)
	}
	return err
}

// element is a typed run of bytes, to be read before the next one is asked for.
type element struct {
	io.Reader
	code uint32
	size int64
}

func (s *stream) next() (element, error) {
	raw := make([]byte, s.padding+tagSize)
	if err := array.ReadFull(s.r, raw); err != nil {
		return element{}, err
	}
	tag := raw[s.padding:]
	code, size := s.order.Uint32(tag), int64(s.order.Uint32(tag[4:]))
	// Up to four bytes fit in the tag, with their count beside the type.
	if small := int64(code >> 16); small > 0 {
		s.padding = 0
		return element{bytes.NewReader(tag[4:]), code & 0xffff, small}, array.CheckClaim(float64(small), 4)
	}
	s.padding = -size & 7
	return element{s.r, code, size}, array.CheckClaim(float64(size), float64(s.r.N))
}

// short returns the bytes of the next element, which belongs to a header.
func (s *stream) short() ([]byte, error) { return s.bytes(maxNameLength) }

func (s *stream) bytes(most int64) ([]byte, error) {
	e, err := s.next()
	if err != nil {
		return nil, err
	}
	if e.size > most {
		return nil, fmt.Errorf("a variable's header has a part of %s; the file is damaged", sysmem.Format(float64(e.size)))
	}
	b := make([]byte, e.size)
	return b, array.ReadFull(e, b)
}

// numbers returns the next element as numbers. MATLAB stores them in the
// smallest type that holds them, whatever the variable's class.
func (s *stream) numbers(limits array.Limits) ([]float64, error) {
	e, err := s.next()
	if err != nil {
		return nil, err
	}
	return s.decode(e, limits)
}

func (s *stream) decode(e element, limits array.Limits) ([]float64, error) {
	t, ok := numberTypes[e.code]
	if !ok || e.size%int64(t.Size) != 0 {
		return nil, fmt.Errorf("its numbers are damaged: %s of type %d", sysmem.Format(float64(e.size)), e.code)
	}
	t.BigEndian = s.order == binary.BigEndian
	count := e.size / int64(t.Size)
	if err := limits.CheckMemory(8 * float64(count)); err != nil {
		return nil, err
	}
	values := make([]float64, count)
	return values, t.Read(e, values)
}
