package values

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

// Measured returns what A measures: the signal if there is a basis, and else x.
func Measured(r *core.Result) Block {
	if r.Signal != nil {
		return Signal(r)
	}
	return X(r)
}

// Fitted returns a result's prediction of y.
func Fitted(p core.Problem, r *core.Result) Block { return Times(p, Measured(r)).Plus(Intercept(p, r)) }

// Times returns Ax, which is complex if p's measurements are. Without an A it is p's samples of x, or of its measure.
func Times(p core.Problem, x Block) Block {
	if p.A == nil && p.AImag == nil {
		if x = measure(p, x); p.Samples != nil {
			x = x.Pick(p.Samples)
		}
		if !HasComplexA(p) && p.YImag == nil {
			x.Im = nil
		} else if x.Im == nil {
			x.Im = make([]float64, len(x.Re))
		}
		return x
	}
	product := Y(p).Over(nil)
	clear(product.Re)
	clear(product.Im)
	columns := x.Columns()
	addProduct(product.Re, 1, p.A, x.Re, columns)
	addProduct(product.Re, -1, p.AImag, x.Im, columns)
	addProduct(product.Im, 1, p.A, x.Im, columns)
	addProduct(product.Im, 1, p.AImag, x.Re, columns)
	return product
}

// addProduct adds sign·a·x to sum, unless a or x is nil.
func addProduct(sum []float64, sign float64, a mat.Matrix, x []float64, columns int) {
	if a == nil || x == nil {
		return
	}
	add := func(i, j int, v float64) {
		floats.AddScaled(sum[i*columns:(i+1)*columns], sign*v, x[j*columns:(j+1)*columns])
	}
	if sparse, ok := a.(mat.NonZeroDoer); ok {
		sparse.DoNonZero(add)
		return
	}
	m, n := a.Dims()
	for j := range n {
		if floats.Norm(x[j*columns:(j+1)*columns], 1) == 0 {
			continue
		}
		for i := range m {
			add(i, j, a.At(i, j))
		}
	}
}
