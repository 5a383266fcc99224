package ipm

import (
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// outlier is the scaled size from which an entry of b or c is measured on its own.
const outlier = 1e3

// side is b with the scales of the rows, or c with those of the columns.
type side struct {
	// values is the program's vector times scale, over unit.
	values, scale []float64
	unit          float64
	// A residual is measured by its largest entry times weight, against norm.
	// That is its relative error in the program's own units, except that an
	// outlier loosens the test of its own entry alone.
	weight []float64
	norm   float64
	// fullNorm is the program's ‖b‖∞ or ‖c‖∞, outliers included, over unit.
	fullNorm float64
	// idle marks the entries that may have no bearing on the size of the solution.
	idle []bool
}

func newSide(mem *arena.Arena, n int) side {
	v := side{
		values: arena.Make[float64](mem, n), scale: arena.Make[float64](mem, n),
		weight: arena.Make[float64](mem, n), idle: arena.Make[bool](mem, n),
	}
	fill(v.scale, 1)
	return v
}

// loadVectors scales b and c, and chooses the first iterate.
//
// A bound of 10¹⁰ that is never met, or such a cost on a variable that stays at
// zero, says nothing about the solution. Taken as the unit, it would push the
// real data under the regularisation. It goes into the first s or z instead.
func (s *scaled) loadVectors(b, c []float64) {
	for i, v := range b {
		row := s.layout.Row[i]
		s.b.values[row], s.b.idle[row] = v*s.b.scale[row], v > 0 && s.layout.Head[row]
	}
	linalg.Mul(s.c.values, c, s.c.scale)
	clear(s.c.idle)
	for _, k := range s.bounds {
		if e := s.a.Entries[k]; e.Value*c[e.Col] < 0 {
			s.c.idle[e.Col] = true
		}
	}
	s.b.normalise()
	s.c.normalise()

	for i, v := range s.b.values {
		s.startS[i] = max(1, v)
	}
	for bounds := s.bounds; len(bounds) > 0; {
		var e kkt.Entry
		e, bounds = s.bearer(bounds)
		if cost := s.c.values[e.Col]; e.Value != 0 && math.Abs(cost) > 1 && s.startS[e.Row] == 1 {
			s.startS[e.Row] = min(1, -e.Value/cost)
		}
	}
}

// bearer returns, of the bounds on the first variable in the list, the one that its cost would push it
// against first, with a Value of 0 if there is none. It also returns the bounds on other variables.
func (s *scaled) bearer(bounds []int32) (tightest kkt.Entry, rest []int32) {
	tightest.Col = s.a.Entries[bounds[0]].Col
	for least := math.Inf(1); len(bounds) > 0 && s.a.Entries[bounds[0]].Col == tightest.Col; bounds = bounds[1:] {
		e := s.a.Entries[bounds[0]]
		if room := s.b.values[e.Row] / math.Abs(e.Value); e.Value*s.c.values[e.Col] < 0 && room < least {
			tightest, least = e, room
		}
	}
	return tightest, bounds
}

// normalise chooses the unit, and divides by it. The solution's size lies
// between that of the entries that are not idle and that of all; within those
// limits the program's own unit is the best guess.
func (v *side) normalise() {
	smallest, largest, binding := math.Inf(1), 0.0, 0.0
	for i, value := range v.values {
		if size := math.Abs(value); size > 0 {
			smallest, largest = min(smallest, size), max(largest, size)
			if !v.idle[i] {
				binding = max(binding, size)
			}
		}
	}
	if binding == 0 {
		binding = smallest
	}
	v.unit = powerOfTwo(min(max(1, binding), largest))
	linalg.Scale(1/v.unit, v.values)

	v.norm, v.fullNorm = 0, 0
	for i, value := range v.values {
		v.weight[i] = 1 / v.scale[i]
		if size := math.Abs(value) * v.weight[i]; size > v.norm {
			if v.fullNorm = max(v.fullNorm, size); math.Abs(value) < outlier {
				v.norm = size
			}
		}
	}
	if v.norm == 0 {
		v.norm = 1
	}
	for i, value := range v.values {
		if size := math.Abs(value); size >= outlier {
			v.weight[i] = min(v.weight[i], v.norm/size)
		}
	}
}

// measure returns the largest |rᵢ|·weightᵢ. It skips NaNs.
func (v *side) measure(r []float64) float64 {
	return max(linalg.LargestProduct(1, r, v.weight), linalg.LargestProduct(-1, r, v.weight))
}

// inner returns Σ uᵢwᵢ·weightᵢ², over the entries of u.
func (v *side) inner(u, w []float64) (sum float64) {
	for i, weight := range v.weight[:len(u)] {
		sum += u[i] * weight * w[i] * weight
	}
	return sum
}

// certificateError returns conic.Check's measure of the residual r of a
// certificate, times its margin. The scaled residual must be small too, since
// the program's own units can hide whole rows.
func (v *side) certificateError(r []float64, other *side) float64 {
	var largest float64
	for i, scale := range v.scale {
		largest = max(largest, math.Abs(r[i])*max(1, other.fullNorm/scale))
	}
	return largest
}
