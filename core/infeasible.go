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
	nearest, ok := r.certifiedPoint(trouble.solution)
	if !ok {
		var err error
		if nearest, err = r.leastResidual(ctx); err != nil {
			return err
		}
	}
	switch {
	case nearest.contradictory:
		r.concludeEmpty("no x meets the linear constraints, whatever eps is")
		return nil
	case nearest.x == nil:
		r.conclude(trouble.status, trouble.reason)
		return nil
	}
	if r.refit(ctx, &nearest); ctx.Err() != nil {
		return ctx.Err()
	}
	if nearest.bound > r.region.Radius() {
		// At the least residual itself T has no interior, and a large x rounds its residual.
		r.answerNorm = linalg.Norm(nearest.x)
		minEps := (nearest.residual*(1+EpsTolerance) + 1e-15*r.answerNorm) * r.instance.Unit
		r.concludeEmpty(fmt.Sprintf("no x fits to within eps = %.7g; the smallest eps that would do is %.7g", r.result.Eps, minEps))
		r.result.MinEps = minEps
		return nil
	}

	if x, ok := support.Prune(ctx, r.region, nearest.x); ok && !r.options.Raw {
		r.warn("pruned the point of least residual instead of an l1 solution: %s", trouble.reason)
		r.answer(ctx, x, nearest.x)
		return nil
	} else if ok {
		trouble.reason += "; T is not empty, so try without the raw option"
	} else {
		trouble.reason += fmt.Sprintf("; the least residual found is %.3g, so try a larger eps", nearest.residual*r.instance.Unit)
	}
	r.conclude(trouble.status, trouble.reason)
	return ctx.Err()
}

// concludeEmpty reports that T is empty, and drops any point that the result has.
func (r *run) concludeEmpty(message string) {
	*r.result = Result{
		Method: r.result.Method, Backend: r.result.Backend, Eps: r.result.Eps, Support: []int{},
		Iterations: r.result.Iterations,
	}
	r.conclude(Infeasible, message)
}

// refit holds a backend's point and bound against a least-squares fit. A
// certificate speaks only for points of moderate size, and nearly dependent
// columns can reach a far smaller residual with large ones.
func (r *run) refit(ctx context.Context, nearest *nearestPoint) {
	x, least := support.Nearest(ctx, r.region, nearest.x)
	if x == nil {
		return
	}
	residual := linalg.Norm(r.region.Residual(x))
	if residual < nearest.bound*(1-goodError) || residual <= r.region.Radius() {
		nearest.bound = 0
	}
	// The backend's point may be the lower by breaking the constraints a little, but no more.
	if least = least && residual <= nearest.residual*(1+usableError)+goodError; least {
		nearest.bound = residual
	}
	if least || residual < nearest.residual {
		nearest.x, nearest.residual = x, residual
	}
}

// certifiedPoint returns the point of least residual, if a verdict of infeasibility
// on the weighted ℓ1 program came with one that attains its certificate's bound.
func (r *run) certifiedPoint(s *conic.Solution) (nearest nearestPoint, ok bool) {
	if s == nil || s.Status != conic.Infeasible {
		return nearest, false
	}
	x, program := r.weightedPoint(s), r.programs.weighted
	if x == nil || !r.region.Admits(x) || !(conic.Check(program.Program, s).Worst() <= goodError) {
		return nearest, false
	}
	residual := linalg.Norm(r.region.Residual(x))
	bound := r.dualReach(s.Z) / linalg.Norm(program.Fit.Of(s.Z))
	return nearestPoint{x: x, residual: residual, bound: residual}, residual > r.region.Radius() && residual <= bound*(1+goodError)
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
