package hdf5

import (
	"bytes"
	"math/bits"
)

// cursor reads the fields of a structure in order. After the first fault, which
// it keeps in err, every field is zero.
type cursor struct {
	file   *file
	what   string // the structure's name, for messages
	origin uint64 // the address of data
	data   []byte
	at     uint64
	err    error
}

func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// require calls the structure damaged unless a condition holds.
func (c *cursor) require(condition bool) {
	if !condition && c.err == nil {
		c.err = c.file.damaged(c.what, c.origin)
	}
}

func (c *cursor) left() uint64 {
	if c.err != nil {
		return 0
	}
	return uint64(len(c.data)) - c.at
}

func (c *cursor) bytes(n uint64) []byte {
	if c.require(n <= c.left()); c.err != nil {
		return nil
	}
	c.at += n
	return c.data[c.at-n : c.at]
}

func (c *cursor) skip(n uint64) { c.bytes(n) }

// skipIf passes over an optional field.
func (c *cursor) skipIf(flag, n uint64) {
	if flag != 0 {
		c.skip(n)
	}
}

// part returns a cursor over the next n bytes, which are a structure of their own.
func (c *cursor) part(what string, n uint64) *cursor {
	origin := c.origin + c.at
	data := c.bytes(n)
	return &cursor{file: c.file, what: what, origin: origin, data: data, err: c.err}
}

func (c *cursor) expect(text string) { c.require(string(c.bytes(uint64(len(text)))) == text) }

// version reads a structure's version, which must lie in a range.
func (c *cursor) version(oldest, newest uint64) uint64 {
	v := c.uint(1)
	if c.require(v >= oldest); v > newest {
		c.fail(unsupported("version %d of the %s", v, c.what))
	}
	return v
}

// uint reads a little-endian number of up to 8 bytes.
func (c *cursor) uint(size int) (v uint64) {
	for k, b := range c.bytes(uint64(size)) {
		v |= uint64(b) << (8 * k)
	}
	return v
}

func (c *cursor) length() uint64 { return c.uint(c.file.lengthSize) }

func (c *cursor) address() uint64 {
	v := c.uint(c.file.offsetSize)
	if bits.OnesCount64(v) == 8*c.file.offsetSize {
		return undefined
	}
	return v
}

// text reads a string and the zero that ends it.
func (c *cursor) text() string {
	n := bytes.IndexByte(c.data[c.at:], 0)
	c.require(n >= 0)
	return untilZero(c.bytes(uint64(n + 1)))
}

// checksum reads the checksum of all that has come before it.
func (c *cursor) checksum() {
	covered := c.data[:c.at]
	c.verify(covered, c.uint(4))
}

func (c *cursor) verify(covered []byte, sum uint64) {
	c.require(c.file.trusting || uint64(lookup3(covered)) == sum)
}

func untilZero(b []byte) string {
	text, _, _ := bytes.Cut(b, []byte{0})
	return string(text)
}

// padding is the number of bytes that bring n to a multiple of 8.
func padding(n uint64) uint64 { return -n & 7 }

// widthOf is the number of bytes in a field that holds numbers up to n.
func widthOf(n uint64) int { return (bits.Len64(n|1) + 7) / 8 }
