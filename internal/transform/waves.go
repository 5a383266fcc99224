package transform

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// NewCosine returns the basis of the orthonormal DCT-II, whose wave k is
// cos((2i + 1)kπ/2n), scaled. An image's waves are products of those.
func NewCosine(s Shape, threads int) *Basis { return newWaveBasis(s.upright(), true, threads) }

// NewRealFourier returns the orthonormal basis of the constant and then cos(2πki/n)
// and sin(2πki/n) for each k up to n/2, which has no sine. An image's waves are
// products of those.
func NewRealFourier(s Shape, threads int) *Basis { return newWaveBasis(s.upright(), false, threads) }

func newWaveBasis(s Shape, cosine bool, threads int) *Basis {
	l := level{corner: s, down: newWaves(s, cosine, threads)}
	if s.Cols > 1 {
		l.across = newWaves(s.transposed(), cosine, threads)
	}
	return newBasis(s, []level{l})
}

// waves is the step of both bases. It takes the Fourier transform V of n real
// samples; frequency k then gives two coefficients. For the cosines the samples
// are first reordered, and Vₖ is turned by exp(−πik/2n), after Makhoul.
//
// An even n needs only a transform Z of half the length, with the odd samples as
// imaginary parts: 2Vₖ = (Zₖ + Z̄₋ₖ) − i·exp(−2πik/n)·(Zₖ − Z̄₋ₖ).
type waves struct {
	n      int
	cosine bool
	turns  *turns
	fft    *sweep
	z      planes
}

// turns holds exp(−2πik/4n) for k ≤ n/2, and exp(−2πik/n) for k ≤ n/4.
type turns struct{ quarter, whole []complex128 }

var turnTables shared[turns]

func newTurns(n int) *turns {
	t := &turns{make([]complex128, n/2+1), make([]complex128, n/4+1)}
	for k := range t.quarter {
		t.quarter[k] = complex(root(k, 4*n))
	}
	for k := range t.whole {
		t.whole[k] = complex(root(k, n))
	}
	return t
}

func newWaves(s Shape, cosine bool, threads int) *waves {
	w := &waves{n: s.Rows, cosine: cosine, turns: turnTables.get(s.Rows, newTurns)}
	if s.Rows%2 == 0 {
		s.Rows /= 2
	}
	w.fft, w.z = newSweep(s, threads), newPlanes(s)
	return w
}

func (w *waves) apply(dst, src lines, d direction) {
	switch d {
	case analyse:
		w.pack(src, false)
		w.fft.run(w.z, w.z)
		w.toCoefficients(dst)
	case synthesise:
		w.fromCoefficients(src)
		w.fft.run(w.z.swapped(), w.z.swapped())
		w.pack(dst, true)
	default:
		w.bound(dst, src)
	}
}

// bound uses that an FFT's rounding grows with the norm and with its number of stages.
func (w *waves) bound(dst, src lines) {
	bounds := dst.Col(0)
	if clear(bounds); src.Stride == 1 {
		bounds[0] = linalg.Norm(src.Data[:w.n])
	} else {
		for k := range w.n {
			for c, v := range src.Col(k) {
				bounds[c] = math.Hypot(bounds[c], v)
			}
		}
	}
	linalg.Scale(math.Log2(float64(2*w.n)), bounds)
	for k := 1; k < w.n; k++ {
		copy(dst.Col(k), bounds)
	}
}

// pack moves the samples into z, or back.
func (w *waves) pack(samples lines, back bool) {
	n, re, im := w.n, w.z.re, w.z.im
	move := func(z lines, at, zStep, sample, step, count int) {
		if back {
			copyEvery(samples, sample, step, z, at, zStep, count)
		} else {
			copyEvery(z, at, zStep, samples, sample, step, count)
		}
	}
	// Makhoul's order is the even samples, and then the odd ones backwards.
	switch half := n / 2; {
	case n%2 == 0 && w.cosine:
		move(re, 0, 1, 0, 4, (n+3)/4)
		move(im, 0, 1, 2, 4, n/4)
		move(im, half-1, -1, 1, 4, (n+3)/4)
		move(re, half-1, -1, 3, 4, n/4)
	case n%2 == 0:
		move(re, 0, 1, 0, 2, half)
		move(im, 0, 1, 1, 2, half)
	case w.cosine:
		move(re, 0, 1, 0, 2, half+1)
		move(re, n-1, -1, 1, 2, half)
	default:
		move(re, 0, 1, 0, 1, n)
	}
	if n%2 == 1 {
		clear(im.Data)
	}
}

