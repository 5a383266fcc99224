package hdf5

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"
)

// filter is a step that a chunk went through on its way to the file.
type filter uint64

const (
	deflate  filter = 1
	shuffle  filter = 2
	fletcher filter = 3
)

const fletcherSize = 4

// otherFilters names the common filters that are not read.
var otherFilters = map[filter]string{
	4: "szip", 5: "n-bit", 6: "scale-offset", 307: "bzip2", 32000: "LZF", 32001: "Blosc", 32004: "LZ4", 32015: "Zstandard",
}

// filters returns those of the dataset's chunks, in the order of their application.
func (d *Dataset) filters() (filters []filter, err error) {
	if !d.object.has(filtersMessage) {
		return nil, nil
	}
	c := d.object.one(filtersMessage, "filter pipeline")
	version, count := c.version(1, 2), c.uint(1)
	if version == 1 {
		c.skip(6)
	}
	for range count {
		f, nameSize := filter(c.uint(2)), uint64(0)
		switch {
		case otherFilters[f] != "":
			c.fail(unsupported("the %s filter", otherFilters[f]))
		case f < deflate || f > fletcher:
			c.fail(unsupported("filter number %d", f))
		case slices.Contains(filters, f):
			c.fail(unsupported("a filter that is applied twice"))
		case version == 1:
			nameSize = c.uint(2)
		}
		c.skip(2) // Flags.
		parameterCount := c.uint(2)
		c.skip(nameSize)
		parameters := c.part(c.what, 4*parameterCount)
		if version == 1 {
			c.skip(padding(4 * parameterCount))
		}
		c.require(f != shuffle || parameters.uint(4) == uint64(d.element.size))
		filters = append(filters, f)
	}
	return filters, c.err
}

// unpacker undoes the filters of one chunk after another, between two buffers.
type unpacker struct {
	data, spare []byte
	source      bytes.Reader
	inflater    io.ReadCloser
}

// undo replaces data with what it was before the filters.
func (u *unpacker) undo(filters []filter, skipped uint32, elementSize int) (err error) {
	for k := len(filters) - 1; k >= 0 && err == nil; k-- {
		switch {
		case skipped>>k&1 != 0:
		case filters[k] == deflate:
			err = u.inflate()
		case filters[k] == shuffle:
			u.data, u.spare = unshuffle(u.spare[:len(u.data)], u.data, elementSize), u.data
		case filters[k] == fletcher:
			err = u.verify()
		}
	}
	return err
}

func (u *unpacker) inflate() (err error) {
	if u.source.Reset(u.data); u.inflater == nil {
		u.inflater, err = zlib.NewReader(&u.source)
	} else {
		err = u.inflater.(zlib.Resetter).Reset(&u.source, nil)
	}
	out, filled := u.spare[:cap(u.spare)], 0
	for err == nil && filled < len(out) {
		var n int
		n, err = u.inflater.Read(out[filled:])
		filled += n
	}
	u.data, u.spare = out[:filled], u.data
	switch {
	case err == nil:
		return errors.New("it inflates to more than its size")
	case errors.Is(err, io.EOF): // Only then has zlib's checksum been verified.
		return nil
	}
	return err
}

func (u *unpacker) verify() error {
	end := len(u.data) - fletcherSize
	if end < 0 || fletcher32(u.data[:end]) != binary.LittleEndian.Uint32(u.data[end:]) {
		return errors.New("its checksum is wrong")
	}
	u.data = u.data[:end]
	return nil
}

// unshuffle returns dst, filled from src, which has the first byte of every
// element, then the second, and so on. Any bytes left over keep their places.
func unshuffle(dst, src []byte, size int) []byte {
	n := len(src) / size
	b := 0
	for ; b+4 <= size; b += 4 { // Four bytes in one store.
		p, q, r, s := src[b*n:][:n], src[(b+1)*n:][:n], src[(b+2)*n:][:n], src[(b+3)*n:][:n]
		for i := range p {
			binary.LittleEndian.PutUint32(dst[i*size+b:], uint32(p[i])|uint32(q[i])<<8|uint32(r[i])<<16|uint32(s[i])<<24)
		}
	}
	for ; b < size; b++ {
		for i, v := range src[b*n:][:n] {
			dst[i*size+b] = v
		}
	}
	copy(dst[n*size:], src[n*size:])
	return dst
}
