package verdicttest

import (
	"cmp"

	"github.com/sparsecone/sparsecone/core"
)

// judgeWithin holds every claim of a result under a budget against the contract.
func (o *oracle) judgeWithin(r *ruling, result *core.Result, budget int) {
	a := o.judgePoint(r, result, false)
	if claimsContradiction.MatchString(result.Message) {
		o.refute(r, falseContradiction, o.cols, anyPoint)
	}
	if result.Status == core.Infeasible {
		o.refute(r, falseInfeasible, budget, anyPoint)
	}
	if result.ResidualBound > 0 {
		o.refute(r, falseFloor, budget, closerThan(num(result.ResidualBound*(1-radiusRounding))))
	}
	reaches := anyPoint // without an answer, T is the constraints alone
	if a != nil {
		reaches = o.inside(result.Eps)
	}
	if result.LowerBound > 0 {
		o.refute(r, falseBound, result.LowerBound-1, reaches)
	}
	if result.Status != core.Solved {
		if result.Proven {
			r.fault(falseProof, "the status is %s", result.Status)
		}
		return
	}
	if result.Count > budget {
		r.fault(overBudget, "the count is %d, and the budget %d", result.Count, budget)
	}
	if result.Eps != result.Residual || result.ResidualBound > result.Residual || result.MinEps != 0 {
		r.fault(misreported, "Eps must be the residual, ResidualBound at most that, and MinEps 0")
	}
	if result.Proven && a != nil {
		o.refute(r, falseClosest, budget, closerThan(o.clearlyBelow(a.residual, a.signal)))
	}
}

// clearlyBelow returns the residual of a signal, less the tolerance of Proven. If y is 0, only an exact fit earns any for rounding.
func (o *oracle) clearlyBelow(residual number, signal vector) number {
	rounding := o.radiusAt(0)
	if rounding.Sign() == 0 && !less(times(productShare*(1+radiusRounding), o.products(signal)), residual) {
		return zero
	}
	return times(1-radiusRounding, sub(residual, largest(times(epsShare, residual), rounding)))
}

// judgeFrontier judges each row at its own count. The counts left out after a
// proven row must have no closer point, unless that row warns of them.
func (o *oracle) judgeFrontier(r *ruling, rows []*core.Result) {
	last := cmp.Or(o.MaxNonzeros, o.cols)
	if len(rows) == 0 {
		r.fault(misreported, "there is no row")
		return
	}
	for k, row := range rows {
		budget, before := last, last
		if row.X != nil {
			budget = min(row.Count, last)
		}
		if o.judgeWithin(r, row, budget); k > 0 && (row.Count <= rows[k-1].Count || row.Residual > rows[k-1].Residual) {
			r.fault(misreported, "row %d gains nothing on the one before", k)
		}
		if k+1 < len(rows) {
			before = rows[k+1].Count - 1
		}
		if a := o.read(row); a != nil && row.Proven && row.Warnings == nil && before > budget {
			o.refute(r, missingCount, before, closerThan(o.clearlyBelow(a.residual, a.signal)))
		}
	}
	// Frontier has no row for a count of 0 unless entries are kept, so a count of 1 may be left out for gaining nothing on it.
	gains := anyPoint
	if empty := o.least(0); empty != nil && len(o.Keep) == 0 {
		gains = closerThan(o.clearlyBelow(empty.residual, empty.x))
	}
	if first := rows[0]; first.Proven && first.Count > 0 && first.LowerBound == first.Count {
		o.refute(r, missingCount, first.Count-1, gains)
	}
}
