// Package values holds the entries of an x, a y or a signal, which may be complex
// and may have several columns, and gives them the forms that results take.
package values

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// Block is a vector, or a matrix that is held row after row.
type Block struct {
	// Re is nil if there are no values, and Im if they are real.
	Re, Im []float64
	// Joint is the number of columns of a matrix, and 0 for a vector.
	Joint int
}

// NaNs returns a matrix whose columns are yet to be set.
func NaNs(rows, columns int, isComplex bool) Block {
	b := Block{Re: slices.Repeat([]float64{math.NaN()}, rows*columns), Joint: columns}
	if isComplex {
		b.Im = slices.Clone(b.Re)
	}
	return b
}

// Floats returns labels as a file holds them.
func Floats(labels []int) []float64 {
	numbers := make([]float64, len(labels))
	for k, label := range labels {
		numbers[k] = float64(label)
	}
	return numbers
}

// X returns a result's x.
func X(r *core.Result) Block { return Block{r.X, r.XImag, r.Joint} }

// Signal returns a result's signal.
func Signal(r *core.Result) Block { return Block{r.Signal, r.SignalImag, r.Joint} }

// Y returns a problem's measurements, with imaginary parts if either they or A have any.
func Y(p core.Problem) Block {
	y := Block{p.Y, p.YImag, p.Joint}
	if y.Im == nil && HasComplexA(p) {
		y.Im = make([]float64, len(y.Re))
	}
	return y
}

// Intercept returns the one row that a result adds to each row of Ax. It has no values if p has no intercept.
func Intercept(p core.Problem, r *core.Result) Block {
	switch {
	case !p.Intercept || r.X == nil:
		return Block{}
	case r.Joint > 0:
		return Block{r.Intercepts, r.InterceptsImag, r.Joint}
	case HasComplexA(p) || p.YImag != nil || r.InterceptImag != 0:
		return Block{Re: []float64{r.Intercept}, Im: []float64{r.InterceptImag}}
	}
	return Block{Re: []float64{r.Intercept}}
}

// HasComplexA reports whether a problem's A, or the measure in its place, is complex.
func HasComplexA(p core.Problem) bool {
	return p.AImag != nil || p.ComplexOperator != nil || p.KernelImag != nil || p.Measure == core.FourierMeasure
}

// Bases returns the names in a union of bases. One basis has one, and no basis none.
func Bases(basis core.Basis) []string {
	if basis == "" {
		return nil
	}
	return strings.Split(string(basis), "+")
}

// HasFourierBasis reports whether a problem has the basis that makes x complex for real data too.
func HasFourierBasis(p core.Problem) bool {
	return slices.Contains(Bases(p.Basis), string(core.Fourier))
}

// ImageShape returns the rows and columns of a problem's image, or nil if it has none.
func ImageShape(p core.Problem) []int {
	if len(p.Shape) < 2 {
		return nil
	}
	return p.Shape
}

// Counted returns the noun for one of what a problem counts.
func Counted(p core.Problem) string {
	switch {
	case p.Groups != nil:
		return "group"
	case p.Joint > 0:
		return "nonzero row"
	}
	return "nonzero"
}

// Columns returns the number of columns, which is 1 for a vector.
func (b Block) Columns() int { return max(b.Joint, 1) }

// Rows returns the number of rows.
func (b Block) Rows() int { return len(b.Re) / b.Columns() }

// IsPlain reports whether each row is one real number.
func (b Block) IsPlain() bool { return b.Im == nil && b.Columns() == 1 }

// Shaped returns a vector as a matrix of the given shape, without copying, if it has that many entries.
func (b Block) Shaped(shape []int) Block {
	if len(shape) == 2 && len(b.Re) == shape[0]*shape[1] {
		b.Joint = shape[1]
	}
	return b
}

// Moduli returns the size of each entry of a complex block, and the entries themselves of a real one.
func (b Block) Moduli() []float64 {
	if b.Im == nil {
		return b.Re
	}
	moduli := make([]float64, len(b.Re))
	for k := range moduli {
		moduli[k] = math.Hypot(b.Re[k], b.Im[k])
	}
	return moduli
}

// Stacked returns a copy of the real parts, followed by any imaginary parts.
func (b Block) Stacked() []float64 { return slices.Concat(b.Re, b.Im) }

// Row returns row i, without copying.
func (b Block) Row(i int) Block { return b.Slice(i, i+1) }

// Slice returns the rows from one up to another, without copying.
func (b Block) Slice(from, to int) Block {
	from, to = from*b.Columns(), to*b.Columns()
	if b.Re = b.Re[from:to]; b.Im != nil {
		b.Im = b.Im[from:to]
	}
	return b
}

