package operator

import (
	"context"
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The compositions here keep their scratch: they allocate nothing when applied,
// and are not safe for concurrent use.

// Tightness returns the c for which AAᵀ = c·I is known to hold, or else 0.
func Tightness(a Operator) float64 {
	if t, ok := a.(interface{ Tightness() float64 }); ok {
		return t.Tightness()
	}
	return 0
}

// Operator returns s as an Operator.
func (s Square) Operator() Operator { return &inPlace{Square: s} }

type inPlace struct {
	Square
	scratch []float64 // made on first use: a chain has no need of it
}

func (s *inPlace) Dims() (rows, cols int)                    { return s.N, s.N }
func (s *inPlace) MulAdd(alpha float64, x, y []float64)      { s.add(s.Apply, alpha, x, y) }
func (s *inPlace) MulTransAdd(alpha float64, x, y []float64) { s.add(s.Adjoint, alpha, x, y) }

func (s *inPlace) add(apply func([]float64), alpha float64, x, y []float64) {
	s.scratch = append(s.scratch[:0], x[:s.N]...)
	apply(s.scratch)
	linalg.Axpy(alpha, s.scratch, y)
}

func (s *inPlace) Tightness() float64 {
	if s.Orthonormal {
		return 1
	}
	return 0
}

// Chain returns the product of its factors, of which the last is applied first.
func Chain(factors ...Operator) Operator {
	if len(factors) == 1 {
		return factors[0]
	}
	whole := new(chain)
	for _, f := range factors {
		if m, isMatrix := f.(Matrix); isMatrix && linalg.IsImplicit(m.stored) && !m.transposed {
			f = m.stored.(linalg.Implicit).Operator
		}
		if inner, isChain := f.(*chain); isChain { // one chain copies less than two
			whole.factors = append(whole.factors, inner.factors...)
		} else {
			whole.factors = append(whole.factors, f)
		}
	}
	return whole
}

type chain struct {
	factors []Operator
	scratch [2][]float64
}

func (c *chain) Dims() (rows, cols int) {
	rows, _ = c.factors[0].Dims()
	_, cols = c.factors[len(c.factors)-1].Dims()
	return rows, cols
}

func (c *chain) MulAdd(alpha float64, x, y []float64)      { c.add(false, alpha, x, y) }
func (c *chain) MulTransAdd(alpha float64, x, y []float64) { c.add(true, alpha, x, y) }

func (c *chain) add(adjoint bool, alpha float64, x, y []float64) {
	last, free := len(c.factors)-1, 0 // x is the caller's, or the scratch that is not free
	for i := range c.factors {
		f, mulAdd := c.factors[last-i], Operator.MulAdd
		if adjoint {
			f, mulAdd = c.factors[i], Operator.MulTransAdd
		}
		out, in := f.Dims()
		if adjoint {
			out, in = in, out
		}
		square, isSquare := f.(*inPlace)
		switch {
		case isSquare:
			if i == 0 {
				c.scratch[1] = append(c.scratch[1][:0], x[:in]...)
				x = c.scratch[1]
			}
			if adjoint {
				square.Adjoint(x)
			} else {
				square.Apply(x)
			}
		case i == last:
			mulAdd(f, alpha, x, y)
			return
		default:
			c.scratch[free] = linalg.Zeros(c.scratch[free], out)
			mulAdd(f, 1, x, c.scratch[free])
			x, free = c.scratch[free], 1-free
		}
	}
	linalg.Axpy(alpha, x, y)
}

func (c *chain) Tightness() float64 {
	product := 1.0
	for _, f := range c.factors {
		product *= Tightness(f)
	}
	return product
}

// Repeat returns I⊗a, which applies a to each of so many planes.
func Repeat(a Operator, copies int) Operator {
	if copies == 1 {
		return a
	}
	return repeated{a, copies}
}

type repeated struct {
	block  Operator
	copies int
}

func (r repeated) Dims() (rows, cols int) {
	rows, cols = r.block.Dims()
	return r.copies * rows, r.copies * cols
}

func (r repeated) MulAdd(alpha float64, x, y []float64) {
	m, n := r.block.Dims()
	for c := range r.copies {
		r.block.MulAdd(alpha, x[c*n:][:n], y[c*m:][:m])
	}
}

func (r repeated) MulTransAdd(alpha float64, x, y []float64) {
	m, n := r.block.Dims()
	for c := range r.copies {
		r.block.MulTransAdd(alpha, x[c*m:][:m], y[c*n:][:n])
	}
}

func (r repeated) Tightness() float64 { return Tightness(r.block) }

// AsComplex returns the map that gives a real vector of n entries an imaginary plane of zeros.
func AsComplex(n int) Operator { return asComplex(n) }

type asComplex int

func (n asComplex) Dims() (rows, cols int)                    { return 2 * int(n), int(n) }
func (n asComplex) MulAdd(alpha float64, x, y []float64)      { linalg.Axpy(alpha, x[:n], y) }
func (n asComplex) MulTransAdd(alpha float64, x, y []float64) { linalg.Axpy(alpha, x[:n], y) }

// Scaled returns alpha·a.
func Scaled(alpha float64, a Operator) Operator { return scaled{a, alpha} }

type scaled struct {
	Operator
	alpha float64
}

func (s scaled) MulAdd(alpha float64, x, y []float64) { s.Operator.MulAdd(alpha*s.alpha, x, y) }
func (s scaled) MulTransAdd(alpha float64, x, y []float64) {
	s.Operator.MulTransAdd(alpha*s.alpha, x, y)
}

// Norm returns about ‖a‖₂, and hardly less.
func Norm(ctx context.Context, a Operator) float64 {
	if c := Tightness(a); c > 0 {
		return math.Sqrt(c)
	}
	return linalg.OperatorNorm(a, func() bool { return ctx.Err() != nil })
}
