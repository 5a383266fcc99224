package transform

import "github.com/sparsecone/sparsecone/internal/linalg"

// direction says what a basis Φ is to do.
type direction int

const (
	analyse    direction = iota // Φᵀ
	synthesise                  // Φ
	magnitudes                  // Φᵀ, with the magnitude of every factor on the way
)

// A step is an orthogonal map along lines. dst and src do not overlap.
type step interface {
	apply(dst, src lines, d direction)
}

// level maps the top left corner of an image, down its columns and then along its
// rows. A nil step leaves its axis alone.
type level struct {
	corner       Shape
	down, across step
}

// Basis is a real orthonormal basis Φ of signals or images. Its methods work in place.
type Basis struct {
	shape  Shape
	levels []level // from the finest
	a, b   []float64
}

func newBasis(s Shape, levels []level) *Basis {
	if s.Cols == 1 {
		return &Basis{shape: s, levels: levels, a: make([]float64, s.Rows)}
	}
	room := max(s.Rows*paddedStride(s.Cols), s.Cols*paddedStride(s.Rows))
	return &Basis{s, levels, make([]float64, room), make([]float64, room)}
}

// Analyse turns a signal into its coefficients: it applies Φᵀ.
func (b *Basis) Analyse(v []float64) {
	for _, l := range b.levels {
		b.apply(l, v, analyse)
	}
}

// Synthesise turns coefficients into their signal: it applies Φ.
func (b *Basis) Synthesise(v []float64) {
	for i := len(b.levels) - 1; i >= 0; i-- {
		b.apply(b.levels[i], v, synthesise)
	}
}

// Terms turns v ≥ 0 into a bound on what cancels in Analyse(±v).
func (b *Basis) Terms(v []float64) {
	for _, l := range b.levels {
		b.apply(l, v, magnitudes)
	}
}

// apply takes the axes in one order for all directions, since their steps commute.
func (b *Basis) apply(l level, v []float64, d direction) {
	corner := b.shape.view(v).View(0, 0, l.corner.Cols, l.corner.Rows)
	if b.shape.Cols == 1 {
		l.down.apply(l.corner.view(b.a), corner, d)
		copy(v, b.a[:l.corner.Rows])
		return
	}
	upright, turned, mapped := l.corner.padded(b.a), l.corner.transposed().padded(b.b), l.corner.transposed().padded(b.a)
	if l.down == nil {
		upright = corner
	} else {
		l.down.apply(upright, corner, d)
	}
	if linalg.Transpose(turned, upright); l.across == nil {
		mapped = turned
	} else {
		l.across.apply(mapped, turned, d)
	}
	linalg.Transpose(corner, mapped)
}