// copyEvery copies count lines, from the given ones on and at the given steps.
func copyEvery(dst lines, to, dstStep int, src lines, from, step, count int) {
	to, dstStep, from, step = to*dst.Stride, dstStep*dst.Stride, from*src.Stride, step*src.Stride
	for ; count > 0 && src.Rows == 1; count, to, from = count-1, to+dstStep, from+step {
		dst.Data[to] = src.Data[from]
	}
	for ; count > 0; count, to, from = count-1, to+dstStep, from+step {
		copy(dst.Data[to:], src.Data[from:][:src.Rows])
	}
}

// frequency returns, for 0 < k < n/2, the two coefficients that are the real part
// and minus the imaginary part of turn·Vₖ·√(2/n).
func (w *waves) frequency(k int) (first, second int, turn complex128) {
	if w.cosine {
		return k, w.n - k, w.turns.quarter[k]
	}
	return 2*k - 1, 2 * k, 1
}

// highest returns the coefficient of frequency n/2.
func (w *waves) highest() int {
	if w.cosine {
		return w.n / 2
	}
	return w.n - 1
}

func conj(z complex128) complex128              { return complex(real(z), -imag(z)) }
func timesI(z complex128) complex128            { return complex(-imag(z), real(z)) }
func scaled(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }

func (w *waves) toCoefficients(dst lines) {
	re, im, stride, out := w.z.re.Data, w.z.im.Data, w.z.re.Stride, dst.Data
	unit, half := 1/math.Sqrt(float64(w.n)), w.n/2
	if w.n%2 == 1 {
		for c := range dst.Rows {
			out[c] = unit * re[c]
		}
		for k := 1; k <= half; k++ {
			p, q, turn := w.frequency(k)
			for c := range dst.Rows {
				v := scaled(math.Sqrt2*unit, turn) * complex(re[k*stride+c], im[k*stride+c])
				out[p*dst.Stride+c], out[q*dst.Stride+c] = real(v), -imag(v)
			}
		}
		return
	}
	for c := range dst.Rows {
		out[c], out[w.highest()*dst.Stride+c] = unit*(re[c]+im[c]), unit*(re[c]-im[c])
	}
	for k := 1; 2*k <= half; k++ {
		p, q, turn := w.frequency(k)
		r, s, mirrorTurn := w.frequency(half - k)
		p, q, r, s = p*dst.Stride, q*dst.Stride, r*dst.Stride, s*dst.Stride
		turn, mirrorTurn = scaled(unit/math.Sqrt2, turn), scaled(unit/math.Sqrt2, mirrorTurn)
		i, j, whole := k*stride, (half-k)*stride, timesI(w.turns.whole[k])
		for c := range dst.Rows {
			a, b := complex(re[i+c], im[i+c]), complex(re[j+c], -im[j+c])
			even, odd := a+b, whole*(a-b)
			a, b = turn*(even-odd), mirrorTurn*conj(even+odd)
			out[p+c], out[q+c], out[r+c], out[s+c] = real(a), -imag(a), real(b), -imag(b)
		}
	}
}

// fromCoefficients is the adjoint of toCoefficients.
func (w *waves) fromCoefficients(src lines) {
	re, im, stride, in := w.z.re.Data, w.z.im.Data, w.z.re.Stride, src.Data
	unit, half := 1/math.Sqrt(float64(w.n)), w.n/2
	if w.n%2 == 1 {
		clear(re)
		clear(im)
		for c := range src.Rows {
			re[c] = unit * in[c]
		}
		for k := 1; k <= half; k++ {
			p, q, turn := w.frequency(k)
			for c := range src.Rows {
				v := scaled(math.Sqrt2*unit, conj(turn)) * complex(in[p*src.Stride+c], -in[q*src.Stride+c])
				re[k*stride+c], im[k*stride+c] = real(v), imag(v)
			}
		}
		return
	}
	for c := range src.Rows {
		lowest, highest := in[c], in[w.highest()*src.Stride+c]
		re[c], im[c] = unit*(lowest+highest), unit*(lowest-highest)
	}
	for k := 1; 2*k <= half; k++ {
		p, q, turn := w.frequency(k)
		r, s, mirrorTurn := w.frequency(half - k)
		p, q, r, s = p*src.Stride, q*src.Stride, r*src.Stride, s*src.Stride
		turn, mirrorTurn = scaled(unit/math.Sqrt2, conj(turn)), scaled(unit/math.Sqrt2, mirrorTurn)
		i, j, whole := k*stride, (half-k)*stride, timesI(conj(w.turns.whole[k]))
		for c := range src.Rows {
			a, b := turn*complex(in[p+c], -in[q+c]), mirrorTurn*complex(in[r+c], in[s+c])
			even, odd := a+b, whole*(a-b)
			a, b = even+odd, even-odd
			re[i+c], im[i+c], re[j+c], im[j+c] = real(a), imag(a), real(b), -imag(b)
		}
	}
}
