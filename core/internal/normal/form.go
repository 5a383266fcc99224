// Package normal brings a user's problem into the normal form of region.Set,
// and carries points and multipliers back. It changes units and removes
// redundancy, and is the only place that knows both sets of units.
package normal

import (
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
	// ColumnMean holds what the intercept took from each column of AΦ. It is nil without one.
	ColumnMean []float64
	gross      []float64

	constraints
	// a has the scaled columns, and b the rows of constraints.general.
	a, b linalg.Matrix
}

// New returns the normal form of in. It fails only if ctx ends.
func New(ctx context.Context, in Input) (*Form, error) {
	f, model := &Form{Input: in}, in.Model()
	a, err := model.Store(ctx)
	if err != nil {
		return nil, err
	}
	if f.scaleColumns(a); in.Intercept {
		f.ColumnMean = make([]float64, in.Unknowns())
		operator.Product{Middle: in.A, Right: model.Right}.MulTransAdd(1, in.MeanWeights(), f.ColumnMean)
		m, _ := a.Dims()
		constant := in.Norm(slices.Repeat([]float64{1}, m))
		for j, mean := range f.ColumnMean {
			f.gross = append(f.gross, math.Hypot(1, mean*constant/f.ColumnScale[j]))
		}
	}
	if err := f.gatherConstraints(ctx); err != nil {
		return nil, err
	}
	f.a, f.b = region.Stack(a, f.matrix())
	return f, nil
}

// scaleColumns gives the columns norm 1. Zero columns, whose entries of x matter
// only to the constraints, get the median scale of the others.
func (f *Form) scaleColumns(a linalg.Matrix) {
	f.ColumnScale = make([]float64, f.Unknowns())
	for j := range f.ColumnScale {
		_, column := linalg.Column(a, j)
		if norm := linalg.Norm(column); norm < tiny {
			clear(column)
		} else {
			linalg.Scale(1/norm, column)
			f.ColumnScale[j] = norm
		}
	}
	if slices.Contains(f.ColumnScale, 0) {
		typical := linalg.MedianPositive(f.ColumnScale)
		for j, scale := range f.ColumnScale {
			if scale == 0 {
				f.ColumnScale[j] = typical
			}
		}
	}
}
