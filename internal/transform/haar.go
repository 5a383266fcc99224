package transform

import (
	"math"
	"slices"
)

// NewHaar returns the Haar basis: the constant, then one wavelet for each halving
// of an interval, coarsest first. An odd interval gives its left half the extra sample.
//
// An image's axes are halved together, from the finest level on, and the longer one
// then goes on alone. The coefficients lie as those of NewDaubechies.
func NewHaar(s Shape) *Basis {
	s = s.upright()
	down, across := haarTrees.get(s.Rows, newHaarTree), haarTrees.get(s.Cols, newHaarTree)
	levels := make([]level, max(len(*down), len(*across)))
	for i := range levels {
		l := &levels[i]
		l.corner.Rows, l.down = down.level(i)
		l.corner.Cols, l.across = across.level(i)
	}
	return newBasis(s, levels)
}

// haarTree holds the levels of one length, from the finest.
type haarTree []halving

var haarTrees shared[haarTree]

// level returns the number of intervals that level i starts from, and its step if there is one.
func (t *haarTree) level(i int) (intervals int, s step) {
	if i >= len(*t) {
		return 1, nil
	}
	return (*t)[i].halves, haarStep{t, i}
}

// haarStep points to the whole tree, which thereby stays shared.
type haarStep struct {
	tree  *haarTree
	level int
}

// halving splits intervals of size or size + 1 samples. One of a single sample stays whole.
type halving struct {
	size, halves int
	extra        []uint8 // of each interval, 0 or 1
}

func newHaarTree(n int) *haarTree {
	var tree haarTree
	for size, extra := n, []uint8{0}; len(extra) < n; size /= 2 {
		tree = append(tree, halving{size, min(n, 2*len(extra)), extra})
		next := make([]uint8, 0, 2*len(extra))
		for _, e := range extra {
			whole := size + int(e)
			next = append(next, uint8((whole+1)/2-size/2), uint8(whole/2-size/2))
		}
		extra = next
	}
	slices.Reverse(tree)
	return &tree
}

// apply reflects the normalised sums of two halves, of a and b samples, into that
// of the whole and the wavelet's coefficient. The matrix is [√a √b; √b −√a]/√(a + b).
func (s haarStep) apply(dst, src lines, d direction) {
	h := (*s.tree)[s.level]
	var cos, sin [2]float64
	for e := range 2 {
		whole := h.size + e
		cos[e], sin[e] = math.Sqrt(float64((whole+1)/2)/float64(whole)), math.Sqrt(float64(whole/2)/float64(whole))
	}
	sign := -1.0
	if d == magnitudes {
		sign = 1
	}
	half, wavelet := 0, len(h.extra)
	for whole, e := range h.extra {
		x, y, u, v := half, half+1, whole, wavelet
		if d == synthesise {
			x, y, u, v = u, v, x, y
		}
		if h.size+int(e) == 1 {
			copy(dst.Col(u), src.Col(x))
			half++
			continue
		}
		x, y, u, v = x*src.Stride, y*src.Stride, u*dst.Stride, v*dst.Stride
		cos, sin := cos[e], sin[e]
		for c := range src.Rows {
			a, b := src.Data[x+c], src.Data[y+c]
			dst.Data[u+c], dst.Data[v+c] = cos*a+sin*b, sin*a+sign*cos*b
		}
		half, wavelet = half+2, wavelet+1
	}
}
