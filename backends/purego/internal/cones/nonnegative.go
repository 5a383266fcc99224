package cones

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Nonnegative is the nonnegative orthant, where V = diag(√(a/b)).
type Nonnegative struct {
	v, inverseLambda []float64
}

// NewNonnegative returns the orthant of the given size.
func NewNonnegative(size int) *Nonnegative {
	return &Nonnegative{v: make([]float64, size), inverseLambda: make([]float64, size)}
}

// Size implements Cone.
func (c *Nonnegative) Size() int { return len(c.v) }

// Degree implements Cone.
func (c *Nonnegative) Degree() int { return len(c.v) }

// Scale implements Cone.
func (c *Nonnegative) Scale(a, b, lambda []float64) bool {
	b, lambda = b[:len(a)], lambda[:len(a)]
	v, inverse := c.v[:len(a)], c.inverseLambda[:len(a)]
	for i, ai := range a {
		product := ai * b[i]
		if !(ai > 0 && product > 0) {
			return false
		}
		root := math.Sqrt(product)
		r := 1 / root
		lambda[i], inverse[i], v[i] = root, r, ai*r
	}
	return true
}

// Mul implements Cone.
func (c *Nonnegative) Mul(dst, v []float64) {
	linalg.Mul(dst, c.v, v)
}

// Target implements Cone.
func (c *Nonnegative) Target(dst, lambda, u, v []float64, centre float64) {
	lambda, u, v = lambda[:len(dst)], u[:len(dst)], v[:len(dst)]
	for i, inverse := range c.inverseLambda[:len(dst)] {
		dst[i] = (centre-u[i]*v[i])*inverse - lambda[i]
	}
}

// Recentre implements Cone.
func (c *Nonnegative) Recentre(target, _, u, v []float64, box Box) {
	u, v = u[:len(target)], v[:len(target)]
	for i, inverse := range c.inverseLambda[:len(target)] {
		target[i] += box.Pull(u[i]*v[i]) * inverse
	}
}

// Reach implements Cone.
func (c *Nonnegative) Reach(_, v []float64) float64 {
	return linalg.LargestProduct(-1, v, c.inverseLambda)
}

// Pattern implements Cone.
func (c *Nonnegative) Pattern(visit func(i, j int)) {
	for i := range c.v {
		visit(i, i)
	}
}

// Square implements Cone.
func (c *Nonnegative) Square(dst []float64) []float64 {
	linalg.Mul(dst[:len(c.v)], c.v, c.v)
	return dst[len(c.v):]
}
