package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// triangle is an upper triangular matrix R, packed by columns.
type triangle struct {
	size  int
	data  []float64
	turns []rotation
}

// rotation is a Givens rotation of two neighbouring rows.
type rotation struct{ cos, sin float64 }

func (g rotation) apply(a, b float64) (float64, float64) {
	return g.cos*a + g.sin*b, g.cos*b - g.sin*a
}

func (r *triangle) col(j int) []float64 { return r.data[j*(j+1)/2:][:j+1] }

func (r *triangle) reset() { r.size, r.data = 0, r.data[:0] }

// push appends a column.
func (r *triangle) push(above []float64, diagonal float64) {
	r.data = append(append(r.data, above...), diagonal)
	r.size++
}

// remove deletes column p and restores the triangle. It returns the rotations
// that it applied, to rows (p, p+1), (p+1, p+2) and so on.
func (r *triangle) remove(p int) []rotation {
	r.turns = r.turns[:0]
	for j := p + 1; j < r.size; j++ {
		c := r.col(j)
		for i, g := range r.turns {
			c[p+i], c[p+i+1] = g.apply(c[p+i], c[p+i+1])
		}
		length := math.Sqrt(c[j-1]*c[j-1] + c[j]*c[j])
		r.turns = append(r.turns, rotation{c[j-1] / length, c[j] / length})
		c[j-1] = length
		copy(r.col(j-1), c)
	}
	r.size--
	r.data = r.data[:r.size*(r.size+1)/2]
	return r.turns
}

// solve sets x to R⁻¹x, using the leading len(x) columns.
func (r *triangle) solve(x []float64) {
	for j := len(x) - 1; j >= 0; j-- {
		c := r.col(j)
		x[j] /= c[j]
		linalg.Axpy(-x[j], c[:j], x)
	}
}

// solveTrans sets x to R⁻ᵀx.
func (r *triangle) solveTrans(x []float64) {
	for j := range x {
		c := r.col(j)
		x[j] = (x[j] - linalg.Dot(c[:j], x)) / c[j]
	}
}

// zeros returns n zeros, in the memory of x if it has room.
func zeros(x []float64, n int) []float64 {
	x = slices.Grow(x[:0], n)[:n]
	clear(x)
	return x
}
