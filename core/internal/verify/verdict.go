package verify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// MinEpsShare is the most by which a reported least eps exceeds the true one, relatively.
const MinEpsShare = 1e-4

// Verdict is what can be said of a problem.
type Verdict struct {
	// At most one of Solved and Infeasible is set, and Message explains any other case.
	Solved, Infeasible, Proven bool
	Message                    string
	// Measurement is that of the best point, if there is one to show.
	*Measurement
	// MinEps, in the user's units, is 0 unless it is both reached and certified.
	MinEps float64
}

// Answer judges x, with a lower bound on the count over T. A point of T under
// the bound is an error, since one of the two is then wrong.
func (j *Judge) Answer(x []float64, bound int) (Verdict, error) {
	v, count := Verdict{Measurement: j.Measure(x)}, j.Atoms.Count(x)
	switch {
	case !v.Fits:
		v.Message = fmt.Sprintf("the residual %.7g exceeds eps = %.7g", v.Residual, j.Eps)
	case !v.Admitted:
		v.Message = fmt.Sprintf("a constraint is broken by %.3g", v.Violation)
	case count < bound:
		return v, fmt.Errorf("internal error: a point with a count of %d contradicts the lower bound of %d; please report this problem", count, bound)
	default:
		v.Solved, v.Proven = true, count == bound
	}
	return v, nil
}

// Closes reports whether a point fits exactly, or a lower bound leaves no room for one that is clearly closer.
func (j *Judge) Closes(p goal.Point, floor float64) bool {
	return p.Fits && j.radius <= j.exact || floor >= j.Below(p.Residual).Radius()
}

// RulesOut reports whether a lower bound leaves no point of the T whose eps is the given residual.
func (j *Judge) RulesOut(residual, floor float64) bool {
	return floor > max(residual*(1+EpsShare), j.exact/j.Unit)
}

// Closest judges x as the closest point within a count, with a lower bound on the
// residual of such points. As in Answer, a contradiction is an error.
func (j *Judge) Closest(x []float64, floor float64) (Verdict, error) {
	v := Verdict{Measurement: j.Measure(x)}
	switch residual := v.Residual / j.Unit; {
	case !v.Admitted:
		v.Message = fmt.Sprintf("a constraint is broken by %.3g", v.Violation)
	case residual+j.rounding(linalg.NormOne(x)) < floor:
		return v, fmt.Errorf("internal error: a residual of %g contradicts the lower bound of %g; please report this problem", v.Residual, floor*j.Unit)
	default:
		v.Solved, v.Proven = true, j.Closes(goal.Point{Residual: residual, Fits: v.Fits}, floor)
	}
	return v, nil
}

// Contradiction returns the verdict on constraints that plainly cannot be met, if there are any.
func (j *Judge) Contradiction() (Verdict, bool) {
	v := Verdict{Infeasible: true, Message: "no x meets the constraints: " + j.Conflict.Text}
	return v, j.Conflict.Share > DataShare+TermShare
}

// Inquiry gathers the evidence on a problem where no point of T has been found.
type Inquiry struct {
	*Judge
	// Nearest is the point of least residual so far that meets the constraints. Its X may be nil.
	Nearest goal.Point
	// bound is below the residual of every such point.
	bound float64
}

// Hear takes in a point and a certificate.
func (q *Inquiry) Hear(ctx context.Context, x []float64, c Certificate) {
	if p := q.Point(x); p.X != nil && (q.Nearest.X == nil || p.Fits || p.Residual < q.Nearest.Residual) {
		q.Nearest = p
	}
	all := linalg.Indices(q.Unknowns())
	if q.Nearest.X == nil {
		q.bound = max(q.bound, q.Refute(ctx, Certificate{X: c.X, Rows: c.Rows}, all))
	}
	if !q.Settled() {
		q.bound = max(q.bound, q.Refute(ctx, c, all))
	}
}

// HearBound takes in the point of least residual, with a lower bound on that which allows for its own rounding.
func (q *Inquiry) HearBound(x []float64, bound float64) { q.Nearest, q.bound = q.Point(x), bound }

// Settled reports whether no further evidence could add to the verdict.
func (q *Inquiry) Settled() bool {
	return q.Nearest.Fits || math.IsInf(q.bound, 1) || q.Excludes(q.bound) && q.Nearest.X != nil && q.bound >= q.Nearest.Residual*(1-MinEpsShare/10)
}

// Err returns an error if a point of T contradicts a certificate.
func (q *Inquiry) Err() error {
	if q.Nearest.Fits && q.Excludes(q.bound) {
		return errors.New("internal error: a point of T contradicts a certificate that there is none; please report this problem")
	}
	return nil
}

// Excludes reports whether a lower bound from Refute leaves no point of T.
func (j *Judge) Excludes(bound float64) bool { return bound*j.Unit > j.radius }

// Verdict says whether T is empty, if Nearest is not in it.
func (q *Inquiry) Verdict() Verdict {
	// At the least residual itself T has no interior, and a large x rounds the residual by this much.
	rounding := lsq.Rounding * linalg.Norm(q.Nearest.X)
	found := q.Nearest.Residual * q.Unit
	minEps := min(found*(1+EpsShare)+rounding*q.Unit, found*(1+MinEpsShare/2))
	v := Verdict{Infeasible: q.Excludes(q.bound), Message: fmt.Sprintf("no x fits to within eps = %.7g", q.Eps)}
	limit := "double precision"
	if q.starved {
		limit = "the memory allowed"
	} else if q.Unstored {
		limit = "a method that does not store A"
	}
	switch {
	case math.IsInf(q.bound, 1):
		v.Message = "no x meets the linear constraints, whatever eps is"
	case q.Nearest.X == nil && !v.Infeasible:
		v.Message = limit + " cannot decide whether any x meets the linear constraints; none was found"
	case q.Nearest.X == nil:
		v.Message += fmt.Sprintf("; the least residual is over %.7g", q.bound*q.Unit)
	case !v.Infeasible:
		v.Measurement = q.Measure(q.Nearest.X)
		v.Message = fmt.Sprintf("%s cannot decide whether any x fits to within eps = %.7g; the least residual found is %.7g", limit, q.Eps, found)
	case q.bound*q.Unit >= minEps*(1-MinEpsShare):
		v.MinEps = minEps
		v.Message += fmt.Sprintf("; the smallest eps that would do is %.7g", minEps)
	default:
		v.Message += fmt.Sprintf("; the least residual is over %.7g, and the least found is %.7g", q.bound*q.Unit, found)
	}
	return v
}
