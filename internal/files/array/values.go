package array

import (
	"io"

	"gonum.org/v1/gonum/mat"
)

// Values is a list of real or complex numbers. Im is nil if they are real.
type Values struct{ Re, Im []float64 }

// NewValues returns n zeros.
func NewValues(n int, isComplex bool) Values {
	if isComplex {
		return Values{make([]float64, n), make([]float64, n)}
	}
	return Values{Re: make([]float64, n)}
}

// Parts returns how many real numbers make up one value.
func Parts(isComplex bool) int {
	if isComplex {
		return 2
	}
	return 1
}

// Slice returns the values from one position up to another, without copying.
func (v Values) Slice(from, to int) Values {
	if v.Im == nil {
		return Values{Re: v.Re[from:to]}
	}
	return Values{v.Re[from:to], v.Im[from:to]}
}

// Len returns the number of values that have all their parts.
func (v Values) Len() int {
	if v.Im == nil {
		return len(v.Re)
	}
	return min(len(v.Re), len(v.Im))
}

// At returns value k.
func (v Values) At(k int) complex128 {
	if v.Im == nil {
		return complex(v.Re[k], 0)
	}
	return complex(v.Re[k], v.Im[k])
}

// Set stores value k, which must be real if the values are.
func (v Values) Set(k int, z complex128) {
	if v.Re[k] = real(z); v.Im != nil {
		v.Im[k] = imag(z)
	}
}

// Append adds a value, which must be real if the values are.
func (v *Values) Append(z complex128) {
	if v.Re = append(v.Re, real(z)); v.Im != nil {
		v.Im = append(v.Im, imag(z))
	}
}

// Unpair fills complex values from numbers in which each real part is followed by its imaginary part.
func (v Values) Unpair(pairs []float64) {
	for k := range v.Re {
		v.Re[k], v.Im[k] = pairs[2*k], pairs[2*k+1]
	}
}

// ReadValues fills dst with numbers from r, in which the parts of a complex one lie side by side.
func (t Type) ReadValues(r io.Reader, dst Values) error {
	if dst.Im == nil {
		return t.Read(r, dst.Re)
	}
	const chunk = 1 << 12
	pairs := make([]float64, 2*min(dst.Len(), chunk))
	for from := 0; from < dst.Len(); from += chunk {
		to := min(from+chunk, dst.Len())
		if err := t.Read(r, pairs[:2*(to-from)]); err != nil {
			return err
		}
		dst.Slice(from, to).Unpair(pairs)
	}
	return nil
}

// Paired returns the numbers with each real part followed by its imaginary part, if it has one.
func (v Values) Paired() []float64 {
	if v.Im == nil {
		return v.Re
	}
	pairs := make([]float64, 0, 2*len(v.Re))
	for k, re := range v.Re {
		pairs = append(pairs, re, v.Im[k])
	}
	return pairs
}

// WritePairedRows is WriteRows for a matrix whose imaginary parts, unless im is nil, follow their real parts.
func WritePairedRows(w io.Writer, re, im mat.Matrix) error {
	rows, cols := re.Dims()
	row := NewValues(cols, im != nil)
	for i := range rows {
		if mat.Row(row.Re, i, re); im != nil {
			mat.Row(row.Im, i, im)
		}
		if err := WriteFloats(w, row.Paired()); err != nil {
			return err
		}
	}
	return nil
}
