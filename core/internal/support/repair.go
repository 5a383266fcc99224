package support

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// longestRepair is the longest move, as a fraction of ‖x‖₂, that leaves x the same answer.
	longestRepair = 1e-2
	// movable is how many of the largest entries take part in meeting the rows of B.
	movable = 400
)

// Repair moves a point that lies marginally outside T into it: onto the bounds,
// onto the rows of B, and then a short way toward the fit on its own support.
// It reports false if that fails, or would move x by over a hundredth of its norm.
func Repair(ctx context.Context, t *region.Set, x []float64) ([]float64, bool) {
	if !finite(x) {
		return nil, false
	}
	meter, moved := work.NewMeter(ctx), slices.Clone(x)
	clip(t, moved)
	if !t.Admits(moved) {
		meetRows(t, meter, moved)
	}
	if !t.Contains(moved) && !approachFit(t, fit.New(t, meter), moved) && !approachFit(t, fit.NewOrthogonal(t, meter), moved) {
		return nil, false
	}
	move := slices.Clone(moved)
	linalg.Axpy(-1, x, move)
	// The second term lets dust around x = 0 be cleared.
	return orNil(moved, linalg.Norm(move) <= longestRepair*linalg.Norm(x)+1e-6*linalg.Norm(t.Y))
}

func clip(t *region.Set, x []float64) {
	for j, v := range x {
		x[j] = min(max(v, t.Lower[j]), t.Upper[j])
	}
}

// meetRows adds to x the shortest change of its large entries that meets the
// linear constraints, if it finds one. That change is itself a fit, with A = I and y = 0.
func meetRows(t *region.Set, meter *work.Meter, x []float64) {
	n := len(x)
	changes := &region.Set{
		A: linalg.Identity(n), Y: make([]float64, n), Eps: math.Inf(1),
		B: t.B, RHS: slices.Clone(t.RHS), Equalities: t.Equalities,
		Lower: slices.Clone(t.Lower), Upper: slices.Clone(t.Upper),
	}
	t.B.MulAdd(-1, x, changes.RHS)
	linalg.Axpy(-1, x, changes.Lower)
	linalg.Axpy(-1, x, changes.Upper)

	f := fit.New(changes, meter)
	cols, _ := f.Leading(x, 1e-6*linalg.NormInf(x), movable)
	f.Load(cols)
	if f.Grow(f.Solve(), len(cols)+movable) {
		change, _ := f.Point()
		linalg.Axpy(1, change, x)
		clip(t, x)
	}
}

// approachFit moves x along the line to the fit on its support until it enters T.
func approachFit(t *region.Set, f *fit.Fit, x []float64) bool {
	if !f.Reach(x) || f.SolveFrom(x) != fit.Inside {
		return false
	}
	anchor, ok := f.Point()
	if !ok {
		return false
	}
	// The residual is convex along the line, so this share brings it to eps.
	outside := linalg.Norm(t.Residual(x))
	share := (outside - t.Eps) / (outside - math.Sqrt(f.RSS()))
	if !(share > 1e-12) {
		share = 1e-12
	}
	from := slices.Clone(x)
	for ; share < 1; share *= 2 {
		for j, v := range from {
			x[j] = v + share*(anchor[j]-v)
		}
		if clip(t, x); t.Contains(x) {
			return true
		}
	}
	copy(x, anchor)
	return true
}
