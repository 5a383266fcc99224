package cones

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// SmallSize is the largest second-order cone whose V² is written out in full,
// with no auxiliary entries.
const SmallSize = 5

// SecondOrder is the cone {(v₀, v₁) : ‖v₁‖₂ ≤ v₀}. With J = diag(1, −I) and
// det v = vᵀJv, its scaling has V² = η²(2wwᵀ − J) for a w with det w = 1.
type SecondOrder struct {
	w   []float64
	eta float64
	// root is √(det λ), which λ itself would only give after cancellation.
	root float64
}

// NewSecondOrder returns the second-order cone of the given size.
func NewSecondOrder(size int) *SecondOrder { return &SecondOrder{w: make([]float64, size)} }

// Size implements Cone.
func (c *SecondOrder) Size() int { return len(c.w) }

// Degree implements Cone.
func (c *SecondOrder) Degree() int { return 1 }

// Scaling returns η and w, which the caller must not change.
func (c *SecondOrder) Scaling() (eta float64, w []float64) { return c.eta, c.w }

// tailDot returns u₁ᵀv₁.
func tailDot(u, v []float64) float64 {
	if len(u) > 2*SmallSize {
		return linalg.Dot(u[1:], v[1:])
	}
	var sum float64
	v = v[:len(u)]
	for i := 1; i < len(u); i++ {
		sum += u[i] * v[i]
	}
	return sum
}

// Scale implements Cone.
func (c *SecondOrder) Scale(a, b, lambda []float64) bool {
	detA, detB := a[0]*a[0]-tailDot(a, a), b[0]*b[0]-tailDot(b, b)
	if !(a[0] > 0 && b[0] > 0 && detA > 0 && detB > 0) {
		return false
	}
	rootA, rootB := math.Sqrt(detA), math.Sqrt(detB)
	c.eta = math.Sqrt(rootA / rootB)
	c.root = c.eta * rootB
	// In terms of a and b scaled to determinant 1, w = (a + Jb)/2γ.
	a0, b0 := a[0]/rootA, b[0]/rootB
	gamma := math.Sqrt((1 + a0*b0 + tailDot(a, b)/(rootA*rootB)) / 2)
	wa, wb := 0.5/(gamma*rootA), 0.5/(gamma*rootB)
	common := c.root / (a0 + b0 + 2*gamma)
	la, lb := common*(gamma+b0)/rootA, common*(gamma+a0)/rootB
	for i := 1; i < len(a); i++ {
		c.w[i], lambda[i] = wa*a[i]-wb*b[i], la*a[i]+lb*b[i]
	}
	c.w[0], lambda[0] = math.Sqrt(1+tailDot(c.w, c.w)), gamma*c.root
	return true
}

// Mul implements Cone.
func (c *SecondOrder) Mul(dst, v []float64) {
	w := c.w
	dst, v = dst[:len(w)], v[:len(w)]
	dot := tailDot(w, v)
	along := v[0] + dot/(1+w[0])
	dst[0] = c.eta * (w[0]*v[0] + dot)
	for i := 1; i < len(w); i++ {
		dst[i] = c.eta * (v[i] + along*w[i])
	}
}

// Target implements Cone.
func (c *SecondOrder) Target(dst, lambda, u, v []float64, centre float64) {
	head := centre - u[0]*v[0] - tailDot(u, v)
	x0 := (lambda[0]*head + u[0]*tailDot(lambda, v) + v[0]*tailDot(lambda, u)) / (c.root * c.root)
	inverse := 1 / lambda[0]
	for i := 1; i < len(dst); i++ {
		dst[i] = -(u[0]*v[i]+v[0]*u[i]+x0*lambda[i])*inverse - lambda[i]
	}
	dst[0] = x0 - lambda[0]
}

// Recentre implements Cone.
func (c *SecondOrder) Recentre(target, lambda, u, v []float64, box Box) {
	head := u[0]*v[0] + tailDot(u, v)
	for i := 1; i < len(u); i++ {
		u[i] = u[0]*v[i] + v[0]*u[i]
	}
	t0, along := box.pullPair(head, math.Sqrt(tailDot(u, u)))
	x0, inverse := (lambda[0]*t0-along*tailDot(lambda, u))/(c.root*c.root), 1/lambda[0]
	target[0] += x0
	for i := 1; i < len(u); i++ {
		target[i] += (along*u[i] - x0*lambda[i]) * inverse
	}
}

// Reach implements Cone. It applies to v the hyperbolic rotation that takes λ
// to a multiple of e, and reads off the least eigenvalue.
func (c *SecondOrder) Reach(lambda, v []float64) float64 {
	head := (lambda[0]*v[0] - tailDot(lambda, v)) / c.root
	along := (head + v[0]) / (lambda[0] + c.root)
	var sum float64
	for i := 1; i < len(v); i++ {
		tail := v[i] - along*lambda[i]
		sum += tail * tail
	}
	return max(0, (math.Sqrt(sum)-head)/c.root)
}

// Pattern implements Cone.
func (c *SecondOrder) Pattern(visit func(i, j int)) {
	n := len(c.w)
	if n <= SmallSize {
		lowerTriangle(0, n, visit)
		return
	}
	visit(n, n)
	visit(n+1, n+1)
	for i := range n {
		visit(i, i)
		visit(n, i)
		visit(n+1, i)
	}
}

// lowerTriangle visits, row by row, that of the diagonal block from:to.
func lowerTriangle(from, to int, visit func(i, j int)) {
	for i := from; i < to; i++ {
		for j := from; j <= i; j++ {
			visit(i, j)
		}
	}
}

// Square implements Cone.
func (c *SecondOrder) Square(dst []float64) []float64 {
	if len(c.w) > SmallSize {
		return c.expand(dst)
	}
	scale, next := c.eta*c.eta, 0
	for i, wi := range c.w {
		for _, wj := range c.w[:i+1] {
			dst[next] = 2 * scale * wi * wj
			next++
		}
		dst[next-1] += scale
	}
	dst[0] -= 2 * scale
	return dst[next:]
}

// expand writes V² as η²(I + uuᵀ − vvᵀ). With ρ = w₀ + ‖w₁‖, u and v are its
// eigenvectors for η²ρ² and η²/ρ². Since ‖v‖ < 1 a KKT matrix stays
// quasi-definite, and unlike other splittings this one has no tiny diagonal
// entry, whose elimination would square the condition number.
func (c *SecondOrder) expand(dst []float64) []float64 {
	norm := math.Sqrt(tailDot(c.w, c.w))
	rho, scale := c.w[0]+norm, c.eta*c.eta
	u, v := c.eta*math.Sqrt(norm*rho), c.eta*math.Sqrt(norm/rho)
	dst[0], dst[1], dst[2], dst[3], dst[4] = 1, -1, scale, v, u
	if dst = dst[5:]; norm > 0 {
		u, v = u/norm, v/norm
	}
	for _, w := range c.w[1:] {
		dst[0], dst[1], dst[2] = scale, -v*w, u*w
		dst = dst[3:]
	}
	return dst
}
