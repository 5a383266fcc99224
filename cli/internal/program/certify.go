package program

import (
	"context"
	"fmt"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
)

// certify gives the verdict on a backend's claim that there is no optimum.
//
// A ray shows only that the dual is infeasible, which an infeasible program's may
// be too. So the constraints are then solved alone, by findPoint, for a point or a
// certificate. That is also a second chance for a certificate that did not hold.
func certify(ctx context.Context, model *cbf.Model, claim *conic.Solution, findPoint func() (*conic.Solution, error)) Verdict {
	v := measure(model, claim)
	if claim.Status == conic.Infeasible {
		if v.Certificate = model.Certificate(ctx, claim.Z); v.Certificate != nil {
			return v
		}
	} else {
		v.Ray = model.Ray(ctx, claim.X)
	}

	second, err := findPoint()
	if err != nil {
		v.Status, v.Message = conic.Failed, fmt.Sprintf("the backend said %q, and then failed on the constraints alone: %v", claim.Status, err)
		return v
	}
	v.Iterations += second.Iterations
	switch second.Status {
	case conic.Infeasible:
		if y := model.Certificate(ctx, second.Z); y != nil {
			proven := measure(model, second)
			proven.Certificate, proven.BackendStatus, proven.Iterations = y, claim.Status, v.Iterations
			return proven
		}
	default: // With no objective, a backend may run on to a limit long after it has a point.
		v.Point = model.Point(ctx, second.X)
	}
	if v.Ray == nil || v.Point == nil {
		v.Status, v.Message = conic.Inaccurate, undecided(v)
		if second.Status == conic.LimitReached {
			v.Status, v.Message = conic.LimitReached, limitMessage+"; "+v.Message
		}
	}
	return v
}

func constraintsAlone(model *cbf.Model) conic.Program {
	p := *model.Program
	p.C = make([]float64, len(p.C))
	return p
}

// undecided says how much is known without a verdict.
func undecided(v Verdict) string {
	if v.Ray != nil {
		return "cannot decide between unbounded and infeasible: there is a ray, but neither a feasible point nor a certificate holds on the file's data"
	}
	doubt := fmt.Sprintf("the backend said %q, but its certificate does not hold on the file's data", v.BackendStatus)
	if v.Point != nil {
		return doubt + "; the program is feasible, and its optimum is undecided"
	}
	return doubt + ", so the program is undecided"
}
