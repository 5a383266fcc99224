package operator

import (
	"fmt"

	"github.com/sparsecone/sparsecone/internal/transform"
)

// Sampling returns the operator that picks the given entries, counted from 0, of a
// vector of n. An entry may come more than once. The list is not copied.
func Sampling(n int, entries []int) (Operator, error) {
	s, seen := &sampling{n: n, entries: entries, tightness: 1}, make([]bool, n)
	for k, i := range entries {
		if i < 0 || i >= n {
			return nil, fmt.Errorf("sample %d is entry %d of a signal of %d", k+1, i+1, n)
		}
		if seen[i] {
			s.tightness = 0
		}
		seen[i] = true
	}
	return s, nil
}

type sampling struct {
	n         int
	entries   []int
	tightness float64
}

func (s *sampling) Dims() (rows, cols int) { return len(s.entries), s.n }
func (s *sampling) Tightness() float64     { return s.tightness }

func (s *sampling) MulAdd(alpha float64, x, y []float64) {
	for k, i := range s.entries {
		y[k] += alpha * x[i]
	}
}

func (s *sampling) MulTransAdd(alpha float64, x, y []float64) {
	for k, i := range s.entries {
		y[i] += alpha * x[k]
	}
}

// Convolution returns x ↦ kernel∗x on the domain's planes, and the shape of the
// result. That has two planes if the signal or the kernel is complex.
func (d Domain) Convolution(kernel transform.Kernel, mode transform.Mode) (Operator, Shape, error) {
	k := kernel.Shape
	switch {
	case min(d.Rows, d.Cols, k.Rows, k.Cols) < 1:
		return nil, Shape{}, fmt.Errorf("cannot convolve %d×%d samples with a kernel of %d×%d", d.Rows, d.Cols, k.Rows, k.Cols)
	case len(kernel.Re) != k.Len() || kernel.Im != nil && len(kernel.Im) != k.Len():
		return nil, Shape{}, fmt.Errorf("a kernel of %d×%d has %d real and %d imaginary parts", k.Rows, k.Cols, len(kernel.Re), len(kernel.Im))
	case mode < transform.Full || mode > transform.Circular:
		return nil, Shape{}, fmt.Errorf("unknown mode of convolution %d", mode)
	}
	c := transform.NewConvolution(d.Shape, kernel, mode, d.Threads)
	switch {
	case kernel.Im == nil:
		return Repeat(c, d.Planes()), c.Shape(), nil
	case d.Complex:
		return c, c.Shape(), nil
	}
	return Chain(c, AsComplex(d.Len())), c.Shape(), nil
}
