package values

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

// operated applies a problem's Operator or ComplexOperator to each column of a signal. A product that fails is NaN.
func operated(p core.Problem, signal Block) Block {
	var rows int
	if p.Operator != nil {
		rows, _ = p.Operator.Dims()
	} else {
		rows, _ = p.ComplexOperator.Dims()
	}
	product := NaNs(rows, signal.Columns(), true)
	product.Joint = signal.Joint
	signal, _ = alike(signal, product)
	for c := range signal.Columns() {
		x := Block{Re: mat.Col(nil, c, signal.matrix(signal.Re)), Im: mat.Col(nil, c, signal.matrix(signal.Im))}
		if y := (Block{Re: make([]float64, rows), Im: make([]float64, rows)}); apply(p, y, x) == nil {
			product.SetColumn(c, y)
		}
	}
	return product
}

// apply sets y to Ax, for complex vectors.
func apply(p core.Problem, y, x Block) error {
	if p.Operator != nil {
		return errors.Join(p.Operator.Apply(y.Re, x.Re), p.Operator.Apply(y.Im, x.Im))
	}
	from, to := make([]complex128, len(x.Re)), make([]complex128, len(y.Re))
	for j := range from {
		from[j] = complex(x.Re[j], x.Im[j])
	}
	err := p.ComplexOperator.Apply(to, from)
	for i, v := range to {
		y.Re[i], y.Im[i] = real(v), imag(v)
	}
	return err
}
