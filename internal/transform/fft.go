package transform

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// signalFFT is the discrete Fourier transform of one length, in place and not normalised.
type signalFFT interface{ forward(re, im []float64) }

func newSignalFFT(n, threads int) signalFFT {
	if isSmooth(n) {
		return newFourStep(n, threads)
	}
	return newBluestein(n, threads)
}

// twoSweeps transforms the columns of an image, and then those of the transposed result.
type twoSweeps struct {
	in, out       Shape
	first, second *sweep
	between       planes
}

func newTwoSweeps(s Shape, threads int) *twoSweeps {
	t := &twoSweeps{in: s, out: s.transposed(), between: newPlanes(s.transposed())}
	t.first, t.second = newSweep(s, threads), newSweep(s.transposed(), threads)
	t.first.transposes = true
	return t
}

func (t *twoSweeps) forward(re, im []float64) {
	t.first.run(t.between, t.in.planes(re, im))
	t.second.run(t.out.planes(re, im), t.between)
}

// newImageFFT returns scale times the transform along both axes.
func newImageFFT(s Shape, scale float64, threads int) *twoSweeps {
	t := newTwoSweeps(s, threads)
	t.out, t.second.transposes, t.second.scale = s, true, scale
	return t
}

// newFourStep returns Bailey's transform of a smooth length: that of the signal
// folded into an image, with entry (k, j) times exp(−2πijk/n) between the sweeps.
func newFourStep(n, threads int) *twoSweeps {
	t := newTwoSweeps(fold(n), threads)
	t.first.twists = twistTables.get(n, newTwists)
	return t
}

// fold returns the squarest shape of n samples.
func fold(n int) Shape {
	rows := int(math.Sqrt(float64(n)))
	for n%rows != 0 {
		rows--
	}
	return Shape{rows, n / rows}
}

// twists holds the four-step factors as products, in a sixteenth of the room: that
// of a batch's first column, and that of a column's place within the batch.
type twists struct {
	first  []float64
	within linalg.Batch
}

var twistTables shared[twists]

func newTwists(n int) *twists {
	s := fold(n)
	t := &twists{within: linalg.NewBatch(s.Rows)}
	for j := 0; j < s.Cols; j += batchWidth {
		for k := range s.Rows {
			t.first = appendRoot(t.first, j*k, n, 1)
		}
	}
	re, im := t.within.Parts(batchWidth)
	for k := range s.Rows {
		for j := range batchWidth {
			re.Col(k)[j], im.Col(k)[j] = root(j*k, n)
		}
	}
	return t
}

// bluestein transforms any length as a convolution with a chirp, by 2jk = j² + k² − (k − j)².
type bluestein struct {
	*chirp
	padded signalFFT
	re, im []float64
}

type chirp struct {
	cos, sin               []float64 // of −πk²/n
	spectrumRe, spectrumIm []float64 // of the conjugate, over the padded length
}

var chirps shared[chirp]

func newBluestein(n, threads int) *bluestein {
	m := quickLength(2*n - 1)
	b := &bluestein{padded: newFourStep(m, threads), re: make([]float64, m), im: make([]float64, m)}
	b.chirp = chirps.get(n, func(n int) *chirp {
		c := &chirp{make([]float64, n), make([]float64, n), make([]float64, m), make([]float64, m)}
		for k := range n {
			c.cos[k], c.sin[k] = root(int(int64(k)*int64(k)%int64(2*n)), 2*n)
			c.spectrumRe[k], c.spectrumIm[k] = c.cos[k]/float64(m), -c.sin[k]/float64(m)
			c.spectrumRe[(m-k)%m], c.spectrumIm[(m-k)%m] = c.spectrumRe[k], c.spectrumIm[k]
		}
		b.padded.forward(c.spectrumRe, c.spectrumIm)
		return c
	})
	return b
}

func (b *bluestein) forward(re, im []float64) {
	n := len(b.cos)
	linalg.MulComplex(b.re[:n], b.im, re, im, b.cos, b.sin)
	clear(b.re[n:])
	clear(b.im[n:])
	convolveCyclic(b.padded, b.re, b.im, b.spectrumRe, b.spectrumIm)
	linalg.MulComplex(re[:n], im, b.re, b.im, b.cos, b.sin)
}

// convolveCyclic multiplies the transform of re + i·im by a spectrum, and transforms back.
func convolveCyclic(fft signalFFT, re, im, spectrumRe, spectrumIm []float64) {
	fft.forward(re, im)
	linalg.MulComplex(re, im, re, im, spectrumRe, spectrumIm)
	fft.forward(im, re)
}

// Fourier is the unitary discrete Fourier transform of a complex signal or image.
type Fourier struct {
	shape   Shape
	fft     signalFFT
	scale   float64   // what fft leaves to do
	shifted []float64 // nil unless centred
}

// NewFourier returns the transform with the origin and the zero frequency first
// or, if centred, at index ⌊n/2⌋ of each axis: fftshift(fft(ifftshift(x)))/√n.
func NewFourier(s Shape, centred bool, threads int) *Fourier {
	f := &Fourier{shape: s, scale: 1 / math.Sqrt(float64(s.Len()))}
	if s.IsSignal() {
		f.shape, f.fft = Shape{1, s.Len()}, newSignalFFT(s.Len(), threads)
	} else {
		f.fft, f.scale = newImageFFT(s, f.scale, threads), 1
	}
	if t, ok := f.fft.(*twoSweeps); ok && f.scale != 1 {
		t.second.scale, f.scale = f.scale, 1
	}
	if centred {
		f.shifted = make([]float64, 2*s.Len())
	}
	return f
}

// Forward transforms the two planes of v in place.
func (f *Fourier) Forward(v []float64) { n := f.shape.Len(); f.transform(v[:n], v[n:2*n]) }

// Inverse undoes Forward, and is its adjoint.
func (f *Fourier) Inverse(v []float64) { n := f.shape.Len(); f.transform(v[n:2*n], v[:n]) }

func (f *Fourier) transform(re, im []float64) {
	if s := f.shape; f.shifted == nil {
		f.fft.forward(re, im)
	} else {
		a, b := f.shifted[:s.Len()], f.shifted[s.Len():]
		s.roll(a, re, s.Rows/2, s.Cols/2)
		s.roll(b, im, s.Rows/2, s.Cols/2)
		f.fft.forward(a, b)
		s.roll(re, a, s.Rows-s.Rows/2, s.Cols-s.Cols/2)
		s.roll(im, b, s.Rows-s.Rows/2, s.Cols-s.Cols/2)
	}
	if f.scale != 1 {
		linalg.Scale(f.scale, re)
		linalg.Scale(f.scale, im)
	}
}

// roll copies an image cyclically, so that entry (row, col) comes first.
func (s Shape) roll(dst, src []float64, row, col int) {
	for i := range s.Rows {
		to, from := dst[i*s.Cols:][:s.Cols], src[(i+row)%s.Rows*s.Cols:][:s.Cols]
		copy(to[copy(to, from[col:]):], from)
	}
}
