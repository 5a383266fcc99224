// Package relax defines the convex relaxation that every method solves,
//
//	minimise Σ‖(w∘x)_g‖₂ over T, summed over the atoms g: wᵀ|x| without groups,
//
// and the interface of a backend that solves it without a cone program.
package relax

import (
	"context"
	"math"
	"time"

	"github.com/sparsecone/sparsecone/core/conic" // for the settings and statuses that every backend has
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Direct is the optional interface of a backend with a method of its own for the relaxation.
type Direct interface {
	// Relax returns a solver for the sets that have t's matrices, or nil if it has none.
	Relax(t *region.Set) Solver
}

// SolvesUnstored reports whether a backend has a Solver for an A that is a linalg.Implicit.
func SolvesUnstored(backend conic.Backend) bool {
	direct, ok := backend.(Direct)
	return ok && direct.Relax(&region.Set{A: linalg.Implicit{}}) != nil
}

// DefaultGap is the tolerance of such a Solver by default.
const DefaultGap = 1e-4

// Solver solves one relaxation after another. One goroutine uses it at a time.
type Solver interface {
	// Solve returns an optimum or a certificate that it has checked, or the point
	// where a limit stopped it. It may start from the last solve, if that had the
	// same t. It returns no solution and no error to ask for the cone program instead.
	Solve(ctx context.Context, t *region.Set, weights []float64, s conic.Settings) (*Solution, error)
}

// Solution is the outcome of a solve.
type Solution struct {
	Status conic.Status
	// X is nil if there is no point. With Infeasible it is one of least residual.
	X []float64
	// Dual is the dual solution or the certificate. Its vectors are nil if there is neither.
	Dual
	// Bound is the dual's objective, which the caller of a Solver fills in.
	Bound float64
	// Error is how far the solution is from what its status claims, as conic.Check
	// measures it. It is 0 from a Solver, which has checked.
	Error float64
	// Gap, from a first-order Solver, bounds the share by which the objective of X is too large.
	Gap        float64
	Iterations int
	Path       string
	Time       time.Duration
}

// Dual is a dual point: Aᵀ·Fit − Bᵀ·Rows − Bounds = Slope, with ‖(Slope/w)_g‖ ≤ 1, or 0 in a certificate.
type Dual struct {
	Fit []float64
	// Rows is nonnegative, but for the equalities.
	Rows []float64
	// Bounds is positive where an upper bound holds x back, and negative for a lower one. It may be nil for zeros.
	Bounds []float64
	Slope  []float64
}

// Objective returns the dual objective, a lower bound on wᵀ|x| over T, and the size of its terms.
func (d *Dual) Objective(t *region.Set) (bound, terms float64) {
	add := func(multiplier, limit float64) {
		if multiplier != 0 {
			bound, terms = bound+multiplier*limit, terms+math.Abs(multiplier*limit)
		}
	}
	add(-linalg.Norm(d.Fit), t.Eps)
	for i, z := range d.Fit {
		add(z, t.Y[i])
	}
	for i, mu := range d.Rows {
		add(-mu, t.RHS[i])
	}
	for j, push := range d.Bounds {
		add(-push, t.Bound(j, push))
	}
	return bound, terms
}

// Remaining returns the settings for a cone program that takes over from a Solver that began at start.
func Remaining(s conic.Settings, start time.Time) conic.Settings {
	if s.TimeLimit > 0 {
		s.TimeLimit = max(time.Nanosecond, s.TimeLimit-time.Since(start))
	}
	return s
}
