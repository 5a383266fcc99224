// Package picture reads and writes PNG and TIFF images as matrices of grey values.
package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

const pngMagic = "\x89PNG\r\n\x1a\n"

// bytesPerPixel covers the matrix, the decoded image and the decoder's buffers.
const bytesPerPixel = 8 + 8 + 16

// Detect reports whether a file starts as a PNG or a TIFF does.
func Detect(head []byte) bool {
	return bytes.HasPrefix(head, []byte(pngMagic)) || tiffOrder(head) != nil
}

// header is what is known of an image before its pixels are decoded.
type header struct {
	image.Config
	format   string
	bits     int // of a grey value, or of one channel of a colour
	decode   func(io.Reader) (image.Image, error)
	negative bool // decode exchanges black and white
}

// Read returns the pixels of a file that Detect accepts, top row first, as whole
// numbers from 0 for black. Colour becomes luminance.
func Read(r *io.SectionReader, limits array.Limits, note func(string)) (*array.Array, error) {
	h, err := readHeader(r, note)
	if err != nil {
		return nil, err
	}
	if err := limits.CheckDims(h.Height, h.Width); err != nil {
		return nil, err
	}
	if err := limits.CheckMemory(bytesPerPixel * float64(h.Height) * float64(h.Width)); err != nil {
		return nil, err
	}
	decoded, err := h.decode(fromStart(r))
	if err != nil {
		return nil, decodeError(h.format, err)
	}
	values, coloured, translucent := greys(decoded, h.bits)
	white := 1<<h.bits - 1
	for i := 0; h.negative && i < len(values); i++ {
		values[i] = float64(white) - values[i]
	}
	note(fmt.Sprintf("read %d×%d pixels as stored, from 0 for black to %d for white", h.Height, h.Width, white))
	if coloured {
		note("turned colour into luminance, 0.299 R + 0.587 G + 0.114 B")
	}
	if translucent {
		note("ignored its transparency")
	}
	a := array.Dense(h.Height, h.Width, values, false)
	a.Storage.Bits = h.bits
	return a, nil
}

func fromStart(r *io.SectionReader) *io.SectionReader { return io.NewSectionReader(r, 0, r.Size()) }

func decodeError(format string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, array.ErrTruncated) {
		return array.ErrTruncated
	}
	return fmt.Errorf("this %s is damaged, or of a kind that is not read (%w); save it as an 8- or 16-bit PNG, or as .npy", format, err)
}

func readHeader(r *io.SectionReader, note func(string)) (h header, err error) {
	const depthAt, colourTypeAt, paletted = 24, 25, 3
	head := make([]byte, colourTypeAt+1)
	if err := array.ReadFull(fromStart(r), head); err != nil {
		return h, err
	}
	if order := tiffOrder(head); order != nil {
		return readTIFFHeader(r, order, int64(order.Uint32(head[4:])), note)
	}
	h = header{format: "PNG", bits: int(head[depthAt]), decode: png.Decode}
	if h.Config, err = png.DecodeConfig(fromStart(r)); err != nil {
		return h, decodeError(h.format, err)
	}
	least := float64(h.Width) * float64(h.Height) * float64(h.bits) / 8
	if head[colourTypeAt] == paletted {
		h.bits = 8
	}
	return h, array.CheckClaim(least, array.MaxDeflateRatio*float64(r.Size()))
}

// greys returns the luminances row by row. The decoders stretch few bits over more,
// by repeating them, so the leading bits are those that were stored.
func greys(m image.Image, bits int) (values []float64, coloured, translucent bool) {
	size := m.Bounds().Size()
	values = make([]float64, 0, size.X*size.Y)
	for y := range size.Y {
		for x := range size.X {
			c := straight(m.At(x, y))
			r, g, b := float64(c.R>>(16-bits)), float64(c.G>>(16-bits)), float64(c.B>>(16-bits))
			values = append(values, (299*r+587*g+114*b)/1000)
			coloured, translucent = coloured || r != g || g != b, translucent || c.A != 0xffff
		}
	}
	return values, coloured, translucent
}

// straight returns a colour apart from its opacity. The standard conversion
// multiplies by the opacity first, and so loses the colour of a clear pixel.
func straight(c color.Color) color.NRGBA64 {
	if c, ok := c.(color.NRGBA); ok {
		return color.NRGBA64{R: 0x101 * uint16(c.R), G: 0x101 * uint16(c.G), B: 0x101 * uint16(c.B), A: 0x101 * uint16(c.A)}
	}
	return color.NRGBA64Model.Convert(c).(color.NRGBA64)
}
