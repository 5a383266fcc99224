package array

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Storage says how a picture or a sound holds its values, so that a result can be
// written likewise. It is zero for other files.
type Storage struct {
	SampleRate int // of a sound, in hertz
	Bits       int // of a pixel or a sample
	Float      bool
}

// Alter tells the writer's caller that a format changes the values by more than
// rounding. If the variable has no Note, the change is an error.
func (v Variable) Alter(format string, args ...any) error {
	text := fmt.Sprintf(format, args...)
	if v.Note == nil {
		return errors.New("the format cannot hold the values, and would need this: " + text)
	}
	v.Note(text)
	return nil
}

// Range is the extent of some numbers.
type Range struct {
	Low, High float64
	Whole     bool
}

// RangeOf returns the extent of a matrix. It refuses one that is empty or not finite.
func RangeOf(m mat.Matrix) (Range, error) {
	rows, cols := m.Dims()
	r := Range{math.Inf(1), math.Inf(-1), true}
	if rows == 0 || cols == 0 {
		return r, errors.New("there are no values to write")
	}
	for i := range rows {
		for j := range cols {
			v := m.At(i, j)
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return r, fmt.Errorf("row %d, column %d is %g, which the format cannot hold; write .npy or .mat", i+1, j+1, v)
			}
			r = Range{min(r.Low, v), max(r.High, v), r.Whole && v == math.Round(v)}
		}
	}
	return r, nil
}

// Quantiser rounds values to the whole numbers from Low to High, and counts those beyond.
type Quantiser struct {
	Low, High float64
	clipped   int
}

// Round returns the nearest number that can be stored.
func (q *Quantiser) Round(v float64) int64 {
	if v = math.Round(v); v < q.Low || v > q.High {
		q.clipped++
	}
	return int64(min(max(v, q.Low), q.High))
}

// Report tells of any clipping of a variable, whose values have the given extent.
func (q *Quantiser) Report(v Variable, values Range) error {
	if q.clipped == 0 {
		return nil
	}
	return v.Alter("clipped %d of the values, which run from %g to %g, to the range %.0f to %.0f; .npy and .mat keep them",
		q.clipped, values.Low, values.High, q.Low, q.High)
}
