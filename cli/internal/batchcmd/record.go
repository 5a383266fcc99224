package batchcmd

import (
	"encoding/binary"
	"errors"
	"math"
	"strings"

	"github.com/sparsecone/sparsecone/core"
)

// recordVersion is that of the encoding below, and is stored among the job's options.
const recordVersion = 1

// record is what the output needs of one problem. It holds nothing, such as a
// time, that differs from run to run.
type record struct {
	name, message           string
	status                  core.Status
	length, nnz, lowerBound int
	eps, minEps             float64
	// The rest is set only if the status is Solved.
	residual, violation, intercept float64
	x, signal                      []float64
}

func (r *record) fill(result *core.Result) {
	var notes []string
	if result.Message != "" {
		notes = append(notes, result.Message)
	}
	if result.Stopped {
		notes = append(notes, "stopped by --timeout")
	}
	r.status, r.message = result.Status, strings.Join(append(notes, result.Warnings...), "; ")
	r.minEps = result.MinEps
	if result.Status == core.Solved {
		r.nnz, r.lowerBound = result.NNZ, result.LowerBound
		r.residual, r.violation, r.intercept = result.Residual, result.Violation, result.Intercept
		r.x, r.signal = result.X, result.Signal
	}
}

// fields lists the fields in the order of the encoding.
func (r *record) fields() ([3]*string, [3]*int, [5]*float64, [2]*[]float64) {
	return [...]*string{&r.name, (*string)(&r.status), &r.message},
		[...]*int{&r.length, &r.nnz, &r.lowerBound},
		[...]*float64{&r.eps, &r.minEps, &r.residual, &r.violation, &r.intercept},
		[...]*[]float64{&r.x, &r.signal}
}

// appendTo encodes the record. A count is a varint, a text is its length and
// bytes, and a number is a little-endian double.
func (r *record) appendTo(b []byte) []byte {
	texts, counts, numbers, vectors := r.fields()
	for _, s := range texts {
		b = appendText(b, *s)
	}
	for _, n := range counts {
		b = appendCount(b, *n)
	}
	for _, v := range numbers {
		b = appendNumber(b, *v)
	}
	for _, v := range vectors {
		b = appendVector(b, *v)
	}
	return b
}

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

var errRecord = errors.New("the checkpoint holds a record that is not a batch's")

// decode sets the record, and reuses its vectors.
func (r *record) decode(data []byte) error {
	d := decoder{data: data}
	texts, counts, numbers, vectors := r.fields()
	for _, s := range texts {
		*s = string(d.bytes(d.count()))
	}
	for _, n := range counts {
		*n = d.count()
	}
	for _, v := range numbers {
		*v = d.number()
	}
	for _, v := range vectors {
		*v = d.vector(*v, r.length)
	}
	if d.bad || len(d.data) > 0 {
		return errRecord
	}
	return nil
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

// vector reads, into v, a vector that is empty or of the given length.
func (d *decoder) vector(v []float64, length int) []float64 {
	n := d.count()
	if n != 0 && n != length {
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
