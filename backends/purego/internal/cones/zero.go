package cones

// Zero is the cone {0} of the given size, whose dual is free. Its V and λ are zero.
type Zero int

// Size implements Cone.
func (z Zero) Size() int { return int(z) }

// Degree implements Cone.
func (Zero) Degree() int { return 0 }

// Scale implements Cone.
func (Zero) Scale(_, _, lambda []float64) bool {
	clear(lambda)
	return true
}

// Mul implements Cone.
func (Zero) Mul(dst, _ []float64) { clear(dst) }

// Target implements Cone.
func (Zero) Target(dst, _, _, _ []float64, _ float64) { clear(dst) }

// Recentre implements Cone.
func (Zero) Recentre(_, _, _, _ []float64, _ Box) {}

// Reach implements Cone.
func (Zero) Reach(_, _ []float64) float64 { return 0 }

// Pattern implements Cone.
func (Zero) Pattern(func(i, j int)) {}

// Square implements Cone.
func (Zero) Square(dst []float64) []float64 { return dst }
