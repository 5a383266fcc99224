// Package normal brings a user's problem into the normal form of region.Set,
// and carries points and multipliers back. It changes units and removes
// redundancy, and is the only place that knows both sets of units.
package normal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/region"
)

// tiny is the norm under which a column counts as zero: its square would underflow.
const tiny = 1e-150

// Form is the normal form of an Input. It is never changed once built.
type Form struct {
	Input
	// ColumnScale holds what each column of the model was divided by.
	ColumnScale []float64
	// means holds what the intercepts took from each column of the block of AΦ, on each of its planes.
	means [][]float64
	gross []float64

	constraints
	// a has the scaled columns, and b the rows of constraints.general.
	// If A is not stored, a is nil, and b is on the signal if signalRows is set.
	a, b     linalg.Matrix
	rowsNorm float64
}

// New returns the normal form of in. It fails only if ctx ends.
func New(ctx context.Context, in Input) (*Form, error) {
	if in.Unstored {
		return newUnstored(ctx, in)
	}
	block, copies := in.block()
	f, model := &Form{Input: in, ColumnScale: make([]float64, block.Unknowns())}, block.Model()
	a, err := model.Store(ctx, in.Threads, f.scaleColumn)
	if err != nil {
		return nil, err
	}
	if f.scaleZeroColumns(); in.Intercept {
		f.measureMeans(&block, operator.Product{Middle: block.A, Right: model.Right}.Operator())
	}
	if copies > 1 {
		a, f.ColumnScale = linalg.Repeat(a, copies), slices.Repeat(f.ColumnScale, copies)
	}
	if f.gross != nil {
		f.gross = slices.Repeat(f.gross, copies)
	}
	if err := f.gatherConstraints(ctx); err != nil {
		return nil, err
	}
	f.a, f.b = region.Stack(a, f.matrix())
	return f, nil
}

// newUnstored returns a form without columns. Their norms are not known, so they all get the scale ‖A‖₂.
func newUnstored(ctx context.Context, in Input) (*Form, error) {
	f, model := &Form{Input: in, rowsNorm: 1}, in.Model()
	f.ColumnScale = slices.Repeat([]float64{cmp.Or(operator.Norm(ctx, model.Operator()), 1)}, in.Unknowns())
	if err := f.gatherConstraints(ctx); err != nil {
		return nil, err
	}
	if f.b = (linalg.Dense{Cols: in.Unknowns()}); len(f.general) > 0 {
		f.b = f.matrix()
		f.rowsNorm = cmp.Or(operator.Norm(ctx, f.rows(model)), 1)
	}
	return f, ctx.Err()
}

// rows returns the general rows as a matrix on x.
func (f *Form) rows(model operator.Product) linalg.Matrix {
	if !f.signalRows || len(f.general) == 0 {
		return f.b
	}
	return linalg.Implicit{Operator: operator.Product{Middle: f.b, Right: model.Right}.Operator()}
}

// measureMeans notes what centring takes from the columns of a, the block before that.
func (f *Form) measureMeans(block *Input, a operator.Operator) {
	m, n := a.Dims()
	weights, constant := block.MeanWeights(), linalg.Norm(block.whitenedOnes())
	f.gross = slices.Repeat([]float64{1}, n)
	for start := 0; start < m; start += len(weights) {
		onPlane, means := make([]float64, m), make([]float64, n)
		copy(onPlane[start:], weights)
		a.MulTransAdd(1, onPlane, means)
		for j, mean := range means {
			f.gross[j] = math.Hypot(f.gross[j], mean*constant/f.ColumnScale[j])
		}
		f.means = append(f.means, means)
	}
}

// EachMean visits the planes of y on which an intercept took a mean from column j of AΦ.
func (f *Form) EachMean(j int, visit func(plane int, mean float64)) {
	for k, means := range f.means {
		visit(j/len(means)*len(f.means)+k, means[j%len(means)])
	}
}

// scaleColumn gives column j norm 1, unless it is zero.
func (f *Form) scaleColumn(j int, values []float64) {
	if norm := linalg.Norm(values); norm < tiny {
		clear(values)
	} else {
		linalg.Scale(1/norm, values)
		f.ColumnScale[j] = norm
	}
}

// scaleZeroColumns gives them the median scale of the others. Their entries of x matter only to the constraints.
func (f *Form) scaleZeroColumns() {
	if !slices.Contains(f.ColumnScale, 0) {
		return
	}
	typical := linalg.MedianPositive(f.ColumnScale)
	for j, scale := range f.ColumnScale {
		f.ColumnScale[j] = cmp.Or(scale, typical)
	}
}
