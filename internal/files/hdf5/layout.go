package hdf5

import "github.com/sparsecone/sparsecone/internal/files/array"

// The classes of layouts.
const (
	compactLayout = iota
	contiguousLayout
	chunkedLayout
)

func (d *Dataset) storage() (storage, error) {
	if d.object.has(externalFilesMessage) {
		return nil, unsupported("data in other files")
	}
	filters, err := d.filters()
	if err != nil {
		return nil, err
	}
	c := d.object.one(layoutMessage, "data layout")
	l := readLayout(c)
	if c.err != nil {
		return nil, c.err
	}
	if l.class == chunkedLayout {
		return d.chunked(l, filters, c)
	}
	f, size := d.object.file, d.Len()*float64(d.element.size)
	c.require(len(filters) == 0 && l.size == size)
	if l.address != undefined {
		c.fail(array.CheckClaim(size, float64(f.size())-float64(l.address)))
	}
	return contiguous{d, l.address}, c.err
}

// layout is the message that locates the elements.
type layout struct {
	class uint64
	// address is that of the elements, or of the index of their chunks.
	address uint64
	// size is that of elements in one piece.
	size float64
	// dims are those of a chunk, and then the size of an element.
	dims []int
}

func readLayout(c *cursor) (l layout) {
	readDims := func(rank uint64) {
		for range rank {
			l.dims = append(l.dims, int(c.uint(4)))
		}
	}
	compact := func(size uint64) { l.address, l.size = c.part(c.what, size).origin, float64(size) }
	version := c.version(1, 5)
	if version < 3 {
		rank := c.uint(1)
		l.class = c.uint(1)
		if c.skip(5); l.class != compactLayout {
			l.address = c.address()
		}
		readDims(rank)
		if l.size = product(l.dims); l.class == compactLayout {
			compact(c.uint(4))
		}
		c.require(l.class <= chunkedLayout)
		return l
	}
	switch l.class = c.uint(1); {
	case l.class == compactLayout:
		compact(c.uint(2))
	case l.class == contiguousLayout:
		l.address, l.size = c.address(), float64(c.length())
	case l.class == chunkedLayout && version == 3:
		rank := c.uint(1)
		l.address = c.address()
		readDims(rank)
	case l.class == chunkedLayout:
		c.fail(unsupported("the chunk indexes of HDF5 1.10 and later"))
	default:
		c.fail(unsupported("a virtual dataset"))
	}
	return l
}

// contiguous is storage in one piece, in the object's header or outside it.
type contiguous struct {
	*Dataset
	address uint64
}

func (s contiguous) workspace() float64 { return 0 }
func (s contiguous) complete() bool     { return s.address != undefined }

func (s contiguous) readInto(numbers [][]float64) error {
	if s.address == undefined {
		return nil
	}
	if s.Class == Real && s.element.parts[0].Type == nativeDouble {
		return s.object.file.readAt(bytesOf(numbers[0]), s.address)
	}
	const cached = 1 << 17 // bytes that stay in the processor's cache
	size := s.element.size
	piece := min(len(numbers[0]), cached/size)
	buffer := make([]byte, piece*size)
	for at := 0; at < len(numbers[0]); at += piece {
		n := min(piece, len(numbers[0])-at)
		if err := s.object.file.readAt(buffer[:n*size], s.address+uint64(at)*uint64(size)); err != nil {
			return err
		}
		s.element.decode(numbers, at, n, buffer)
	}
	return nil
}
