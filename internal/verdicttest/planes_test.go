package verdicttest

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

// shape writes out any problem as a real one with one right-hand side. Its x and y
// are planes, end to end: the real and then the imaginary part of each column in turn.
type shape struct {
	// A is m×cols, and x has n real unknowns.
	m, cols, n int
	// sides is the number of columns of y. xParts and yParts are 2 if complex, and else 1.
	sides, xParts, yParts int
}

// spelledOut returns p with the A and y that it implies, and its shape.
func spelledOut(p core.Problem) (core.Problem, shape) {
	s := shape{sides: max(p.Joint, 1), xParts: 1, yParts: 1}
	if p.AImag != nil || p.YImag != nil {
		if s.yParts = 2; !p.RealX {
			s.xParts = 2
		}
	}
	switch m := len(p.Y) / s.sides; {
	case p.A == nil && m > 0:
		p.A = mat.NewDiagDense(m, slices.Repeat([]float64{1}, m))
	case p.A == nil:
		cols := max(len(p.Lower), len(p.Upper))
		for _, row := range slices.Concat(rowsOf(p.B), rowsOf(p.Aeq)) {
			cols = len(row)
		}
		p.A, p.Y = mat.NewDense(1, cols, nil), make([]float64, s.sides)
	}
	s.m, s.cols = p.A.Dims()
	s.n = s.cols * s.sides * s.xParts
	return p, s
}

// planes reorders a matrix that is held row after row. A nil im is zero.
func (s shape) planes(re, im []float64, parts int) (v []float64) {
	if im == nil {
		im = make([]float64, len(re))
	}
	for side := range s.sides {
		for _, part := range [][]float64{re, im}[:parts] {
			for k := side; k < len(part); k += s.sides {
				v = append(v, part[k])
			}
		}
	}
	return v
}

// entry returns the effect of unknown j on measurement i.
func (s shape) entry(p *core.Problem, i, j int) float64 {
	yPlane, xPlane := i/s.m, j/s.cols
	switch yPart, xPart := yPlane%s.yParts, xPlane%s.xParts; {
	case yPlane/s.yParts != xPlane/s.xParts:
		return 0
	case yPart == xPart:
		return p.A.At(i%s.m, j%s.cols)
	case p.AImag == nil:
		return 0
	default:
		return float64(yPart-xPart) * p.AImag.At(i%s.m, j%s.cols)
	}
}

// eachPlane maps each plane of v, which has the given length.
func eachPlane(v vector, length int, f func(plane vector) vector) (mapped vector) {
	for plane := range slices.Chunk(v, length) {
		mapped = append(mapped, f(plane)...)
	}
	return mapped
}
