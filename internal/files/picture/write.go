package picture

import (
	"image"
	"image/color"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/tiff"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// WritePNG writes a variable as a grey image. With a picture's Storage of 8 or 16
// bits, values are rounded and clipped to those. Otherwise whole numbers that fit
// are kept, and any others are stretched over 16 bits. A complex value gives its
// magnitude. All but the rounding goes through Variable.Alter.
func WritePNG(w io.Writer, v array.Variable) error {
	m, err := render(v)
	if err != nil {
		return err
	}
	return png.Encode(w, m)
}

// WriteTIFF is WritePNG for TIFF.
func WriteTIFF(w io.Writer, v array.Variable) error {
	m, err := render(v)
	if err != nil {
		return err
	}
	return tiff.Encode(w, m, &tiff.Options{Compression: tiff.Deflate})
}

func render(v array.Variable) (image.Image, error) {
	m, err := brightness(v)
	if err != nil {
		return nil, err
	}
	values, err := array.RangeOf(m)
	if err != nil {
		return nil, err
	}
	bits, fits := depth(v.Storage, values)
	q, level := array.Quantiser{High: float64(int(1)<<bits - 1)}, func(x float64) float64 { return x }
	if !fits {
		black, white := min(values.Low, 0), max(values.High, 0)
		unit := max(-black, white) // so that the span neither overflows nor underflows
		level = func(x float64) float64 { return (x/unit - black/unit) / (white/unit - black/unit) * q.High }
		if err := v.Alter("scaled the values so that %g is black (0) and %g is white (%.0f)", black, white, q.High); err != nil {
			return nil, err
		}
	}
	rows, cols := m.Dims()
	canvas, set := newCanvas(image.Rect(0, 0, cols, rows), bits)
	for i := range rows {
		for j := range cols {
			set(j, i, q.Round(level(m.At(i, j))))
		}
	}
	return canvas, q.Report(v, values)
}

func brightness(v array.Variable) (mat.Matrix, error) {
	re, im, err := v.AsParts()
	if err != nil || im == nil {
		return re, err
	}
	return magnitude{re, im}, v.Alter("took the magnitudes of the complex values")
}

// magnitude is the matrix of |re + i·im|.
type magnitude struct{ re, im mat.Matrix }

func (m magnitude) Dims() (rows, cols int) { return m.re.Dims() }
func (m magnitude) At(i, j int) float64    { return math.Hypot(m.re.At(i, j), m.im.At(i, j)) }
func (m magnitude) T() mat.Matrix          { return mat.Transpose{Matrix: m} }

// depth returns the bits of a pixel, and whether the values are in its units already.
func depth(s array.Storage, values array.Range) (bits int, fits bool) {
	fits = values.Whole && values.Low >= 0 && values.High <= math.MaxUint16
	switch {
	case s.SampleRate == 0 && (s.Bits == 8 || s.Bits == 16):
		return s.Bits, true
	case fits && values.High <= math.MaxUint8:
		return 8, true
	}
	return 16, fits
}

func newCanvas(bounds image.Rectangle, bits int) (canvas image.Image, set func(x, y int, level int64)) {
	if bits == 8 {
		m := image.NewGray(bounds)
		return m, func(x, y int, level int64) { m.SetGray(x, y, color.Gray{Y: uint8(level)}) }
	}
	m := image.NewGray16(bounds)
	return m, func(x, y int, level int64) { m.SetGray16(x, y, color.Gray16{Y: uint16(level)}) }
}
