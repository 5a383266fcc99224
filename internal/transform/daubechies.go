package transform

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The orders of Daubechies' wavelets: their numbers of vanishing moments.
const (
	MinOrder = 2
	MaxOrder = 10
)

// NewDaubechies returns the periodic wavelets of an order, over so many levels. With
// 0 levels it takes the most at which a filter still fits the shorter axis.
//
// Where every level halves evenly, the coefficients are those of PyWavelets' wavedec
// or wavedec2 in mode periodization, laid out by coeffs_to_array: each level puts the
// smooth half of an axis before its details. At an odd length PyWavelets pads, and has
// more coefficients than samples. Here the last sample sits that level out and becomes
// its last detail, so the basis is orthonormal at every length.
func NewDaubechies(s Shape, order, levels int) (*Basis, error) {
	if order < MinOrder || order > MaxOrder {
		return nil, fmt.Errorf("there is no wavelet db%d: want db%d to db%d", order, MinOrder, MaxOrder)
	}
	s = s.upright()
	shortest := s.Rows
	if s.Cols > 1 {
		shortest = min(s.Rows, s.Cols)
	}
	if most := bits.Len(uint(shortest)) - 1; levels < 0 || levels > most {
		return nil, fmt.Errorf("%d levels of wavelets: a length of %d can be halved at most %d times", levels, shortest, most)
	}
	if levels == 0 {
		levels = max(0, bits.Len(uint(shortest/(2*order-1)))-1)
	}
	bank, pyramid := newFilterBank(scalingFilters[order]), make([]level, levels)
	for i := range pyramid {
		pyramid[i] = level{corner: Shape{s.Rows >> i, max(1, s.Cols>>i)}, down: bank, across: bank}
	}
	return newBasis(s, pyramid), nil
}

// filterBank is one level. With f the smooth or the detail filter, coefficient i of
// that band is Σₖ fₖ·x[2i + k − delay], where x is periodic.
type filterBank struct {
	delay int
	// phases[d][to][from] is how one half-length sequence enters another: the even and
	// odd samples the two bands, or in synthesis the reverse.
	phases [3][2][2]phase
	window []float64
}

// phase adds Σⱼ taps[j]·x[i + first + j] to entry i.
type phase struct {
	first int
	taps  []float64
}

// lineChunk is how many entries of a signal are filtered at a time, within the first-level cache.
const lineChunk = 512

func newFilterBank(smooth []float64) *filterBank {
	order := len(smooth) / 2
	b := &filterBank{delay: order - 1, window: make([]float64, lineChunk+2*MaxOrder)}
	detail := make([]float64, len(smooth))
	for k := range detail {
		detail[k] = float64(1-k%2*2) * smooth[len(smooth)-1-k]
	}
	for band, filter := range [][]float64{smooth, detail} {
		for parity := range 2 {
			k := (parity + b.delay) % 2 // the first tap that meets samples of this parity
			first := (k - b.delay - parity) / 2
			taps, reversed, sizes := make([]float64, order), make([]float64, order), make([]float64, order)
			for j := range taps {
				tap := filter[k+2*j]
				taps[j], reversed[order-1-j], sizes[j] = tap, tap, math.Abs(tap)
			}
			b.phases[analyse][band][parity] = phase{first, taps}
			b.phases[magnitudes][band][parity] = phase{first, sizes}
			b.phases[synthesise][parity][band] = phase{1 - order - first, reversed}
		}
	}
	return b
}

func (b *filterBank) apply(dst, src lines, d direction) {
	half := src.Cols / 2
	from, to := parities(src, half), bands(dst, half)
	if d == synthesise {
		from, to = bands(src, half), parities(dst, half)
	}
	if src.Rows == 1 {
		b.filterSignal(to, from, &b.phases[d])
	} else {
		filterLines(to, from, &b.phases[d])
	}
	if src.Cols%2 == 1 {
		copy(dst.Col(2*half), src.Col(2*half))
	}
}

func parities(x lines, half int) [2]lines {
	even := lines{Rows: x.Rows, Cols: half, Stride: 2 * x.Stride, Data: x.Data}
	odd := even
	odd.Data = x.Data[x.Stride:]
	return [2]lines{even, odd}
}

func bands(x lines, half int) [2]lines {
	return [2]lines{x.View(0, 0, x.Rows, half), x.View(0, half, x.Rows, half)}
}

// filterLines makes each line as a combination of whole lines.
func filterLines(to, from [2]lines, phases *[2][2]phase) {
	n := to[0].Cols
	for i := range n {
		for t := range to {
			line := to[t].Col(i)
			clear(line)
			for f := range from {
				p := phases[t][f]
				for at, taps := wrap(i+p.first, n), p.taps; len(taps) > 0; at = 0 {
					run := min(len(taps), n-at)
					from[f].View(0, at, len(line), run).MulAdd(1, taps[:run], line)
					taps = taps[run:]
				}
			}
		}
	}
}

// filterSignal copies a window of each sequence, so that the filters slide over neighbours in memory.
func (b *filterBank) filterSignal(to, from [2]lines, phases *[2][2]phase) {
	const margin = MaxOrder // no phase reaches further
	var sums [2][lineChunk]float64
	for start, n := 0, to[0].Cols; start < n; start += lineChunk {
		count := min(lineChunk, n-start)
		clear(sums[0][:count])
		clear(sums[1][:count])
		for f := range from {
			window := Shape{count + 2*margin, 1}.view(b.window)
			for done, at := 0, wrap(start-margin, n); done < window.Cols; at = 0 {
				run := min(window.Cols-done, n-at)
				copyEvery(window, done, 1, from[f], at, 1, run)
				done += run
			}
			for t := range to {
				slide(1, phases[t][f].taps, b.window[margin+phases[t][f].first:], sums[t][:count])
			}
		}
		for t := range to {
			copyEvery(to[t], start, 1, Shape{count, 1}.view(sums[t][:]), 0, 1, count)
		}
	}
}

// slide adds alpha·Σⱼ taps[j]·x[i + j] to each y[i]: a product with a matrix whose columns overlap.
func slide(alpha float64, taps, x, y []float64) {
	linalg.Dense{Rows: len(y), Cols: len(taps), Stride: 1, Data: x}.MulAdd(alpha, taps, y)
}

// wrap returns i modulo n, from 0 up.
func wrap(i, n int) int {
	if i >= 0 && i < n {
		return i
	}
	return (i%n + n) % n
}
