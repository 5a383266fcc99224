package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Project moves x to meet the linear constraints of t, if it finds a way, and each
// entry by as small a share of itself as it can: an entry's cost may be far
// above another's. It starts with at most limit of the largest, and moves others
// only if it must. That is itself a fit, with a diagonal A.
func Project(t *region.Set, meter *work.Meter, x []float64, limit int) {
	cols, _ := leading(t, x, 0, limit)
	metric, largest := linalg.Identity(len(x)), cmp.Or(linalg.NormInf(x), 1)
	for j, v := range x {
		metric.Values[j] = 1 / max(math.Abs(v)/largest, lsq.ImplicitResolution)
	}
	moving := &region.Set{
		A: metric, Y: make([]float64, len(x)), B: t.B, Equalities: t.Equalities,
		Lower: slices.Clone(t.Lower), Upper: slices.Clone(t.Upper),
	}
	still := slices.Clone(x)
	for _, j := range cols {
		moving.Y[j], still[j] = metric.Values[j]*x[j], 0
	}
	moving.RHS = t.Slack(still)
	linalg.Axpy(-1, still, moving.Lower)
	linalg.Axpy(-1, still, moving.Upper)

	f := newFit(moving, meter, lsq.Implicit)
	if f.Load(cols); f.Grow(f.Solve(), len(cols)+limit) {
		linalg.AddScaled(x, still, 1, f.x())
		t.Clip(x)
	}
}
