package array

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Kind is a family of binary numbers, named by NumPy's letter for it.
type Kind byte

// The kinds of real numbers.
const (
	Float Kind = 'f'
	Int   Kind = 'i'
	Uint  Kind = 'u'
)

// Type is a way to store a real number. Integers have 1, 2, 4 or 8 bytes and
// floats 2, 4 or 8.
type Type struct {
	Kind      Kind
	Size      int
	BigEndian bool
}

// ErrTruncated reports a file that ends in the middle of its data.
var ErrTruncated = errors.New("the file ends too early; it is cut short or damaged")

// ReadFull is io.ReadFull for data that must be there.
func ReadFull(r io.Reader, dst []byte) error {
	_, err := io.ReadFull(r, dst)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrTruncated
	}
	return err
}

// Read fills dst with numbers from r.
func (t Type) Read(r io.Reader, dst []float64) error {
	const chunk = 1 << 13
	buf := make([]byte, min(len(dst), chunk)*t.Size)
	for len(dst) > 0 {
		n := min(len(dst), chunk)
		if err := ReadFull(r, buf[:n*t.Size]); err != nil {
			return err
		}
		t.Decode(dst[:n], buf)
		dst = dst[n:]
	}
	return nil
}

// Decode fills dst with the numbers at the start of src.
func (t Type) Decode(dst []float64, src []byte) {
	if t == (Type{Kind: Float, Size: 8}) {
		for k := range dst {
			dst[k] = math.Float64frombits(binary.LittleEndian.Uint64(src[8*k:]))
		}
		return
	}
	if t == (Type{Kind: Float, Size: 4}) {
		for k := range dst {
			dst[k] = float64(math.Float32frombits(binary.LittleEndian.Uint32(src[4*k:])))
		}
		return
	}
	for k := range dst {
		dst[k] = t.value(src[k*t.Size : (k+1)*t.Size])
	}
}

func (t Type) value(b []byte) float64 {
	var bits uint64
	for k := range b {
		if !t.BigEndian {
			k = len(b) - 1 - k
		}
		bits = bits<<8 | uint64(b[k])
	}
	switch spare := 64 - 8*t.Size; {
	case t.Kind == Uint:
		return float64(bits)
	case t.Kind == Int:
		return float64(int64(bits<<spare) >> spare)
	case t.Size == 2:
		return half(bits)
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// half decodes IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
func half(bits uint64) float64 {
	sign := 1 - 2*float64(bits>>15)
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// WriteFloats writes values as little-endian doubles.
func WriteFloats(w io.Writer, values []float64) error {
	return binary.Write(w, binary.LittleEndian, values)
}

// WriteRows writes m row by row as little-endian doubles.
func WriteRows(w io.Writer, m mat.Matrix) error { return WritePairedRows(w, m, nil) }
