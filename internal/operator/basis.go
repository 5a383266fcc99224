package operator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// Basis returns the operator Φ that turns n coefficients into a signal. That
// operator is not safe for concurrent use.
type Basis func(n int) Square

// Steps is the lower-triangular matrix of ones: x holds the signal's jumps.
func Steps(n int) Square {
	sumTails := func(v []float64) {
		for i := n - 2; i >= 0; i-- {
			v[i] += v[i+1]
		}
	}
	return Square{N: n, Apply: func(v []float64) { floats.CumSum(v, v) }, Adjoint: sumTails, Terms: sumTails}
}

// DCT is the orthonormal basis whose column k is cos((2i + 1)kπ/2n), scaled.
func DCT(n int) Square {
	fft := fourier.NewQuarterWaveFFT(n)
	return Square{N: n, Apply: func(v []float64) {
		v[0] *= math.Sqrt2
		floats.Scale(1/math.Sqrt(2*float64(n)), fft.CosCoefficients(v, v))
	}, Adjoint: func(v []float64) {
		floats.Scale(1/math.Sqrt(8*float64(n)), fft.CosSequence(v, v))
		v[0] /= math.Sqrt2
	}, Terms: func(v []float64) { // an FFT's rounding grows with its number of stages
		copy(v, slices.Repeat([]float64{floats.Norm(v, 2) * math.Log2(float64(2*n))}, n))
	}}
}

// Haar is the orthonormal Haar basis: the constant, then one wavelet for
// each halving of an interval, coarsest first. An odd interval gives its left
// half the extra sample.
func Haar(n int) Square {
	h := &haar{scratch: make([]float64, n)}
	for queue := []wavelet{{to: n}}; len(queue) > 0; queue = queue[1:] {
		if w := queue[0]; w.to-w.from > 1 {
			w.middle = (w.from + w.to + 1) / 2
			h.wavelets = append(h.wavelets, w)
			queue = append(queue, wavelet{from: w.from, to: w.middle}, wavelet{from: w.middle, to: w.to})
		}
	}
	return Square{N: n, Apply: h.synthesise, Adjoint: func(v []float64) { h.analyse(v, 1) }, Terms: func(v []float64) { h.analyse(v, -1) }}
}

type haar struct {
	wavelets []wavelet
	scratch  []float64
}

// wavelet is positive on [from, middle) and negative on [middle, to).
type wavelet struct{ from, middle, to int }

// heights returns the two values that give the wavelet sum 0 and norm 1.
func (w wavelet) heights() (left, right float64) {
	a, b := float64(w.middle-w.from), float64(w.to-w.middle)
	return math.Sqrt(b / (a * (a + b))), -math.Sqrt(a / (b * (a + b)))
}

func (h *haar) synthesise(v []float64) {
	x := h.scratch
	copy(x, v)
	clear(v)
	floats.AddConst(x[0]/math.Sqrt(float64(len(v))), v)
	for k, w := range h.wavelets {
		left, right := w.heights()
		floats.AddConst(left*x[k+1], v[w.from:w.middle])
		floats.AddConst(right*x[k+1], v[w.middle:w.to])
	}
}

// analyse multiplies by the wavelets, with their negative halves times sign.
func (h *haar) analyse(v []float64, sign float64) {
	signal := h.scratch
	copy(signal, v)
	v[0] = sum(signal) / math.Sqrt(float64(len(v)))
	for k, w := range h.wavelets {
		left, right := w.heights()
		v[k+1] = left*sum(signal[w.from:w.middle]) + sign*right*sum(signal[w.middle:w.to])
	}
}

// sum adds in order. The assembly in floats.Sum rounds by the slice's alignment.
func sum(v []float64) (total float64) {
	for _, x := range v {
		total += x
	}
	return total
}
