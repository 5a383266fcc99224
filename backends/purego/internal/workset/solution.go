package workset

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/path"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// ballTolerance is the share of eps that rounding may add to a residual aimed at eps.
const ballTolerance = 1e-9

// dual returns the multipliers at x, which have their signs by construction, and
// the most by which they miss stationarity.
func (s *Solver) dual(outcome path.Outcome, x []float64) (d relax.Dual, violation float64) {
	d.Rows = make([]float64, len(s.t.RHS))
	z, g := s.current.multipliers(outcome, d.Rows)
	d.Fit = slices.Clone(z)
	return s.subgradient(outcome == path.Optimal, x, d, g)
}

// subgradient completes a dual whose products with the columns are g, which it overwrites.
func (s *Solver) subgradient(optimal bool, x []float64, d relax.Dual, g []float64) (_ relax.Dual, violation float64) {
	linalg.Carve(len(x), &d.Bounds, &d.Slope)
	for j, w := range s.w {
		switch { // the nearest subgradient of w|x|
		case !optimal:
		case x[j] != 0:
			d.Slope[j] = math.Copysign(w, x[j])
		case math.Abs(g[j]) > w:
			d.Slope[j] = math.Copysign(w, g[j])
		default:
			d.Slope[j] = g[j]
		}
		if g[j] -= d.Slope[j]; x[j] == s.t.Bound(j, g[j]) {
			d.Bounds[j], g[j] = g[j], 0
		}
	}
	return d, linalg.NormInf(g)
}

// proves reports whether a dual point proves x optimal if that is
// feasible. The test is conic.Check's, made stricter for weights below 1.
func (s *Solver) proves(d relax.Dual, violation float64, x []float64, tolerance float64) bool {
	bound, _ := d.Objective(s.t)
	heaviest, objective := linalg.NormInf(s.w), linalg.Terms(s.w, x)
	return violation <= tolerance*heaviest && math.Abs(objective-bound) <= tolerance*max(objective, min(1, heaviest))
}

// certificate returns a dual point with the objective 1 that shows T to be empty, or nil.
func (s *Solver) certificate(x []float64, tolerance float64) *relax.Dual {
	d, violation := s.dual(path.Infeasible, x)
	margin, terms := d.Objective(s.t)
	size := max(1, linalg.NormInf(s.t.Y), linalg.NormInf(s.t.RHS))
	for _, limit := range slices.Concat(s.t.Lower, s.t.Upper) {
		if !math.IsInf(limit, 0) {
			size = max(size, math.Abs(limit))
		}
	}
	// A violation below the rounding of Aᵀz is luck, which another check would not share.
	violation = max(violation, lsq.Rounding/10*linalg.Norm(d.Fit)*linalg.NormInf(s.norms))
	if proved := margin > lsq.Resolution*terms && violation*size <= tolerance*margin; !proved {
		return nil
	}
	for _, v := range [...][]float64{d.Fit, d.Rows, d.Bounds} {
		linalg.Scale(1/margin, v)
	}
	return &d
}

// radius returns the residual to aim at: eps, less what rounding may add if that
// would show, or 0 if eps is itself no more than rounding.
func (s *Solver) radius() float64 {
	size := linalg.Norm(s.t.Y)
	if s.t.Eps <= lsq.Resolution*size {
		return 0
	}
	return s.t.Eps - max(0, lsq.Rounding*size-ballTolerance*s.t.Eps)
}

// fits reports whether x has come to the ball, or fits y to rounding.
func (s *Solver) fits(x []float64, residual float64) bool {
	return residual <= s.t.Eps*(1+2*ballTolerance) ||
		residual <= path.ExactFit*linalg.Norm(s.t.Y)+lsq.Resolution*linalg.Norm(x)*linalg.NormInf(s.norms)
}
