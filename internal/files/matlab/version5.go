package matlab

import (
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// variable is a top-level element of a file of version 5, 6 or 7, or a field inside one.
type variable struct {
	data       *io.SectionReader // the top-level element, with its tag
	order      binary.ByteOrder
	compressed bool
	limits     array.Limits
	// Once the top-level element is inflated, this one starts at offset, and that one stops at end.
	offset, end int64
}

func (v variable) entry(h header) array.Entry { return h.entry(v.read, v.fields) }

func entries5(file *io.SectionReader, order binary.ByteOrder, limits array.Limits) ([]array.Entry, error) {
	var entries []array.Entry
	tag := make([]byte, tagSize)
	for at := int64(HeaderSize); at < file.Size(); {
		if err := array.ReadFull(io.NewSectionReader(file, at, tagSize), tag); err != nil {
			return nil, err
		}
		size := tagSize + int64(order.Uint32(tag[4:]))
		if err := array.CheckClaim(float64(size), float64(file.Size()-at)); err != nil {
			return nil, err
		}
		v := variable{data: io.NewSectionReader(file, at, size), order: order, compressed: order.Uint32(tag) == typeCompressed, limits: limits}
		s, h, err := v.open()
		if err == nil && s.end == tagSize { // Only a field may have no bytes.
			err = array.ErrTruncated
		}
		if err != nil {
			return nil, fmt.Errorf("the variable at byte %d: %w", at, err)
		}
		if v.end = s.end; h.name != "" { // MATLAB keeps its objects' data in a variable without a name.
			entries = append(entries, v.entry(h))
		}
		at += size
	}
	return entries, nil
}

// open reads the variable's header, and returns the stream that follows it.
func (v variable) open() (*stream, header, error) {
	var r io.Reader = io.NewSectionReader(v.data, 0, v.data.Size())
	held := v.data.Size()
	if v.compressed {
		inflated, err := zlib.NewReader(io.NewSectionReader(v.data, tagSize, held))
		if err != nil {
			return nil, header{}, fmt.Errorf("the compressed data are damaged: %w", err)
		}
		r, held = inflated, held*array.MaxDeflateRatio
	}
	s := &stream{r: &io.LimitedReader{R: r, N: held}, order: v.order, end: held}
	if err := s.skip(v.offset); err != nil {
		return nil, header{}, err
	}
	return s.matrix()
}

// matrix reads the header of the next element, which is a variable or a field,
// and returns a stream of the rest of it. Once that is used up, s goes on.
func (s *stream) matrix() (*stream, header, error) {
	e, err := s.next()
	if err != nil {
		return nil, header{}, err
	}
	if e.code != typeMatrix || e.Reader != s.r {
		return nil, header{}, fmt.Errorf("an element of type %d is no variable; the file is damaged", e.code)
	}
	inner := &stream{r: &io.LimitedReader{R: s.r.R, N: e.size}, order: s.order, end: s.position() + e.size}
	if s.r.N -= e.size; e.size == 0 { // A field that was never set is [].
		return inner, header{class: classDouble, dims: []int{0, 0}}, nil
	}
	h, err := inner.header()
	return inner, h, err
}

func (s *stream) header() (h header, err error) {
	flags, err := s.short()
	if err != nil {
		return h, err
	}
	if len(flags) != 8 {
		return h, errors.New("its flags are damaged")
	}
	h.flags = s.order.Uint32(flags)
	h.class = h.flags & 0xff
	if h.class != classOpaque { // Tables, strings and other objects have no dimensions here.
		dims, err := s.short()
		if err != nil {
			return h, err
		}
		for ; len(dims) >= 4; dims = dims[4:] {
			h.dims = append(h.dims, int(int32(s.order.Uint32(dims))))
		}
		if len(h.dims) < 2 {
			return h, errors.New("its dimensions are damaged")
		}
	}
	name, err := s.short()
	h.name = cleanName(name)
	return h, err
}

// openWhole is open for a caller that may inflate all of the top-level element.
func (v variable) openWhole() (*stream, header, error) {
	if v.compressed {
		if err := v.limits.CheckDecompressed(float64(v.end)); err != nil {
			return nil, header{}, err
		}
	}
	return v.open()
}

func (v variable) read() (*array.Array, error) {
	s, h, err := v.openWhole()
	if err != nil {
		return nil, err
	}
	if err := h.check(); err != nil { // The file may have changed since it was listed.
		return nil, err
	}
	decode := s.dense
	if h.class == classSparse {
		decode = s.sparse
	}
	a, err := decode(h, v.limits)
	if err != nil || !v.compressed {
		return a, err
	}
	// The checksum follows the whole of the top-level element, and its padding.
	if _, err := io.CopyN(io.Discard, s.r.R, v.end-s.position()+tagSize); !errors.Is(err, io.EOF) {
		return nil, errors.New("the compressed data are damaged: they do not match their length or checksum")
	}
	return a, nil
}

func (s *stream) dense(h header, limits array.Limits) (*array.Array, error) {
	rows, cols := h.dims[0], h.dims[1]
	if rows == 0 && cols == 0 && s.r.N == 0 {
		return array.Dense(0, 0, nil, true), nil
	}
	if err := array.CheckClaim(float64(rows)*float64(cols), float64(s.r.N)); err != nil {
		return nil, err
	}
	if err := limits.CheckValues(rows, cols, h.isComplex()); err != nil {
		return nil, err
	}
	var parts [2][]float64
	for k := range array.Parts(h.isComplex()) {
		var err error
		if parts[k], err = s.numbers(limits); err != nil {
			return nil, err
		}
		if len(parts[k]) != rows*cols {
			return nil, fmt.Errorf("the header claims %d×%d numbers, but the file holds %d; it is damaged", rows, cols, len(parts[k]))
		}
	}
	return array.DenseComplex(rows, cols, parts[0], parts[1], true), nil
}

func (s *stream) sparse(h header, limits array.Limits) (*array.Array, error) {
	rows, cols := h.dims[0], h.dims[1]
	is, err := s.numbers(limits)
	if err != nil {
		return nil, err
	}
	if err := limits.CheckSparse(rows, cols, len(is), h.isComplex()); err != nil {
		return nil, err
	}
	starts, err := s.numbers(limits)
	if err != nil {
		return nil, err
	}
	js, err := array.Expand(starts, cols, len(is))
	if err != nil {
		return nil, err
	}
	e, err := s.next()
	if err != nil {
		return nil, err
	}
	// MATLAB labels the bytes of a logical matrix as doubles.
	if h.flags&flagLogical != 0 && e.code == typeDouble && e.size < 8*int64(len(js)) {
		e.code = typeInt8
	}
	var values array.Values
	if values.Re, err = s.decode(e, limits); err == nil && h.isComplex() {
		values.Im, err = s.numbers(limits)
	}
	if err != nil {
		return nil, err
	}
	return fromColumns(h.dims, is, js, values)
}
