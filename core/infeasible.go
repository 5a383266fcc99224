package core

import (
	"context"
	"errors"
	"fmt"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/core/internal/support"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// diagnose finds out whether T is empty, after the method found no point of it.
// A backend's word is not enough: it takes a certificate that passes the check.
func (r *run) diagnose(ctx context.Context, trouble *setback) error {
	if residual, ok := r.certifiedResidual(trouble.solution); ok {
		r.concludeEmpty(residual)
		return nil
	}
	nearest, err := r.leastResidual(ctx)
	switch {
	case err != nil:
		return err
	case nearest.contradictory:
		r.result.X = nil
		r.conclude(Infeasible, "no x meets the linear constraints, whatever eps is")
		return nil
	case nearest.x == nil:
		r.conclude(trouble.status, trouble.reason)
		return nil
	case nearest.bound > r.region.Radius():
		r.concludeEmpty(nearest.residual)
		return nil
	}

	if x, ok := support.Prune(ctx, r.region, nearest.x); ok && !r.options.Raw {
		r.warn("pruned the point of least residual instead of an l1 solution: %s", trouble.reason)
		r.answer(ctx, x, nearest.x)
		return nil
	} else if !ok {
		trouble.reason += fmt.Sprintf("; the least residual found is %.3g, so try a larger eps", nearest.residual*r.instance.Unit)
	}
	r.conclude(trouble.status, trouble.reason)
	return ctx.Err()
}

// concludeEmpty reports that no x has less than the given residual.
func (r *run) concludeEmpty(residual float64) {
	*r.result = Result{
		Method: r.result.Method, Backend: r.result.Backend, Eps: r.result.Eps, Support: []int{},
		Iterations: r.result.Iterations,
		MinEps:     residual * r.instance.Unit * (1 + EpsTolerance), // at the least residual itself, T has no interior
	}
	r.conclude(Infeasible, fmt.Sprintf("no x fits to within eps = %.7g; the smallest eps that would do is %.7g",
		r.result.Eps, r.result.MinEps))
}

// certifiedResidual returns the least residual, if a verdict of infeasibility
// on the weighted ℓ1 program came with a point that attains its certificate's bound.
func (r *run) certifiedResidual(s *conic.Solution) (residual float64, ok bool) {
	if s == nil || s.Status != conic.Infeasible {
		return 0, false
	}
	x, program := r.weightedPoint(s), r.programs.weighted
	if x == nil || !r.region.Admits(x) || !(conic.Check(program.Program, s).Worst() <= goodError) {
		return 0, false
	}
	residual = linalg.Norm(r.region.Residual(x))
	bound := r.dualReach(s.Z) / linalg.Norm(program.Fit.Of(s.Z))
	return residual, residual > r.region.Radius() && residual <= bound*(1+goodError)
}

// nearestPoint is the outcome of minimising the residual under the linear constraints.
type nearestPoint struct {
	// x is nil if the backend failed, or if the constraints are contradictory.
	x             []float64
	contradictory bool
	// residual is x's, and bound is below every other point's.
	residual, bound float64
}

func (r *run) leastResidual(ctx context.Context) (nearestPoint, error) {
	program, err := model.NewResidual(r.region)
	if err != nil {
		return nearestPoint{}, err
	}
	s, err := r.solveProgram(ctx, "residual", program.Editor, r.instance.Unit, r.options.Solver)
	if err = errors.Join(err, r.programs.release(program.Editor)); err != nil {
		return nearestPoint{}, err
	}
	accuracy := conic.Check(program.Program, s)
	if s.Status == conic.Infeasible || s.Status == conic.Unbounded || !(accuracy.Worst() <= usableError) {
		return nearestPoint{contradictory: s.Status == conic.Infeasible && accuracy.Worst() <= goodError}, nil
	}
	x := program.X.Of(s.X)
	// The dual objective bounds the residual, less what its infeasibility is worth at points of x's size.
	doubt := 10 * accuracy.Dual * max(1, linalg.Norm(x))
	return nearestPoint{
		x: x, residual: linalg.Norm(r.region.Residual(x)),
		bound: -linalg.Dot(program.Program.B, s.Z) - doubt,
	}, nil
}
