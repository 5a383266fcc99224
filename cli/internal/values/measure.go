package values

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/transform"
)

var modes = map[core.Mode]transform.Mode{core.Full: transform.Full, core.Same: transform.Same, core.Circular: transform.Circular}

// measure applies a problem's Measure to each column of a signal, and gives complex numbers. Core has accepted the problem.
func measure(p core.Problem, signal Block) Block {
	if p.Operator != nil || p.ComplexOperator != nil {
		return operated(p, signal)
	}
	if p.Measure == "" {
		return signal
	}
	d := domain(p, signal.Rows())
	if p.Measure == core.FourierMeasure {
		return signal.mapColumns(d.DFT(p.Centred).Operator())
	}
	kernel := transform.Kernel{Re: entries(p.Kernel), Im: entries(p.KernelImag)}
	kernel.Shape.Rows, kernel.Shape.Cols = p.Kernel.Dims()
	convolution, _, err := d.Convolution(kernel, modes[cmp.Or(p.Mode, core.Full)])
	if err != nil {
		panic(err)
	}
	return signal.mapColumns(convolution)
}

// ZeroFilled returns the image whose DFT is a problem's y on the samples, and 0 elsewhere.
func ZeroFilled(p core.Problem) Block {
	d, y := domain(p, 0), Y(p)
	planes, n := make([]float64, 2*d.Len()), d.Len()
	for k := range y.Re {
		i := k
		if p.Samples != nil {
			i = p.Samples[k]
		}
		planes[i], planes[n+i] = y.Re[k], y.Im[k]
	}
	d.DFT(p.Centred).Adjoint(planes)
	return Block{Re: planes[:n], Im: planes[n:]}
}

// domain is that of the problem's image, or else of a signal of length n. It is always complex.
func domain(p core.Problem, n int) operator.Domain {
	d := operator.Domain{Shape: operator.Shape{Rows: n, Cols: 1}, Complex: true}
	if shape := ImageShape(p); shape != nil {
		d.Shape = operator.Shape{Rows: shape[0], Cols: shape[1]}
	}
	return d
}

// mapColumns applies to each column an operator on real parts followed by imaginary ones.
func (b Block) mapColumns(a operator.Operator) Block {
	rows, cols := a.Dims()
	mapped := Block{make([]float64, rows/2*b.Columns()), make([]float64, rows/2*b.Columns()), b.Joint}
	from, to := make([]float64, cols), make([]float64, rows)
	for c := range b.Columns() {
		if mat.Col(from[:cols/2], c, b.matrix(b.Re)); b.Im != nil {
			mat.Col(from[cols/2:], c, b.matrix(b.Im))
		}
		clear(to)
		a.MulAdd(1, from, to)
		mapped.SetColumn(c, Block{Re: to[:rows/2], Im: to[rows/2:]})
	}
	return mapped
}

// entries returns those of m row after row, or nil for a nil m.
func entries(m mat.Matrix) []float64 {
	if m == nil {
		return nil
	}
	return mat.DenseCopyOf(m).RawMatrix().Data
}

// IsFirstOrder reports whether a result's relaxations were solved without storing A.
func IsFirstOrder(r *core.Result) bool {
	return len(r.Iterations) > 0 && r.Iterations[0].Path == "first-order"
}
