package matlab

import (
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// The classes of variables. Those from classSparse to classUint64 are numeric.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17
)

const (
	flagComplex = 0x800
	flagLogical = 0x200
)

// variable is a top-level element of a file of version 5, 6 or 7.
type variable struct {
	data       *io.SectionReader // the element, with its tag
	order      binary.ByteOrder
	compressed bool
	limits     array.Limits
}

// header5 starts every variable.
type header5 struct {
	class, flags uint32
	dims         []int
	name         string
}

func (h header5) numeric() bool { return classSparse <= h.class && h.class <= classUint64 }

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
		v := variable{io.NewSectionReader(file, at, size), order, order.Uint32(tag) == typeCompressed, limits}
		_, h, err := v.open()
		if err != nil {
			return nil, fmt.Errorf("the variable at byte %d: %w", at, err)
		}
		if h.name != "" { // MATLAB keeps its objects' data in a variable without a name.
			scalar := len(h.dims) == 2 && h.dims[0] == 1 && h.dims[1] == 1
			entries = append(entries, array.Entry{Name: h.name, Numeric: h.numeric(), Scalar: scalar, Load: v.read})
		}
		at += size
	}
	return entries, nil
}

// open reads the variable's header, and returns the stream that follows it.
func (v variable) open() (*stream, header5, error) {
	var r io.Reader = io.NewSectionReader(v.data, 0, v.data.Size())
	held := v.data.Size()
	if v.compressed {
		inflated, err := zlib.NewReader(io.NewSectionReader(v.data, tagSize, held))
		if err != nil {
			return nil, header5{}, fmt.Errorf("the compressed data are damaged: %w", err)
		}
		r, held = inflated, held*array.MaxDeflateRatio
	}
	s := &stream{r: &io.LimitedReader{R: r, N: held}, order: v.order}
	e, err := s.next()
	if err != nil {
		return nil, header5{}, err
	}
	if e.code != typeMatrix {
		return nil, header5{}, fmt.Errorf("an element of type %d is no variable; the file is damaged", e.code)
	}
	s.r.N, s.padding = e.size, 0
	h, err := s.header()
	return s, h, err
}

func (s *stream) header() (h header5, err error) {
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

// check says what the variable is, unless it is a real matrix.
func (h header5) check() error {
	switch {
	case h.numeric():
		return notRealMatrix(h.dims, h.flags&flagComplex != 0)
	case h.class == classCell:
		return errors.New("it holds a cell array, not a matrix; save the matrix itself, or cell2mat of the cells")
	case h.class == classStruct:
		return errors.New("it holds a struct, not a matrix; save its fields as variables with save('new.mat', '-struct', 'name')")
	case h.class == classChar:
		return errors.New("it holds text, not numbers")
	}
	return errors.New("it holds an object such as a table, not a matrix; save table2array or double of it")
}

func (v variable) read() (*array.Array, error) {
	s, h, err := v.open()
	if err != nil {
		return nil, err
	}
	if err := h.check(); err != nil {
		return nil, err
	}
	if v.compressed {
		if err := v.limits.CheckDecompressed(float64(s.r.N)); err != nil {
			return nil, err
		}
	}
	decode := s.dense
	if h.class == classSparse {
		decode = s.sparse
	}
	a, err := decode(h, v.limits)
	if err != nil || !v.compressed {
		return a, err
	}
	// The checksum follows the data and their padding.
	if _, err := io.CopyN(io.Discard, s.r.R, s.r.N+tagSize); !errors.Is(err, io.EOF) {
		return nil, errors.New("the compressed data are damaged: they do not match their length or checksum")
	}
	return a, nil
}

func (s *stream) dense(h header5, limits array.Limits) (*array.Array, error) {
	rows, cols := h.dims[0], h.dims[1]
	if err := array.CheckClaim(float64(rows)*float64(cols), float64(s.r.N)); err != nil {
		return nil, err
	}
	if err := limits.CheckDense(rows, cols); err != nil {
		return nil, err
	}
	data, err := s.numbers(limits)
	if err != nil {
		return nil, err
	}
	if len(data) != rows*cols {
		return nil, fmt.Errorf("the header claims %d×%d numbers, but the file holds %d; it is damaged", rows, cols, len(data))
	}
	return array.Dense(rows, cols, data, true), nil
}

func (s *stream) sparse(h header5, limits array.Limits) (*array.Array, error) {
	rows, cols := h.dims[0], h.dims[1]
	is, err := s.numbers(limits)
	if err != nil {
		return nil, err
	}
	if err := limits.CheckSparse(rows, cols, len(is)); err != nil {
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
	values, err := s.decode(e, limits)
	if err != nil {
		return nil, err
	}
	return array.Triplets(rows, cols, is[:len(js)], js, values[:min(len(js), len(values))], 0)
}
