package batchcmd

import (
	"encoding/binary"
	"math"
)

// A count is a varint, a text is its length and bytes, and a number is a little-endian double.

func appendCount(b []byte, n int) []byte   { return binary.AppendUvarint(b, uint64(n)) }
func appendText(b []byte, s string) []byte { return append(appendCount(b, len(s)), s...) }

func appendNumber(b []byte, v float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
}

// appendVector encodes the length, and then each entry other than +0 as its
// distance from the one before and its value. A distance of 0 ends them.
func appendVector(b []byte, v []float64) []byte {
	b = appendCount(b, len(v))
	last := -1
	for j, value := range v {
		if math.Float64bits(value) != 0 {
			b, last = appendNumber(appendCount(b, j-last), value), j
		}
	}
	return appendCount(b, 0)
}

// decoder reads zeros once it has met something bad.
type decoder struct {
	data []byte
	bad  bool
}

func (d *decoder) fail() { d.data, d.bad = nil, true }

func (d *decoder) bytes(n int) (b []byte) {
	if n > len(d.data) {
		d.fail()
		return nil
	}
	b, d.data = d.data[:n], d.data[n:]
	return b
}

func (d *decoder) count() int {
	n, size := binary.Uvarint(d.data)
	if size <= 0 || n > math.MaxInt32 {
		d.fail()
		return 0
	}
	d.data = d.data[size:]
	return int(n)
}

func (d *decoder) number() float64 {
	if b := d.bytes(8); b != nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(b))
	}
	return 0
}

// vector reads, into v, a vector that is empty, of the given length, or as long as a signal with so many coefficients.
func (d *decoder) vector(v []float64, length int) []float64 {
	n := d.count()
	if n != 0 && (n > length || length%n != 0) {
		d.fail()
		return nil
	}
	v = append(v[:0], make([]float64, n)...)
	for j, step := -1, d.count(); step > 0; step = d.count() {
		if j += step; j >= n {
			d.fail()
			break
		}
		v[j] = d.number()
	}
	return v
}
