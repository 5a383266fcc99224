package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/driver"
	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/reweight"
	"github.com/sparsecone/sparsecone/core/internal/search"
	"github.com/sparsecone/sparsecone/core/internal/search/thin"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/relax"
)

const (
	// rawDrift is the most by which moving a raw answer into T may raise its objective, relatively.
	rawDrift = 1e-4
	// pruneGrace is how long Auto may go on after its context ends, to prune the iterate that it has.
	pruneGrace = time.Second
)

// pipeline relaxes and reweights, searches, and reports what the judge says.
func (s *Solver) pipeline(ctx context.Context, r *report) error {
	if verdict, found := r.judge.Contradiction(); found {
		r.conclude(verdict)
		return nil
	}
	if zero := s.countingNothing(ctx, r.judge); zero.Fits {
		return r.answerZero(zero)
	}

	incumbent := &goal.Incumbent{Bound: r.judge.LeastCount()}
	if r.judge.Unstored && s.prepared.recipe.strategies != nil {
		if q := (&verify.Inquiry{Judge: r.judge}); r.outright(ctx, q, incumbent) {
			r.Stopped = ctx.Err() != nil
			return r.answer(incumbent.Best(), incumbent.Bound)
		} else if q.Settled() && !q.Nearest.Fits {
			r.conclude(q.Verdict())
			return nil
		}
	}

	var first *reweight.Iterate
	last, err := reweight.Run(ctx, s.driver, r.judge.Instance, s.prepared.recipe.Rule, func(it *reweight.Iterate) {
		first = cmp.Or(first, it)
		r.traceIterate(it)
	})
	start, err := s.enter(ctx, r, last, err)
	if err != nil && ctx.Err() != nil {
		start, err = s.interrupted(ctx, r, last)
	}
	if !start.Fits {
		return err
	}

	start.Stage = stageOf(len(r.Iterations) - 1)
	if incumbent.Offer(start); s.prepared.recipe.strategies != nil {
		s.search(ctx, r, incumbent, first, last)
	}
	r.setDual(last)
	return r.answer(incumbent.Best(), incumbent.Bound)
}

// search betters an incumbent that has the pruned last iterate. It prunes the first
// iterate too, since reweighting can end denser than it began.
func (s *Solver) search(ctx context.Context, r *report, incumbent *goal.Incumbent, first, last *reweight.Iterate) {
	if first != last && !r.judge.Unstored {
		if pruned := search.Prune(ctx, r.judge, first.X); pruned.Fits {
			pruned.Stage = stageOf(0)
			incumbent.Offer(pruned)
		}
	}
	if last == nil || r.prunes(last.X) {
		r.traceStage("prune", incumbent.Best(), incumbent.Bound)
	}
	if r.judge.Unstored || !r.outright(ctx, &verify.Inquiry{Judge: r.judge}, incumbent) || incumbent.Best().Count > incumbent.Bound {
		r.Stopped = search.Run(ctx, r.judge, incumbent, s.searchOptions(r, last)) || r.Stopped
	}
}

// outright uses any structure of the problem. That takes the place of the relaxation if A
// is not stored, and else follows it. It reports whether it found a point of T.
func (r *report) outright(ctx context.Context, q *verify.Inquiry, incumbent *goal.Incumbent) bool {
	name := search.Outright(ctx, q, incumbent)
	if name != "" {
		r.traceStage(name, incumbent.Best(), incumbent.Bound)
	}
	return name != ""
}

// countingNothing returns the closest point with a count of 0. Its X is nil if that breaks a constraint.
func (s *Solver) countingNothing(ctx context.Context, judge *verify.Judge) goal.Point {
	if judge.Atoms.AnyKept() {
		if held := search.Held(ctx, judge); held.X != nil && held.Count == 0 {
			return held
		}
	}
	return judge.Point(make([]float64, judge.Unknowns()))
}

func (s *Solver) searchOptions(r *report, last *reweight.Iterate) search.Options {
	o := r.options
	options := search.Options{
		Strategies: methods[o.Method].strategies, Prove: o.Method == Exact, Effort: o.Effort, Seed: o.Seed, MaxNodes: o.MaxNodes,
		Gram: &s.prepared.gram, OnStage: r.traceStage, OnProgress: r.showProgress, Threads: o.threads(),
	}
	if last != nil {
		options.Hint = last.X
	}
	return options
}

