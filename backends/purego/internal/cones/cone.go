// Package cones holds the algebra of the zero, nonnegative and second-order
// cones that an interior-point method needs.
//
// For a pair a, b inside a cone, the Nesterov–Todd scaling is the symmetric
// matrix V with V·b = V⁻¹·a = λ. Swapping a and b inverts V and keeps λ, so one
// set of operations serves for W, the scaling of (s, z), and for W⁻¹.
// u∘v is the cone's Jordan product, e its identity, and λ\ the inverse of λ∘.
package cones

// Cone is a cone, or a run of cones of one kind, with its current scaling.
type Cone interface {
	// Size returns the number of entries in a vector of the cone.
	Size() int
	// Degree returns eᵀe, the cone's weight in the duality measure.
	Degree() int

	// Scale computes V and λ, and reports whether a and b are inside the cone.
	Scale(a, b, lambda []float64) bool
	// Mul sets dst to V·v. They may be the same slice.
	Mul(dst, v []float64)
	// Target sets dst to λ\(centre·e − u∘v) − λ.
	Target(dst, lambda, u, v []float64, centre float64)
	// Recentre adds λ\t to target, where t is the change that brings the
	// eigenvalues of u∘v into the box. It may overwrite u.
	Recentre(target, lambda, u, v []float64, box Box)
	// Reach returns the least t ≥ 0 with t·λ + v in the cone: one over the
	// longest step from λ along v.
	Reach(lambda, v []float64) float64

	// Pattern visits the entries (i, j), i ≥ j, that represent V². Indices from
	// Size up are auxiliary: there V² is the Schur complement of the entries,
	// and the two auxiliary pivots are 1 and −1.
	Pattern(visit func(i, j int))
	// Square writes the values of those entries to dst, and returns the rest of dst.
	Square(dst []float64) []float64
}

// Box is the range in which the products of s and z count as well centred.
type Box struct{ Low, High float64 }

// Pull returns the change that brings x into the box. A large x blocks no step,
// so it is pulled down by High at most.
func (b Box) Pull(x float64) float64 {
	switch {
	case x < b.Low:
		return b.Low - x
	case x > 2*b.High:
		return -b.High
	case x > b.High:
		return b.High - x
	}
	return 0
}

// pullPair is Pull on both eigenvalues head ± norm of (head, tail). The change
// is (t0, along·tail).
func (b Box) pullPair(head, norm float64) (t0, along float64) {
	upper, lower := b.Pull(head+norm), b.Pull(head-norm)
	if upper != lower {
		along = (upper - lower) / (2 * norm)
	}
	return (upper + lower) / 2, along
}

// Product is a product of cones. Its methods are those of Cone.
type Product struct {
	parts        []part
	size, degree int
}

type part struct {
	Cone
	from, to int
}

func (p *part) of(v []float64) []float64 { return v[p.from:p.to] }

// Add appends a cone, unless it is empty.
func (p *Product) Add(c Cone) {
	if size := c.Size(); size > 0 {
		p.parts = append(p.parts, part{c, p.size, p.size + size})
		p.size, p.degree = p.size+size, p.degree+c.Degree()
	}
}

// Size implements Cone.
func (p *Product) Size() int { return p.size }

// Degree implements Cone.
func (p *Product) Degree() int { return p.degree }

// Scale implements Cone.
func (p *Product) Scale(a, b, lambda []float64) bool {
	for _, c := range p.parts {
		if !c.Scale(c.of(a), c.of(b), c.of(lambda)) {
			return false
		}
	}
	return true
}

// Mul implements Cone.
func (p *Product) Mul(dst, v []float64) {
	for _, c := range p.parts {
		c.Mul(c.of(dst), c.of(v))
	}
}

// Target implements Cone.
func (p *Product) Target(dst, lambda, u, v []float64, centre float64) {
	for _, c := range p.parts {
		c.Target(c.of(dst), c.of(lambda), c.of(u), c.of(v), centre)
	}
}

// Recentre implements Cone.
func (p *Product) Recentre(target, lambda, u, v []float64, box Box) {
	for _, c := range p.parts {
		c.Recentre(c.of(target), c.of(lambda), c.of(u), c.of(v), box)
	}
}

// Reach implements Cone.
func (p *Product) Reach(lambda, v []float64) float64 {
	var reach float64
	for _, c := range p.parts {
		reach = max(reach, c.Reach(c.of(lambda), c.of(v)))
	}
	return reach
}

// Pattern implements Cone. The parts' auxiliary pairs follow one another.
func (p *Product) Pattern(visit func(i, j int)) {
	var c part
	auxiliary, end := p.size, p.size
	index := func(i int) int {
		if i += c.from; i >= c.to {
			i += auxiliary - c.to
			end = max(end, i+1)
		}
		return i
	}
	shifted := func(i, j int) { visit(index(i), index(j)) }
	for _, c = range p.parts {
		c.Pattern(shifted)
		auxiliary = end
	}
}

// Square implements Cone.
func (p *Product) Square(dst []float64) []float64 {
	for _, c := range p.parts {
		dst = c.Square(dst)
	}
	return dst
}
