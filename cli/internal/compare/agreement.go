package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

// samePoint is the relative distance within which two solutions count as one.
const samePoint = 1e-3

// add takes the rows of one problem, and holds each against the best verified one.
func (r *comparison) add(rows []*row) {
	r.Rows = append(r.Rows, rows...)
	verified := slices.DeleteFunc(slices.Clone(rows), func(row *row) bool { return !row.verified() })
	if len(verified) == 0 {
		return
	}
	if markTwins(verified) > 1 {
		r.Compared++
	}
	best := slices.MinFunc(verified, r.rank)
	for _, row := range rows {
		if row.x != nil && best.x != nil {
			row.Distance = report.Number(distance(row.x, best.x))
		}
		switch difference, tie := differ(row, best, r.Settings.Agree); {
		case difference == "":
		case tie:
			r.Ties = append(r.Ties, row.Problem+": "+difference)
		default:
			r.Disagreements = append(r.Disagreements, row.Problem+": "+difference)
		}
	}
}

// markTwins finds the rows that repeat an earlier one under another name, and counts the others.
// Two builds may describe themselves alike, so a twin must also have the same result to the bit.
func markTwins(rows []*row) (distinct int) {
	for i, a := range rows {
		twin := slices.IndexFunc(rows[:i], func(b *row) bool {
			return a.solver == b.solver && a.Status == b.Status && a.Iterations == b.Iterations && slices.Equal(a.x, b.x)
		})
		if twin < 0 {
			distinct++
		} else {
			a.SameAs = rows[twin].Backend
		}
	}
	return distinct
}

// rank puts a point before none, then the sparser of two pruned points or the closer within a budget, then the more accurate.
func (r *comparison) rank(a, b *row) int {
	sparser := 0
	switch {
	case a.Count == nil || b.Count == nil:
	case a.budgeted:
		sparser = cmp.Compare(a.Residual, b.Residual)
	case !r.Settings.Raw:
		sparser = cmp.Compare(*a.Count, *b.Count)
	}
	return cmp.Or(cmp.Compare(len(b.x), len(a.x)), sparser, cmp.Compare(a.Error, b.Error))
}

// differ describes the first place where a parts from best, if there is one.
//
// A method is a chain of cone programs, each built from the last solution. After
// a tie the backends solve different programs, so nothing later can be compared.
func differ(a, best *row, tolerance float64) (difference string, tie bool) {
	verdict := a.Status
	if !a.verified() {
		verdict = a.claim
	}
	if verdict == "" { // an honest failure contradicts nothing
		return "", false
	}
	if verdict != best.Status {
		return fmt.Sprintf("%s says %s, but %s says %s", a.Backend, verdict, best.Backend, best.Status), false
	}

	if refutation := a.refutedBy(best, tolerance); refutation != "" {
		return refutation, false
	}

	both := a.Backend + " and " + best.Backend
	if (a.rough || best.rough) && a.verified() {
		if a.Distance > samePoint {
			return both + " search from different relaxations, and reach different points of T", true
		}
		return "", false
	}
	tolerance += max(a.slack, best.slack)
	for i := range min(len(a.steps), len(best.steps)) {
		got, want, where := a.steps[i], best.steps[i], ""
		if len(best.steps) > 1 {
			where = fmt.Sprintf(" in iteration %d", i)
		}
		apart := func(x, y, slack float64) bool { return math.Abs(x-y) > (tolerance+slack)*max(math.Abs(y), best.floor) }
		// Weights that differ a little move the objective by as much, so that much is allowed.
		drift := largestRatio(got.Weights, want.Weights)
		switch {
		case apart(got.DensityObjective, want.DensityObjective, samePoint):
			return fmt.Sprintf("%s reach the dual-density optima %.8g and %.8g%s", both, got.DensityObjective, want.DensityObjective, where), false
		case drift > 0.1:
			return fmt.Sprintf("%s take different weights from equal optima%s", both, where), true
		case apart(got.Objective, want.Objective, drift) && a.verified() && (a.undercuts(got, want) || best.undercuts(want, got)):
			return fmt.Sprintf("%s reach the objectives %.8g and %.8g%s, the lower only by lying just outside T",
				both, got.Objective, want.Objective, where), true
		case apart(got.Objective, want.Objective, drift):
			return fmt.Sprintf("%s reach the objectives %.8g and %.8g%s", both, got.Objective, want.Objective, where), false
		case distance(got.X, want.X) > samePoint && a.verified():
			return fmt.Sprintf("%s reach the same objective at different points%s", both, where), true
		}
	}
	switch {
	case !a.verified() && a.Distance <= samePoint:
		return "", false // it is only less accurate
	case !a.verified():
		return fmt.Sprintf("%s says %s, but its answer fails the check that %s's passes", a.Backend, verdict, best.Backend), false
	case a.Distance > samePoint:
		return both + " reach the same objectives, and their answers are pruned to different points of T", true
	}
	return "", false
}

// refutedBy describes a proof of the row's that the best answer contradicts, if there is one.
func (r *row) refutedBy(best *row, tolerance float64) string {
	switch {
	case !r.proven || !r.verified() || best.Count == nil:
	case r.budgeted && float64(r.Residual-best.Residual) > max(tolerance*float64(r.Residual), 2*core.RoundingTolerance*r.normY):
		return fmt.Sprintf("%s proves the residual %.8g to be the least, but %s reaches %.8g", r.Backend, r.Residual, best.Backend, best.Residual)
	case !r.budgeted && *r.Count > *best.Count:
		return fmt.Sprintf("%s proves the count %d to be the least, but %s reaches %d", r.Backend, *r.Count, best.Backend, *best.Count)
	}
	return ""
}

// undercuts reports whether a step owes its lower objective to a residual that exceeds
// eps, by no more than a solver's error. With a tiny eps, that can be worth a lot.
func (r *row) undercuts(step, other core.Iteration) bool {
	inside := max(r.eps*(1+core.EpsTolerance), core.RoundingTolerance*r.normY, other.Residual)
	return step.Objective < other.Objective && step.Residual > inside && step.Residual <= r.eps+1e-5*r.normY
}

// distance returns ‖x − reference‖/‖reference‖.
func distance(x, reference []float64) float64 {
	return floats.Distance(x, reference, 2) / cmp.Or(floats.Norm(reference, 2), 1)
}

// largestRatio returns the largest relative difference between two sets of weights.
func largestRatio(a, b []float64) (largest float64) {
	for j := range a {
		if a[j] != b[j] {
			largest = max(largest, math.Abs(a[j]-b[j])/max(a[j], b[j]))
		}
	}
	return largest
}