// SetColumn puts all the values of another block into column c, row after row.
func (b Block) SetColumn(c int, from Block) {
	for k, v := range from.Re {
		b.Re[k*b.Columns()+c] = v
	}
	for k, v := range from.Im {
		b.Im[k*b.Columns()+c] = v
	}
}

// Pick returns a copy of the listed rows.
func (b Block) Pick(rows []int) Block {
	picked := Block{Joint: b.Joint}
	if picked.Re = slices.Grow(picked.Re, len(rows)*b.Columns()); b.Im != nil {
		picked.Im = slices.Grow(picked.Im, len(rows)*b.Columns())
	}
	for _, i := range rows {
		row := b.Row(i)
		picked.Re, picked.Im = append(picked.Re, row.Re...), append(picked.Im, row.Im...)
	}
	return picked
}

// Above returns a copy with the rows of another block under it. It is complex if either is.
func (b Block) Above(under Block) Block {
	b, under = alike(b, under)
	return Block{slices.Concat(b.Re, under.Re), slices.Concat(b.Im, under.Im), b.Joint}
}

// Beside returns a matrix of the block's columns, and then another's. It is complex if either is.
func (b Block) Beside(right Block) Block {
	b, right = alike(b, right)
	both := Block{Joint: b.Columns() + right.Columns()}
	for i := range b.Rows() {
		for _, row := range [...]Block{b.Row(i), right.Row(i)} {
			both.Re, both.Im = append(both.Re, row.Re...), append(both.Im, row.Im...)
		}
	}
	return both
}

// alike gives a real block imaginary parts of 0, if the other has any.
func alike(a, b Block) (Block, Block) {
	if a.Im == nil && b.Im != nil {
		a.Im = make([]float64, len(a.Re))
	} else if b.Im == nil && a.Im != nil {
		b.Im = make([]float64, len(b.Re))
	}
	return a, b
}

// Norm returns the Frobenius norm.
func (b Block) Norm() float64 { return math.Hypot(floats.Norm(b.Re, 2), floats.Norm(b.Im, 2)) }

// Distance returns the Frobenius norm of the difference.
func Distance(a, b Block) float64 {
	a, b = alike(a, b)
	return math.Hypot(floats.Distance(a.Re, b.Re, 2), floats.Distance(a.Im, b.Im, 2))
}

// Over returns a copy in which each row is divided by its sigma. A nil sigma changes nothing.
func (b Block) Over(sigma []float64) Block {
	b.Re, b.Im = slices.Clone(b.Re), slices.Clone(b.Im)
	for _, part := range [][]float64{b.Re, b.Im} {
		for k := 0; k < len(part) && sigma != nil; k++ {
			part[k] /= sigma[k/b.Columns()]
		}
	}
	return b
}

// Plus returns a copy with a row added to each row. A row without values adds nothing.
func (b Block) Plus(row Block) Block {
	if b = b.Over(nil); row.Re == nil {
		return b
	}
	b, row = alike(b, row)
	for i := range b.Rows() {
		floats.Add(b.Row(i).Re, row.Re)
		floats.Add(b.Row(i).Im, row.Im)
	}
	return b
}

// Components returns the real vectors that make up the block: for each column its real part, and then any imaginary part.
func (b Block) Components() (components [][]float64) {
	for c := range b.Columns() {
		for _, part := range [][]float64{b.Re, b.Im} {
			if part != nil {
				components = append(components, mat.Col(nil, c, b.matrix(part)))
			}
		}
	}
	return components
}

func (b Block) matrix(part []float64) *mat.Dense { return mat.NewDense(b.Rows(), b.Columns(), part) }

// Format writes the value at position k to so many digits, a complex one as in 1.5-2i.
func (b Block) Format(k, digits int) string {
	if b.Im == nil {
		return fmt.Sprintf("%.*g", digits, b.Re[k])
	}
	return fmt.Sprintf("%.*g%+.*gi", digits, b.Re[k], digits, b.Im[k])
}

// JSON returns the real and the imaginary parts: each a list of numbers, a list of rows, or nil.
func (b Block) JSON() (re, im any) {
	shape := func(part []float64) any {
		switch {
		case part == nil:
			return nil
		case b.Joint == 0:
			return part
		}
		return slices.Collect(slices.Chunk(part, b.Joint))
	}
	return shape(b.Re), shape(b.Im)
}

// Variable returns the block for a file, as a vector or a matrix.
func (b Block) Variable(name string) files.Variable {
	if b.Joint == 0 {
		return files.Vector(name, b.Re, b.Im)
	}
	v := files.Variable{Name: name, Value: b.matrix(b.Re)}
	if b.Im != nil {
		v.Imag = b.matrix(b.Im)
	}
	return v
}
