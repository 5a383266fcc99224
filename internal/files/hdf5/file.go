// Package hdf5 reads as much of HDF5 as MAT-files of version 7.3 use: groups,
// attributes, and arrays of real or complex numbers. Any other part of the
// format is an UnsupportedError.
//
// Structures and fields have the names of the HDF5 File Format Specification.
package hdf5

import (
	"fmt"
	"io"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// UnsupportedError reports a part of HDF5 that this package does not read.
type UnsupportedError struct{ Feature string }

func (e *UnsupportedError) Error() string {
	return "it uses a feature of HDF5 that is not read: " + e.Feature
}

func unsupported(format string, args ...any) error {
	return &UnsupportedError{fmt.Sprintf(format, args...)}
}

const signature = "\x89HDF\r\n\x1a\n"

// undefined is the address of what has not been written.
const undefined = ^uint64(0)

// file is what follows the user block. Addresses count from its start.
type file struct {
	data                   *io.SectionReader
	base                   uint64 // the length of the user block
	offsetSize, lengthSize int
	limits                 array.Limits
	// trusting skips the checksums of structures, which would stop a fuzzer.
	trusting bool
}

// Open returns the root group of a file whose superblock follows a user block
// of the given length. Its objects are safe for concurrent use.
func Open(r *io.SectionReader, userBlock int64, limits array.Limits) (*Object, error) {
	return newFile(r, userBlock, limits).root()
}

func newFile(r *io.SectionReader, userBlock int64, limits array.Limits) *file {
	return &file{data: io.NewSectionReader(r, userBlock, max(r.Size()-userBlock, 0)), base: uint64(userBlock), limits: limits}
}

func (f *file) size() uint64 { return uint64(f.data.Size()) }

// root reads the superblock, and the object that it points to.
func (f *file) root() (*Object, error) {
	const shortest, longest = 48, 100
	if f.size() < shortest {
		return nil, array.ErrTruncated
	}
	c := f.walk().head("superblock", 0, longest)
	c.expect(signature)
	version := c.uint(1)
	if version > 3 {
		return nil, unsupported("a superblock of version %d", version)
	}
	if version < 2 {
		c.skip(4) // The versions of other structures.
	}
	f.offsetSize, f.lengthSize = int(c.uint(1)), int(c.uint(1))
	c.require(slices.Contains([]int{2, 4, 8}, f.offsetSize) && slices.Contains([]int{2, 4, 8}, f.lengthSize))
	if c.err != nil {
		return nil, c.err
	}
	c.skip([]uint64{9, 13, 1, 1}[version]) // Flags, and the widths of B-trees.
	base, _, end := c.address(), c.address(), c.address()
	if version < 2 {
		if driver := c.address(); c.err == nil && driver != undefined {
			return nil, unsupported("a driver that spreads it over several files")
		}
		c.length() // The root's name.
	}
	root := c.address()
	if version >= 2 {
		c.checksum()
	}
	if c.require(base <= end); c.err != nil {
		return nil, c.err
	}
	if end-base > f.size() {
		return nil, array.ErrTruncated
	}
	return f.object(root)
}

// holds reports whether so many bytes at an address lie inside the file.
func (f *file) holds(address, size uint64) bool {
	return address <= f.size() && size <= f.size()-address
}

func (f *file) readAt(dst []byte, address uint64) error {
	return array.ReadFull(io.NewSectionReader(f.data, int64(address), int64(len(dst))), dst)
}

func (f *file) damaged(what string, address uint64) error {
	if address >= f.size() {
		return fmt.Errorf("the HDF5 %s lies outside the file, which is cut short or damaged", what)
	}
	return fmt.Errorf("the HDF5 %s at byte %d is damaged", what, f.base+address)
}

// walk is one pass over linked structures. These never overlap, so a pass that
// reads far more than the file holds is going round in circles.
type walk struct {
	*file
	spent uint64
}

func (f *file) walk() *walk { return &walk{file: f} }

// spend accounts for bytes of a structure that are about to be held in memory.
func (w *walk) spend(c *cursor, size uint64) {
	const negligible = 1 << 20
	w.spent += size
	if c.require(w.spent <= 2*w.size()+negligible); c.err == nil && size > negligible {
		c.err = w.limits.CheckMemory(float64(size))
	}
}

// read returns a cursor over a structure of known size.
func (w *walk) read(what string, address, size uint64) *cursor {
	c := &cursor{file: w.file, what: what, origin: address}
	c.require(w.holds(address, size))
	if w.spend(c, size); c.err == nil {
		c.data = make([]byte, size)
		c.err = w.readAt(c.data, address)
	}
	return c
}

// head is read for a structure that may be shorter than size.
func (w *walk) head(what string, address, size uint64) *cursor {
	return w.read(what, address, min(size, w.size()-min(address, w.size())))
}
