package support

import (
	"context"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// smallResidual is the residual under which a cone solver, whose tolerance is
// relative to ‖y‖, knows only its first few digits.
const smallResidual = 1e-3

// Nearest improves x, a solver's point of least residual under the linear
// constraints, by fitting it again. It stops at any point of T. The result is
// nil if no fit meets the constraints. If least is set, no column can lower the
// result's residual, which is too large: T is empty.
func Nearest(ctx context.Context, t *region.Set, x []float64) (nearest []float64, least bool) {
	if !finite(x) {
		return nil, false
	}
	meter := work.NewMeter(ctx)
	nearest, least = approach(t, fit.NewOrthogonal(t, meter), x)
	if least || nearest != nil && t.Contains(nearest) || linalg.Norm(t.Residual(x)) > smallResidual {
		return nearest, least
	}
	if other, settled := approach(t, fit.New(t, meter), x); other != nil && (nearest == nil ||
		linalg.Norm(t.Residual(other)) < linalg.Norm(t.Residual(nearest))) {
		return other, settled
	}
	return nearest, false
}

func approach(t *region.Set, f *fit.Fit, x []float64) (nearest []float64, least bool) {
	least = !f.Reach(x) && f.Exhausted()
	if nearest, _ = f.Point(); !finite(nearest) || !t.Admits(nearest) {
		return nil, false
	}
	return nearest, least
}
