package linalg

import (
	"math"
	"math/rand/v2"
)

// Implicit is a Matrix that is not stored. Each of its columns costs a whole product.
type Implicit struct{ Operator }

// IsImplicit reports whether a is an Implicit.
func IsImplicit(a Matrix) bool { _, is := a.(Implicit); return is }

func (a Implicit) unit(j int) []float64 {
	_, n := a.Dims()
	unit := make([]float64, n)
	unit[j] = 1
	return unit
}

// ColAxpy implements Matrix. It allocates.
func (a Implicit) ColAxpy(j int, alpha float64, y []float64) { a.MulAdd(alpha, a.unit(j), y) }

// ColDot implements Matrix. It allocates.
func (a Implicit) ColDot(j int, x []float64) float64 {
	m, _ := a.Dims()
	column := make([]float64, m)
	a.ColAxpy(j, 1, column)
	return Dot(column, x)
}

// Stored implements Matrix, with the cost of a product with a fast transform.
func (a Implicit) Stored() int { m, n := a.Dims(); return 50 * (m + n) }

// Gaussians allocates n standard normal numbers.
func Gaussians(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// OperatorNorm returns about ‖a‖₂, and hardly less, by the power method, until stop says so. It allocates.
func OperatorNorm(a Operator, stop func() bool) float64 {
	// Where the spectrum is continuous, k steps fall short by about 1/4k.
	const steps, margin = 20, 1.04
	m, n := a.Dims()
	y, x, norm := Gaussians(rand.New(rand.NewPCG(1, 1)), m), make([]float64, n), 0.0
	for step := 0; step < steps && !stop(); step++ {
		clear(x)
		a.MulTransAdd(1/Norm(y), y, x)
		if Norm(x) == 0 {
			return 0
		}
		clear(y)
		a.MulAdd(1/Norm(x), x, y)
		before := norm
		if norm = Norm(y); math.Abs(norm-before) <= 1e-10*norm {
			return norm
		}
	}
	return margin * norm
}
