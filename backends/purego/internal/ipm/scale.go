package ipm

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	ruizPasses = 10
	// scaleLimit bounds the factors, so that their products stay far from overflow.
	scaleLimit = 0x1p100
	// blockSpread is how far from 1 the norms of the dense block's columns may
	// be before it is worth a scaled copy.
	blockSpread = 64
	// evenNorm is how far from 1 a norm may be before a power of two would bring it nearer.
	evenNorm = 2
	// Between these, a number's nearest power of two and its reciprocal are finite.
	leastNormal, mostUnit = 0x1p-1022, 0x1p1000
)

// scaled is the program that the iteration sees, with the matrix
// diag(b.scale)·A·diag(c.scale). Every factor is a power of two, so scaling
// rounds nothing.
type scaled struct {
	layout *kkt.Layout
	a      *kkt.Matrix
	b, c   side
	// bounds lists the entries of a that are alone in a nonnegative row.
	bounds []int32
	// startS is the first iterate's s, as a multiple of the cones' identity in
	// each cone's first row. Its z is the reciprocal.
	startS []float64
}

func newScaled(mem *arena.Arena, p *conic.Program) *scaled {
	layout := kkt.NewLayout(mem, p)
	m, n := len(p.B), len(p.C)
	s := &scaled{
		layout: layout, a: kkt.NewMatrix(mem, p, layout),
		b: newSide(mem, m), c: newSide(mem, n), startS: arena.Make[float64](mem, m),
	}
	for k, i := range p.Sparse.RowIdx {
		if i >= p.Cones.Zero && i < p.Cones.Zero+p.Cones.Nonnegative && s.a.IsBound(int(layout.Row[i])) {
			s.bounds = append(s.bounds, int32(k))
		}
	}
	if s.a.Block != nil {
		s.scaleBlock(s.a.Block)
	}
	return s
}

// scaleBlock fixes the scales of the block's rows and columns for good. A block
// that is reasonably scaled already, as core's are, stays shared and untouched.
func (s *scaled) scaleBlock(b *kkt.Block) {
	short, long := b.Rows.Of(s.b.scale), b.Cols.Of(s.c.scale)
	if b.Transposed {
		short, long = long, short
	}
	if balanced(b.Dense) {
		return
	}
	b.Dense.Data = slices.Clone(b.Dense.Data)
	shortStep, longStep := make([]float64, len(short)), make([]float64, len(long))
	for range ruizPasses {
		clear(shortStep)
		for j := range long {
			longStep[j] = linalg.NormInf(b.Dense.Col(j))
			for i, v := range b.Dense.Col(j) {
				shortStep[i] = max(shortStep[i], math.Abs(v))
			}
		}
		if movedShort, movedLong := rescale(short, shortStep), rescale(long, longStep); !movedShort && !movedLong {
			return
		}
		for j, step := range longStep {
			column := b.Dense.Col(j)
			for i := range column {
				column[i] *= step * shortStep[i]
			}
		}
	}
}

// balanced reports whether every column of d is zero or has a norm near 1, and
// no row is negligible.
func balanced(d linalg.Dense) bool {
	for j := range d.Cols {
		if norm := linalg.Norm(d.Col(j)); norm > blockSpread || norm != 0 && norm*blockSpread*blockSpread < 1 {
			return false
		}
	}
	for i := range d.Rows {
		largest := 0.0
		for j := 0; j < d.Cols && largest*blockSpread*blockSpread < 1; j++ {
			largest = max(largest, math.Abs(d.Col(j)[i]))
		}
		if largest != 0 && largest*blockSpread*blockSpread < 1 {
			return false
		}
	}
	return true
}

// loadMatrix equilibrates the sparse part by Ruiz's method, which divides rows
// and columns by the square roots of their largest entries until all are near 1.
// It starts afresh, so the result does not depend on earlier values.
func (s *scaled) loadMatrix(values []float64) {
	var fixedRows, fixedCols conic.Span
	if b := s.a.Block; b != nil {
		fixedRows, fixedCols = b.Rows, b.Cols
	}
	fill(s.b.scale[:fixedRows.Start], 1)
	fill(s.b.scale[fixedRows.End():], 1)
	fill(s.c.scale[:fixedCols.Start], 1)
	fill(s.c.scale[fixedCols.End():], 1)
	rowMax, colMax := s.b.weight, s.c.weight // Scratch, until loadVectors.
	for pass := 0; ; pass++ {
		clear(rowMax)
		clear(colMax)
		for k := range s.a.Entries {
			e := &s.a.Entries[k]
			e.Value = values[k] * s.b.scale[e.Row] * s.c.scale[e.Col]
			size := math.Abs(e.Value)
			rowMax[e.Row], colMax[e.Col] = max(rowMax[e.Row], size), max(colMax[e.Col], size)
		}
		if pass == ruizPasses {
			break
		}
		clear(fixedRows.Of(rowMax))
		clear(fixedCols.Of(colMax))
		for _, cone := range s.layout.SecondOrder { // Only a common factor preserves a cone.
			fill(cone.Of(rowMax), slices.Max(cone.Of(rowMax)))
		}
		if movedRows, movedCols := rescale(s.b.scale, rowMax), rescale(s.c.scale, colMax); !movedRows && !movedCols {
			break
		}
	}
}

// rescale replaces each norm by a power of two near 1/√norm, multiplies the
// scales by those, and reports whether any changed.
func rescale(scales, norms []float64) (moved bool) {
	for i, norm := range norms {
		norms[i] = 1
		if norm != 0 && (norm < 1.0/evenNorm || norm > evenNorm) {
			step := 1 / powerOfTwo(math.Sqrt(norm))
			if next := scales[i] * step; next <= scaleLimit && next >= 1/scaleLimit {
				norms[i], scales[i], moved = step, next, true
			}
		}
	}
	return moved
}

// primal undoes the order and the matrix's scaling in x and s, and multiplies by factor.
func (s *scaled) primal(scaledX, scaledSlack []float64, factor float64) (x, slack []float64) {
	x, slack = make([]float64, s.a.Cols), make([]float64, s.a.Rows)
	for j := range x {
		x[j] = scaledX[j] * s.c.scale[j] * factor
	}
	for i, row := range s.layout.Row {
		slack[i] = scaledSlack[row] / s.b.scale[row] * factor
	}
	return x, slack
}

// dual is primal for z.
func (s *scaled) dual(scaledZ []float64, factor float64) []float64 {
	z := make([]float64, s.a.Rows)
	for i, row := range s.layout.Row {
		z[i] = scaledZ[row] * s.b.scale[row] * factor
	}
	return z
}

// powerOfTwo returns the power of two nearest to x, or 1 if x is zero or subnormal.
func powerOfTwo(x float64) float64 {
	if x < leastNormal {
		return 1
	}
	_, exponent := math.Frexp(min(x, mostUnit) * math.Sqrt2)
	return math.Ldexp(1, exponent-1)
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}