// enter returns a point of T from a reweighting that ended with err. If there is none, it has reported why.
func (s *Solver) enter(ctx context.Context, r *report, last *reweight.Iterate, err error) (goal.Point, error) {
	trouble := &driver.Setback{Status: conic.Inaccurate, Reason: "the backend's answer could not be moved into T"}
	switch {
	case err == nil:
	case !errors.As(err, &trouble):
		return goal.Point{}, err
	case trouble.Status != conic.Failed || r.options.Raw && last != nil:
		r.giveUp(trouble, last)
		return goal.Point{}, nil
	case last == nil:
		return s.inquire(ctx, r, trouble, nil)
	default:
		s.driver.Warn("stopped after iteration %d: %s", len(r.Iterations)-1, trouble.Reason)
	}
	if start := s.polish(ctx, r, last); start.Fits {
		return start, nil
	}
	return s.inquire(ctx, r, trouble, last)
}

// polish returns a point of T for an iterate: pruned and refitted, or, if raw, all but unchanged.
func (s *Solver) polish(ctx context.Context, r *report, it *reweight.Iterate) goal.Point {
	if r.prunes(it.X) {
		return search.Prune(ctx, r.judge, it.X)
	}
	if given := r.judge.Point(it.X); given.Fits {
		return given
	}
	if r.judge.Unstored {
		return thin.Enter(ctx, r.judge, it.X)
	}
	repaired, before := search.Repair(ctx, r.judge, it.X), r.judge.Atoms.Sum(it.Costs, it.X)
	if repaired == nil || r.judge.Atoms.Sum(it.Costs, repaired)-before > s.driver.Allowed(rawDrift)*max(before, 1) {
		return goal.Point{}
	}
	return r.judge.Point(repaired)
}

// prunes reports whether an iterate is to be pruned. A first-order method gives exact zeros, so there
// only the methods that search prune, and at the default effort not if that would spoil the signal.
func (r *report) prunes(x []float64) bool {
	if o := r.options; r.judge.Unstored {
		return o.Method == Exact || o.Method == Auto && (o.Effort > 1 || !thin.Compressible(r.judge.Region, x))
	}
	return !r.options.Raw
}

// inquire finds out whether T is empty, after the method found no point of it.
func (s *Solver) inquire(ctx context.Context, r *report, trouble *driver.Setback, last *reweight.Iterate) (goal.Point, error) {
	heard := trouble.Solution
	if heard == nil && last != nil && r.judge.Unstored {
		heard = last.Solution
	}
	q, candid, err := s.gatherEvidence(ctx, r.judge, heard)
	switch {
	case err != nil:
		return goal.Point{}, err
	case q.Nearest.Fits && !r.options.Raw:
		s.driver.Warn("pruned the point of least residual instead of an l1 solution: %s", trouble.Reason)
		return search.Prune(ctx, r.judge, q.Nearest.X), nil
	case q.Nearest.Fits:
		trouble.Reason += "; T is not empty, so try without the raw option"
		r.giveUp(trouble, last)
	case !candid:
		r.giveUp(trouble, last)
	default:
		r.conclude(q.Verdict())
	}
	return goal.Point{}, nil
}

// gatherEvidence hears the backend's certificate, if it has one, and then its
// point of least residual. candid says that one of them could be used.
func (s *Solver) gatherEvidence(ctx context.Context, judge *verify.Judge, first *relax.Solution) (q *verify.Inquiry, candid bool, err error) {
	q = &verify.Inquiry{Judge: judge}
	if judge.Unstored { // there is no certificate without columns
		if first != nil && first.X != nil {
			q.Nearest = thin.Enter(ctx, judge, first.X)
		}
		return q, true, ctx.Err()
	}
	hear := func(solution *relax.Solution) {
		if driver.Candid(solution) {
			candid = true
			search.Nearest(ctx, q, verify.Certificate{X: solution.X, Fit: solution.Fit, Rows: solution.Rows})
		}
	}
	if first != nil && first.Status == conic.Infeasible && first.X != nil {
		hear(first)
	}
	if !q.Settled() {
		least, err := s.driver.LeastResidual(ctx, judge.Unit)
		if err != nil {
			return nil, false, err
		}
		hear(least)
	}
	return q, candid, cmp.Or(ctx.Err(), q.Err())
}

// interrupted returns the pruned iterate of a method that searches, or reports what there is.
func (s *Solver) interrupted(ctx context.Context, r *report, last *reweight.Iterate) (goal.Point, error) {
	if last != nil && s.prepared.recipe.strategies != nil {
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), pruneGrace)
		defer cancel()
		if start := search.Prune(grace, r.judge, last.X); start.Fits {
			r.Stopped = true
			return start, nil
		}
	}
	r.giveUp(&driver.Setback{Status: conic.LimitReached, Reason: stoppedAfter(ctx, len(r.Iterations))}, last)
	return goal.Point{}, ctx.Err()
}

func stoppedAfter(ctx context.Context, iterations int) string {
	return fmt.Sprintf("stopped after %d iterations: %v", iterations, context.Cause(ctx))
}
