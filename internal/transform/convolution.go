package transform

import (
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Mode says which entries of (k∗x)ᵢ = Σⱼ kⱼ·xᵢ₋ⱼ are wanted, along each axis.
type Mode int

// The modes, for n samples and a kernel of m.
const (
	// Full has all n + m − 1 entries, with x zero beyond its ends.
	Full Mode = iota
	// Same has n of those, from entry ⌊(m − 1)/2⌋ on, as scipy.signal.convolve does.
	Same
	// Circular has n entries, with x periodic: ifft(fft(k, n)·fft(x)). A longer kernel wraps around.
	Circular
)

// Kernel is what a signal or image is convolved with. Im is nil if it is real.
type Kernel struct {
	Shape  Shape
	Re, Im []float64
}

// directTaps is the size of kernel up to which the sums are quicker than transforms.
const directTaps = 64

// Convolution is the linear map x ↦ k∗x. A real kernel maps one plane to one, and a complex one two to two.
type Convolution struct {
	out              Shape
	forward, adjoint *filter
}

// NewConvolution returns the convolution of signals or images of the given shape. It copies the kernel.
func NewConvolution(s Shape, k Kernel, mode Mode, threads int) *Convolution {
	out := Shape{mode.length(s.Rows, k.Shape.Rows), mode.length(s.Cols, k.Shape.Cols)}
	c := &Convolution{out: out}
	if out.Cols == 1 && k.Shape.Cols == 1 { // the loops run along rows
		s, out, k.Shape = s.transposed(), out.transposed(), k.Shape.transposed()
	}
	rows, cols := newAxis(s.Rows, out.Rows, k.Shape.Rows, mode), newAxis(s.Cols, out.Cols, k.Shape.Cols, mode)
	mirrored := k.reversed()
	linalg.Scale(-1, mirrored.Im)
	c.forward, c.adjoint = &filter{rows: rows, cols: cols}, &filter{rows: rows.adjoint(), cols: cols.adjoint()}
	c.forward.prepare(k, nil, threads)
	c.adjoint.prepare(mirrored, c.forward, threads)
	return c
}

func (m Mode) length(samples, taps int) int {
	if m == Full {
		return samples + taps - 1
	}
	return samples
}

func (k Kernel) reversed() Kernel {
	k.Re, k.Im = slices.Clone(k.Re), slices.Clone(k.Im)
	slices.Reverse(k.Re)
	slices.Reverse(k.Im)
	return k
}

// Shape returns that of the result.
func (c *Convolution) Shape() Shape { return c.out }

// Dims implements linalg.Operator.
func (c *Convolution) Dims() (rows, cols int) {
	f := c.forward
	return f.planes * f.rows.out * f.cols.out, f.planes * f.rows.in * f.cols.in
}

// MulAdd implements linalg.Operator.
func (c *Convolution) MulAdd(alpha float64, x, y []float64) { c.forward.mulAdd(alpha, x, y) }

// MulTransAdd implements linalg.Operator.
func (c *Convolution) MulTransAdd(alpha float64, x, y []float64) { c.adjoint.mulAdd(alpha, x, y) }

// axis describes yᵢ = Σⱼ kⱼ·x[i + shift − j] for i < out, j < taps and an x of length in.
type axis struct {
	in, out, taps, shift int
	periodic             bool
	// The results come in blocks, each from a window of x that is lead entries longer.
	window, lead int
}

func newAxis(in, out, taps int, mode Mode) axis {
	a := axis{in: in, out: out, taps: taps, periodic: mode == Circular}
	if mode == Same {
		a.shift = (taps - 1) / 2
	}
	return a
}

// adjoint is for the mirrored kernel.
func (a axis) adjoint() axis {
	a.in, a.out, a.shift = a.out, a.in, a.taps-1-a.shift
	return a
}

func (a axis) block() int  { return a.window - a.lead }
func (a axis) blocks() int { return (a.out + a.block() - 1) / a.block() }

func (a *axis) planSums(block int) {
	a.lead = a.taps - 1
	a.window = a.lead + min(block, max(a.in, a.out))
}

// planTransforms chooses windows that are mostly block, and no shorter than least
// unless the axis is. It chooses alike for the adjoint.
func (a *axis) planTransforms(least int) {
	a.lead = a.taps - 1
	a.window = quickLength(min(max(least, 4*a.taps), max(a.in, a.out)+a.lead))
	if a.periodic && a.in <= a.window && isSmooth(a.in) { // the transform's own wrapping is the one wanted
		a.window, a.lead = a.in, 0
	}
}

// filter convolves block by block: directly, or by overlap-save.
type filter struct {
	rows, cols axis
	planes     int
	taps       Kernel    // reversed, for the direct sums
	spectrum   []float64 // or else the kernel's, over a window
	workers    []windows

	alpha float64
	x, y  []float64
}

// windows is the scratch of one thread: the two planes of a block, or two real blocks.
type windows struct {
	parts [2][]float64
	fft   signalFFT
}

// The sizes of window at which the work stays in the cache, and its overheads are small.
const directRows, directCols, leastSignalWindow, leastImageWindow = 16, 1024, 4096, 128

// prepare plans the blocks. It shares the scratch of a twin, if there is one.
func (f *filter) prepare(k Kernel, twin *filter, threads int) {
	if f.planes = 1; k.Im != nil {
		f.planes = 2
	}
	direct := f.planes*k.Shape.Len() <= directTaps
	switch {
	case direct:
		f.rows.planSums(directRows)
		f.cols.planSums(directCols)
	case k.Shape.Rows == 1 && f.rows.in == 1:
		f.rows.planSums(1)
		f.cols.planTransforms(leastSignalWindow)
	default:
		f.rows.planTransforms(leastImageWindow)
		f.cols.planTransforms(leastImageWindow)
	}
	if twin != nil {
		f.workers = twin.workers
	} else {
		f.hire(direct, threads)
	}
	if direct {
		f.taps = k.reversed()
	} else {
		f.spectrum = f.transformKernel(k)
	}
}

func (f *filter) window() Shape { return Shape{f.rows.window, f.cols.window} }

// parts returns the number of pairs of windows.
func (f *filter) parts() int { return (f.planes*f.rows.blocks()*f.cols.blocks() + 1) / 2 }

func (f *filter) hire(direct bool, threads int) {
	s := f.window()
	f.workers = make([]windows, min(f.parts(), usefulThreads(threads, f.rows.out*f.cols.out)))
	for i := range f.workers {
		w := &f.workers[i]
		w.parts = [2][]float64{make([]float64, s.Len()), make([]float64, s.Len())}
		switch {
		case direct:
		case s.IsSignal():
			w.fft = newSignalFFT(s.Len(), threads/len(f.workers))
		default:
			w.fft = newImageFFT(s, 0, threads/len(f.workers))
		}
	}
}

func (f *filter) transformKernel(k Kernel) []float64 {
	s := f.window()
	spectrum := make([]float64, 2*s.Len())
	for plane, values := range [][]float64{k.Re, k.Im} {
		for t, v := range values {
			i, j := t/k.Shape.Cols%s.Rows, t%k.Shape.Cols%s.Cols
			spectrum[plane*s.Len()+i*s.Cols+j] += v / float64(s.Len())
		}
	}
	f.workers[0].fft.forward(spectrum[:s.Len()], spectrum[s.Len():])
	return spectrum
}

func (f *filter) mulAdd(alpha float64, x, y []float64) {
	f.alpha, f.x, f.y = alpha, x, y
	spread(f, f.parts(), len(f.workers))
	f.x, f.y = nil, nil
}

// place says which plane and block a window is for, by the block's first row and column.
type place struct{ plane, row, col int }

func (f *filter) do(worker, part int) {
	own, across := &f.workers[worker], f.cols.blocks()
	var both [2]place
	places := both[:min(2, f.planes*f.rows.blocks()*across-2*part)]
	for w := range places {
		block := (2*part + w) / f.planes
		places[w] = place{w % f.planes, block / across * f.rows.block(), block % across * f.cols.block()}
		f.load(own.parts[w], places[w])
	}
	if f.spectrum != nil {
		if len(places) == 1 {
			clear(own.parts[1])
		}
		convolveCyclic(own.fft, own.parts[0], own.parts[1], f.spectrum, f.spectrum[len(own.parts[0]):])
	}
	for w, p := range places {
		for i := range min(f.rows.block(), f.rows.out-p.row) {
			y := f.y[(p.plane*f.rows.out+p.row+i)*f.cols.out+p.col:][:min(f.cols.block(), f.cols.out-p.col)]
			if f.spectrum != nil {
				linalg.Axpy(f.alpha, own.parts[w][(f.rows.lead+i)*f.cols.window+f.cols.lead:][:len(y)], y)
				continue
			}
			f.sum(f.alpha, f.taps.Re, own.parts[w][i*f.cols.window:], y)
			f.sum(float64(2*w-1)*f.alpha, f.taps.Im, own.parts[1-w][i*f.cols.window:], y)
		}
	}
}

// sum adds to y one row of the direct convolution with a plane of the taps.
func (f *filter) sum(alpha float64, taps, window, y []float64) {
	if f.cols.taps == 1 && len(taps) > 0 {
		linalg.Dense{Rows: len(y), Cols: len(taps), Stride: f.cols.window, Data: window}.MulAdd(alpha, taps, y)
		return
	}
	for i := range len(taps) / f.cols.taps {
		slide(alpha, taps[i*f.cols.taps:][:f.cols.taps], window[i*f.cols.window:], y)
	}
}

// load copies the part of x that a block depends on.
func (f *filter) load(window []float64, p place) {
	for i := range f.rows.window {
		line, row := window[i*f.cols.window:][:f.cols.window], p.row+f.rows.shift-f.rows.lead+i
		if f.rows.periodic {
			row = wrap(row, f.rows.in)
		} else if row < 0 || row >= f.rows.in {
			clear(line)
			continue
		}
		f.cols.extend(line, f.x[(p.plane*f.rows.in+row)*f.cols.in:][:f.cols.in], p.col+f.cols.shift-f.cols.lead)
	}
}

// extend fills dst with x from the given entry on, which may lie beyond either end.
func (a axis) extend(dst, x []float64, from int) {
	if a.periodic {
		for from = wrap(from, len(x)); len(dst) > 0; from = 0 {
			dst = dst[copy(dst, x[from:]):]
		}
		return
	}
	before := min(max(-from, 0), len(dst))
	clear(dst[:before])
	clear(dst[before+copy(dst[before:], x[min(max(from, 0), len(x)):]):])
}
