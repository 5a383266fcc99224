package cbf

import (
	"iter"
	"math"

	"github.com/sparsecone/sparsecone/core/conic" // upwards: the public Program, which a CBF file holds
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// domain is a kind of cone, by its name in the format.
type domain string

const (
	free        domain = "F"
	zero        domain = "L="
	nonnegative domain = "L+"
	nonpositive domain = "L-"
	quadratic   domain = "Q"
	rotated     domain = "QR"
)

type cone struct {
	domain domain
	size   int
}

func totalSize(cones []cone) (total int) {
	for _, c := range cones {
		total += c.size
	}
	return total
}

// spans yields each cone with the place of its entries.
func spans(cones []cone) iter.Seq2[cone, conic.Span] {
	return func(yield func(cone, conic.Span) bool) {
		start := 0
		for _, c := range cones {
			if !yield(c, conic.Span{Start: start, Len: c.size}) {
				return
			}
			start += c.size
		}
	}
}

// heads returns how many first entries bound the norm of the rest, the tail. A
// linear cone has none.
func (c cone) heads() int {
	switch c.domain {
	case quadratic:
		return 1
	case rotated:
		return 2
	}
	return 0
}

// radius returns the bound that the heads of v, which are not negative, put on its tail.
func (c cone) radius(v []float64) float64 {
	if c.domain == rotated {
		return math.Sqrt(2*v[0]) * math.Sqrt(v[1])
	}
	return v[0]
}

// confine moves v into the cones, by zeroing entries and shrinking tails, and
// reports whether it had to. Unlike a projection, that commutes with scaling.
func confine(cones []cone, v []float64) (moved bool) {
	for c, at := range spans(cones) {
		v, heads := at.Of(v), c.heads()
		for i, entry := range v {
			if entry < 0 && (c.domain == nonnegative || i < heads) || entry > 0 && c.domain == nonpositive || entry != 0 && c.domain == zero {
				v[i], moved = 0, true
			}
		}
		if heads == 0 {
			continue
		}
		if radius, norm := c.radius(v), linalg.Norm(v[heads:]); norm > radius {
			linalg.Scale(radius/norm, v[heads:])
			moved = true
		}
	}
	return moved
}
