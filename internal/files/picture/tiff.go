package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"golang.org/x/image/tiff"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// The tags that the decoder ignores or does not report, and their values that matter here.
const (
	tagBits         = 258
	tagCompression  = 259
	tagPhotometric  = 262
	tagOrientation  = 274
	tagChannels     = 277
	tagPlanar       = 284
	tagSampleFormat = 339

	whiteIsZero, blackIsZero, palette = 0, 1, 3
	faxGroup3, faxGroup4              = 3, 4
	separatePlanes                    = 2
	unsignedIntegers                  = 1
	topLeft                           = 1
)

func tiffOrder(head []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(head, []byte("II*\x00")):
		return binary.LittleEndian
	case bytes.HasPrefix(head, []byte("MM\x00*")):
		return binary.BigEndian
	}
	return nil
}

func readTIFFHeader(r *io.SectionReader, order binary.ByteOrder, directory int64, note func(string)) (h header, err error) {
	tags, morePages, err := readDirectory(r, order, directory)
	switch {
	case err != nil:
		return h, err
	case tags[tagSampleFormat] != unsignedIntegers || tags[tagBits] > 16:
		return h, errors.New("its pixels are floats, signed, or wider than 16 bits; save them as .npy or .mat")
	case tags[tagPlanar] == separatePlanes && tags[tagChannels] > 1:
		return h, errors.New("its colours lie in separate planes; save it in grey, or as PNG")
	}
	h = header{format: "TIFF", bits: tags[tagBits], decode: tiff.Decode}
	if h.Config, err = tiff.DecodeConfig(fromStart(r)); err != nil {
		return h, decodeError(h.format, err)
	}
	switch tags[tagPhotometric] {
	case palette:
		h.bits = 8
	case blackIsZero: // The decoder takes a fax code's runs of zeros for white, whatever this tag says.
		h.negative = tags[tagCompression] == faxGroup3 || tags[tagCompression] == faxGroup4
	case whiteIsZero:
		note("inverted its values, since it stores white as 0")
	}
	if tags[tagOrientation] != topLeft {
		note("ignored the tag by which a viewer turns or mirrors it")
	}
	if morePages {
		note("read only the first of its pages")
	}
	return h, nil
}

// readDirectory returns the first value of each tag of the first page that holds whole numbers.
func readDirectory(r *io.SectionReader, order binary.ByteOrder, at int64) (tags map[uint16]int, morePages bool, err error) {
	const entrySize = 12
	read := func(at int64, n int) []byte {
		data := make([]byte, n)
		if err == nil {
			err = array.ReadFull(io.NewSectionReader(r, at, int64(n)), data)
		}
		return data
	}
	entries := read(at+2, entrySize*int(order.Uint16(read(at, 2)))+4)
	tags = map[uint16]int{tagBits: 1, tagOrientation: topLeft, tagSampleFormat: unsignedIntegers}
	sizes := map[uint16]int{1: 1, 3: 2, 4: 4} // of a byte, a short and a long
	for ; len(entries) >= entrySize && err == nil; entries = entries[entrySize:] {
		size, count, value := sizes[order.Uint16(entries[2:])], int64(order.Uint32(entries[4:])), entries[8:]
		if size == 0 || count == 0 {
			continue
		}
		if int64(size)*count > 4 {
			value = read(int64(order.Uint32(value)), size)
		}
		var first [1]float64
		array.Type{Kind: array.Uint, Size: size, BigEndian: order == binary.BigEndian}.Decode(first[:], value)
		tags[order.Uint16(entries)] = int(min(first[0], 1<<30))
	}
	return tags, order.Uint32(entries) != 0, err
}
