package fit

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Project moves x the shortest way that meets the linear constraints of t, if it
// finds one. It starts with at most limit of the largest entries, and moves others
// only if it must. That is itself a fit, with A = I.
func Project(t *region.Set, meter *work.Meter, x []float64, limit int) {
	cols, _ := leading(t, x, 0, limit)
	moving := &region.Set{
		A: linalg.Identity(len(x)), Y: make([]float64, len(x)), B: t.B, Equalities: t.Equalities,
		Lower: slices.Clone(t.Lower), Upper: slices.Clone(t.Upper),
	}
	still := slices.Clone(x)
	for _, j := range cols {
		moving.Y[j], still[j] = x[j], 0
	}
	moving.RHS = t.Slack(still)
	linalg.Axpy(-1, still, moving.Lower)
	linalg.Axpy(-1, still, moving.Upper)

	f := newFit(moving, nil, meter, lsq.Implicit)
	if f.Load(cols); f.Grow(f.Solve(), len(cols)+limit) {
		linalg.AddScaled(x, still, 1, f.x())
		t.Clip(x)
	}
}
