// Package wav reads and writes uncompressed WAV sound, with a column for each channel.
package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// The codes of the encodings. An extensible format gives one of the others further on.
const (
	pcm        = 1
	ieeeFloat  = 3
	extensible = 0xfffe
)

const (
	riffSize, chunkHeaderSize = 12, 8
	// silence is the offset of 8-bit samples, which alone are unsigned.
	silence = 128
)

// unknownSizes are what programs put for the data's size when they write to a pipe.
var unknownSizes = []int64{math.MaxUint32, math.MaxInt32, 0x7ffff000}

// format is the start of the chunk "fmt ".
type format struct {
	Encoding, Channels   uint16
	SampleRate, ByteRate uint32
	FrameSize, Bits      uint16
}

// Detect reports whether a file starts as a WAV does.
func Detect(head []byte) bool {
	return len(head) >= riffSize && slices.Contains([]string{"RIFF", "RIFX", "RF64"}, string(head[:4])) && string(head[8:riffSize]) == "WAVE"
}

// Read returns the samples of a file that Detect accepts, as stored but with silence at 0.
func Read(r *io.SectionReader, limits array.Limits, note func(string)) (*array.Array, error) {
	c, err := findChunks(r, note)
	if err != nil {
		return nil, err
	}
	f, number, err := c.readFormat()
	if err != nil {
		return nil, err
	}
	if c.data.Size()%int64(f.FrameSize) != 0 {
		return nil, errors.New("its data end in the middle of a sample; it is cut short or damaged")
	}
	rows, cols := int(min(c.data.Size()/int64(f.FrameSize), math.MaxInt)), int(f.Channels)
	if rows == 0 {
		return nil, errors.New("it holds no samples")
	}
	if err := limits.CheckDense(rows, cols); err != nil {
		return nil, err
	}
	values := make([]float64, rows*cols)
	if err := number.Read(c.data, values); err != nil {
		return nil, err
	}
	if number.Kind == array.Uint {
		floats.AddConst(-silence, values)
	}
	a := array.Dense(rows, cols, values, false)
	a.Storage = array.Storage{SampleRate: int(f.SampleRate), Bits: 8 * number.Size, Float: number.Kind == array.Float}
	if q := quantiser(a.Storage.Bits); !a.Storage.Float {
		note(fmt.Sprintf("read %d×%d samples at %d Hz as whole numbers, on a scale of %.0f to %.0f", rows, cols, f.SampleRate, q.Low, q.High))
	}
	return a, nil
}

// chunks are the parts of a file that matter.
type chunks struct {
	order        binary.ByteOrder
	format, data *io.SectionReader
}

func findChunks(r *io.SectionReader, note func(string)) (c chunks, err error) {
	var header [chunkHeaderSize]byte
	read := func(at int64) error { return array.ReadFull(io.NewSectionReader(r, at, chunkHeaderSize), header[:]) }
	if c.order, err = binary.LittleEndian, read(0); string(header[:4]) == "RIFX" {
		c.order = binary.BigEndian
	}
	longSize := int64(-1) // RF64 gives the data's size apart, in 64 bits
	for at := int64(riffSize); err == nil && (c.format == nil || c.data == nil); {
		if err := read(at); err != nil {
			return c, err
		}
		at += chunkHeaderSize
		size, left := int64(c.order.Uint32(header[4:])), r.Size()-at
		switch string(header[:4]) {
		case "ds64":
			err = read(at + 8)
			longSize = int64(c.order.Uint64(header[:]))
		case "fmt ":
			c.format = io.NewSectionReader(r, at, size)
		case "data":
			if longSize >= 0 {
				size = longSize
			} else if size > left && slices.Contains(unknownSizes, size) {
				size = left
				note("its header gives no length, so the samples were read to the end of the file")
			}
			c.data, err = io.NewSectionReader(r, at, size), array.CheckClaim(float64(size), float64(left))
		}
		at += size + size%2
	}
	return c, err
}

func (c chunks) readFormat() (f format, number array.Type, err error) {
	var extension struct {
		_        [8]byte
		Encoding uint32
	}
	if err = binary.Read(c.format, c.order, &f); err == nil && f.Encoding == extensible {
		err = binary.Read(c.format, c.order, &extension)
		f.Encoding = uint16(extension.Encoding)
	}
	if err != nil {
		return f, number, fmt.Errorf("its description of the samples is cut short: %w", err)
	}
	if f.Encoding != pcm && f.Encoding != ieeeFloat {
		return f, number, fmt.Errorf("its samples are compressed (encoding %#x); save them as PCM or floats", f.Encoding)
	}
	number = array.Type{Kind: array.Int, Size: int(f.FrameSize / max(f.Channels, 1)), BigEndian: c.order == binary.BigEndian}
	if number.Size*int(f.Channels) != int(f.FrameSize) || int(f.Bits) > 8*number.Size || f.SampleRate == 0 || f.SampleRate > math.MaxInt32 ||
		!supported(8*number.Size, f.Encoding == ieeeFloat) {
		return f, number, fmt.Errorf("its header is damaged, or of a kind that is not read: %d channels of %d bits in %d bytes, at %d Hz",
			f.Channels, f.Bits, f.FrameSize, f.SampleRate)
	}
	if f.Encoding == ieeeFloat {
		number.Kind = array.Float
	} else if number.Size == 1 {
		number.Kind = array.Uint
	}
	return f, number, nil
}

func supported(bits int, float bool) bool {
	if float {
		return bits == 32 || bits == 64
	}
	return bits == 8 || bits == 16 || bits == 24 || bits == 32
}

func quantiser(bits int) array.Quantiser {
	return array.Quantiser{Low: -math.Ldexp(1, bits-1), High: math.Ldexp(1, bits-1) - 1}
}
