package operator

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func matrixOf(n int, apply func([]float64)) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for j := range n {
		column := make([]float64, n)
		column[j] = 1
		apply(column)
		m.SetCol(j, column)
	}
	return m
}

func TestTransforms(t *testing.T) {
	for n := 1; n <= 19; n++ {
		identity := matrixOf(n, func([]float64) {})
		for name, transform := range map[string]Square{"dct": unionOf("dct", n).Bases[0], "haar": unionOf("haar", n).Bases[0], "steps": unionOf("steps", n).Bases[0]} {
			phi := matrixOf(n, transform.Apply)
			if !mat.EqualApprox(phi.T(), matrixOf(n, transform.Adjoint), 1e-12) {
				t.Errorf("%s(%d): Adjoint is not the transpose", name, n)
			}
			var gram mat.Dense
			if gram.Mul(phi.T(), phi); name != "steps" && !mat.EqualApprox(&gram, identity, 1e-12) {
				t.Errorf("%s(%d) is not orthonormal", name, n)
			}
		}
	}
}

func TestDCTIsTheCosines(t *testing.T) {
	const n = 7
	phi := matrixOf(n, unionOf("dct", n).Bases[0].Apply)
	for i := range n {
		if want := math.Sqrt(2.0/n) * math.Cos(float64(2*i+1)*3*math.Pi/(2*n)); math.Abs(phi.At(i, 3)-want) > 1e-14 {
			t.Errorf("entry %d of column 3 is %g, want %g", i, phi.At(i, 3), want)
		}
	}
}
