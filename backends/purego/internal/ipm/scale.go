package ipm

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	ruizPasses = 10
	// blockSpread is how far from 1 the norms of the dense block's columns may
	// be before it is worth a scaled copy.
	blockSpread = 64
)

// scaled is the program that the iteration sees: the matrix is diag(row)·A·diag(col),
// and b and c are scaled to match and then divided by unitB and unitC. Every
// factor is a power of two, so scaling rounds nothing.
type scaled struct {
	layout       *kkt.Layout
	a            *kkt.Matrix
	b, c         []float64
	row, col     []float64
	unitB, unitC float64
	// overRow and overCol turn residuals back into the program's units, in
	// which normB and normC are ‖b‖∞ and ‖c‖∞.
	overRow, overCol []float64
	normB, normC     float64
}

func newScaled(p *conic.Program) *scaled {
	layout := kkt.NewLayout(p)
	m, n := len(p.B), len(p.C)
	s := &scaled{
		layout: layout, a: kkt.NewMatrix(p, layout),
		b: make([]float64, m), row: make([]float64, m), overRow: make([]float64, m),
		c: make([]float64, n), col: make([]float64, n), overCol: make([]float64, n),
	}
	fill(s.row, 1)
	fill(s.col, 1)
	if s.a.Block != nil {
		s.scaleBlock(s.a.Block)
	}
	return s
}

// scaleBlock fixes the scales of the block's rows and columns for good. A block
// that is reasonably scaled already, as core's are, stays shared and untouched.
func (s *scaled) scaleBlock(b *kkt.Block) {
	short, long := b.Rows.Of(s.row), b.Cols.Of(s.col)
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
	fill(s.row[:fixedRows.Start], 1)
	fill(s.row[fixedRows.End():], 1)
	fill(s.col[:fixedCols.Start], 1)
	fill(s.col[fixedCols.End():], 1)
	rowMax, colMax := s.overRow, s.overCol
	for pass := 0; ; pass++ {
		clear(rowMax)
		clear(colMax)
		for k := range s.a.Entries {
			e := &s.a.Entries[k]
			e.Value = values[k] * s.row[e.Row] * s.col[e.Col]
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
		if movedRows, movedCols := rescale(s.row, rowMax), rescale(s.col, colMax); !movedRows && !movedCols {
			break
		}
	}
	for i, v := range s.row {
		s.overRow[i] = 1 / v
	}
	for j, v := range s.col {
		s.overCol[j] = 1 / v
	}
}

// rescale replaces each norm by a power of two near 1/√norm, multiplies the
// scales by those, and reports whether any changed.
func rescale(scales, norms []float64) (moved bool) {
	for i, norm := range norms {
		norms[i] = 1
		if norm != 0 && (norm < 0.5 || norm > 2) {
			step := 1 / powerOfTwo(math.Sqrt(norm))
			if next := scales[i] * step; next <= ScaleLimit && next >= 1/ScaleLimit {
				norms[i], scales[i], moved = step, next, true
			}
		}
	}
	return moved
}

// loadVectors scales b and c.
func (s *scaled) loadVectors(b, c []float64) {
	for i, v := range b {
		row := s.layout.Row[i]
		s.b[row] = v * s.row[row]
	}
	for j, v := range c {
		s.c[j] = v * s.col[j]
	}
	s.normB, s.normC = linalg.NormInf(b), linalg.NormInf(c)
	s.unitB, s.unitC = powerOfTwo(linalg.NormInf(s.b)), powerOfTwo(linalg.NormInf(s.c))
	linalg.Scale(1/s.unitB, s.b)
	linalg.Scale(1/s.unitC, s.c)
}

// primal returns x and s in the program's order and units, times factor.
func (s *scaled) primal(v *kkt.Vector, factor float64) (x, slack []float64) {
	x, slack = make([]float64, len(v.X)), make([]float64, len(v.S))
	factor *= s.unitB
	for j := range x {
		x[j] = v.X[j] * s.col[j] * factor
	}
	for i, row := range s.layout.Row {
		slack[i] = v.S[row] * s.overRow[row] * factor
	}
	return x, slack
}

// dual returns z in the program's order and units, times factor.
func (s *scaled) dual(v *kkt.Vector, factor float64) []float64 {
	z := make([]float64, len(v.Z))
	for i, row := range s.layout.Row {
		z[i] = v.Z[row] * s.row[row] * s.unitC * factor
	}
	return z
}

// powerOfTwo returns the power of two nearest to x, or 1 if x is zero or subnormal.
func powerOfTwo(x float64) float64 {
	if x < 0x1p-1022 {
		return 1
	}
	_, exponent := math.Frexp(min(x, 0x1p1000) * math.Sqrt2)
	return math.Ldexp(1, exponent-1)
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}
