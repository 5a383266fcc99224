package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Frontier returns the least residual at each count, in rising order of count,
// from one shared search by Auto or Exact. It ignores p.Eps. Each result is as
// Solve's for that MaxNonzeros.
//
// The counts run from 1, or from 0 if entries are kept, up to p.MaxNonzeros. By
// default that is every group if there are at most 100, and else a quarter of A's
// shorter side, within 30 to 100. A count that was not found to gain on a smaller one, or
// to meet the constraints, is left out. If no count has a point, the one result says why.
//
// If ctx ends, the results are the best so far, and are marked Stopped.
func Frontier(ctx context.Context, p Problem, o Options) ([]*Result, error) {
	reports, err := frontier(ctx, p, o)
	var results []*Result
	for _, r := range reports {
		if r.Count > 0 || len(p.Keep) > 0 || len(reports) == 1 {
			results = append(results, r.Result)
		}
	}
	return results, err
}

// frontier is Frontier from a count of 0.
func frontier(ctx context.Context, p Problem, o Options) (reports []*report, err error) {
	if err := o.checkSearches(); err != nil {
		return nil, err
	}
	solver, y, err := open(ctx, p, o)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()
	last := solver.prepared.counted()
	if last > fewAtoms {
		last = solver.prepared.layout.crowded()
	}
	return guarded(ctx, solver, func(ctx context.Context) ([]*report, error) {
		return solver.closest(ctx, y, 0, cmp.Or(p.MaxNonzeros, last))
	})
}

// fewAtoms is the most atoms for which a Frontier has every count by default.
const fewAtoms = 100

// counted returns the largest count that a point can have.
func (p *Prepared) counted() int { return len(p.form.Atoms.Counted(p.form.Unknowns())) }

// solveWithin is solve under a budget.
func (s *Solver) solveWithin(ctx context.Context, y []float64, eps float64) (*report, error) {
	if eps != 0 {
		return nil, badInput("max-nonzeros", "it takes the place of eps, which is %v; give only one of them", eps)
	}
	reports, err := s.closest(ctx, y, s.prepared.budget, s.prepared.budget)
	if reports == nil {
		return nil, err
	}
	return reports[0], err
}

// closest reports the least residual at each count from first to last, leaving out repeats.
func (s *Solver) closest(ctx context.Context, y []float64, first, last int) ([]*report, error) {
	start := time.Now()
	first, last = min(first, s.prepared.counted()), min(last, s.prepared.counted())
	judge, err := s.begin(ctx, y, 0)
	if err != nil {
		return nil, err
	}
	shared, incumbent := s.newReport(judge, &s.prepared.options, start), new(goal.Incumbent)
	ctx = sysmem.WithLimit(ctx, s.prepared.spareMemory)
	const perCount = 4 // x in both units, the signal and the misfit
	if err := sysmem.Reserve(ctx, 8*perCount*float64(last-first)*float64(judge.Unknowns())); err != nil {
		return nil, refuseShortage(err, shared.layout.rows, shared.layout.cols)
	}
	if err := s.admit(ctx, shared, y, last, incumbent); shared.Status != "" {
		shared.Seconds = time.Since(start).Seconds()
		return []*report{shared}, err
	} else if err != nil {
		return nil, err
	}

	options := s.searchOptions(shared, nil)
	options.Sparsest = func(residual float64) []float64 {
		r, failure := s.solveAs(ctx, y, residual*judge.Unit, s.aside(Auto))
		if r == nil {
			err = failure
			return nil
		}
		return r.best.X
	}
	shared.Stopped = search.Closest(ctx, judge, incumbent, first, last, options)
	if shared.Seconds = time.Since(start).Seconds(); err != nil {
		return nil, err
	}
	return shared.atEachCount(incumbent, first, last)
}

// aside returns the options for a solve that is only a step of another.
func (s *Solver) aside(method Method) *Options {
	o := s.prepared.options
	o.Method, o.Progress, o.Proving, o.KeepIterates = method, nil, nil, false
	return &o
}

// admit gives the incumbent a point within the count that meets the constraints, or gives r a status.
func (s *Solver) admit(ctx context.Context, r *report, y []float64, count int, incumbent *goal.Incumbent) error {
	start := s.countingNothing(ctx, r.judge)
	if start.X == nil {
		const anyResidual = math.MaxFloat64 / 4
		sparsest, err := s.solveAs(ctx, y, anyResidual, s.aside(r.Method))
		if sparsest == nil {
			return err
		}
		if r.LowerBound, r.Warnings = sparsest.LowerBound, sparsest.Warnings; sparsest.Status != Solved || sparsest.Count > count {
			r.explainNoPoint(sparsest, count)
			return err
		}
		start = r.judge.Point(sparsest.best.X)
	}
	start.Stage, incumbent.Bound = stageOf(0), r.LowerBound
	incumbent.Offer(start)
	r.traceStage(start.Stage, start, incumbent.Bound)
	return nil
}

// explainNoPoint says why there is no point within a count, given the sparsest that meets the constraints.
func (r *report) explainNoPoint(sparsest *report, count int) {
	switch r.Status, r.Message = sparsest.Status, sparsest.Message; {
	case sparsest.Status == Infeasible:
		r.Message = "no x meets the linear constraints, whatever its count"
	case sparsest.Status != Solved:
	case sparsest.LowerBound > count:
		r.Status = Infeasible
		r.Message = fmt.Sprintf("no x with a count of at most %d meets the linear constraints; the least found that does is %d", count, sparsest.Count)
	default:
		r.Status = Failed
		r.Message = fmt.Sprintf("no x with a count of at most %d was found to meet the linear constraints; the least found that does is %d", count, sparsest.Count)
	}
	if sparsest.Stopped && r.Status == Failed {
		r.Status = LimitReached
	}
}

// atEachCount returns a copy of r for each of the incumbent's points from the first count to the last.
func (r *report) atEachCount(incumbent *goal.Incumbent, first, last int) (reports []*report, err error) {
	for count := first; count <= last; count++ {
		p := incumbent.At(count)
		if p.X == nil || p.Count < count && count > first {
			if p.X != nil && !r.judge.Closes(p, incumbent.Floor(count)) && (count == last || incumbent.At(count+1).Count > count) {
				row := reports[len(reports)-1]
				row.Warnings = append(slices.Clip(row.Warnings), fmt.Sprintf("no closer point was found with a count of up to %d, but none is ruled out", count))
			}
			continue
		}
		own, result := *r, *r.Result
		own.Result = &result
		verdict, err := r.judge.Closest(p.X, incumbent.Floor(count))
		if err != nil {
			return nil, err
		}
		own.conclude(verdict)
		own.Stage, own.Eps, own.ResidualBound = p.Stage, own.Residual, min(incumbent.Floor(count)*r.judge.Unit, own.Residual)
		for own.LowerBound < p.Count && r.judge.RulesOut(p.Residual, incumbent.Floor(own.LowerBound)) {
			own.LowerBound++
		}
		own.shown, reports = verdict.Measurement, append(reports, &own)
	}
	return reports, nil
}
