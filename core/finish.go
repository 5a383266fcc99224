package core

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sparsecone/sparsecone/core/internal/support"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// finish turns the last iterate into the answer.
func (r *run) finish(ctx context.Context, x []float64) error {
	polished, ok := r.polish(ctx, x)
	if !ok {
		r.report(x)
		return r.diagnose(ctx, &setback{status: Inaccurate, reason: "the backend's answer could not be moved into T"})
	}
	r.answer(ctx, polished, x)
	return nil
}

// rawDrift is the most by which moving a raw answer into T may raise its objective, relatively.
const rawDrift = 1e-4

// polish returns a point of T for an iterate: pruned and refitted, or, if raw, all but unchanged.
func (r *run) polish(ctx context.Context, x []float64) ([]float64, bool) {
	if !r.options.Raw {
		return support.Prune(ctx, r.region, x)
	}
	if r.region.Contains(x) {
		return x, true
	}
	repaired, ok := support.Repair(ctx, r.region, x)
	before := r.last.objective(x)
	return repaired, ok && r.last.objective(repaired)-before <= r.allowed(rawDrift)*max(before, 1)
}

// answer reports x, a point of T, or a sparser one if the method searches. hint is x before pruning.
func (r *run) answer(ctx context.Context, x, hint []float64) {
	r.result.Stage, r.result.LowerBound = stageStart, 1 // 0 is not in T
	if len(r.result.Iterations) > 1 {
		r.result.Stage = stageReweighting
	}
	if r.recipe.searches {
		x = r.search(ctx, x, hint)
	}
	r.report(x)
}

// search runs the stages of Auto, and then of Exact.
func (r *run) search(ctx context.Context, x, hint []float64) []float64 {
	o, result := r.options, r.result
	r.traceStage("prune", x)
	found := support.Search(ctx, r.region, x, support.Options{
		Effort: o.Effort, Seed: o.Seed, Hint: hint, Cache: &r.products, OnStage: r.traceStage,
	})
	if found.Stage != "" {
		result.Stage = found.Stage
	}
	x, result.LowerBound, result.Stopped = found.X, max(result.LowerBound, found.LowerBound), found.Stopped
	count := linalg.Nonzeros(x)
	if o.Method != Exact || found.Stopped || count == result.LowerBound {
		return x
	}

	const stage = "branch-and-bound"
	proof := support.Exact(ctx, r.region, x, o.MaxNodes)
	r.traceStage(stage, proof.X)
	if linalg.Nonzeros(proof.X) < count {
		result.Stage = stage
	}
	result.LowerBound, result.Stopped = max(result.LowerBound, proof.LowerBound), proof.Stopped
	return proof.X
}

func (r *run) traceStage(stage string, x []float64) {
	r.step.NNZ, r.step.Residual = linalg.Nonzeros(x), r.residual(x)
	if r.options.KeepIterates {
		r.step.X = r.instance.Unscale(x)
	}
	r.endStep(stage)
}

// answerZero reports 0, which is in T and so needs no solver.
func (r *run) answerZero(zero []float64) {
	r.traceStage(stageStart, zero)
	r.report(zero)
	weights := slices.Repeat([]float64{1}, len(zero))
	copy(weights, r.options.Weights)
	r.result.Stage, r.result.Dual = stageStart, r.newDual(weights)
}

// report puts x in the result, with the status that the user's own data give it.
func (r *run) report(x []float64) {
	result := r.result
	r.answerNorm, result.X, result.Support = linalg.Norm(x), r.instance.Unscale(x), above(x, 0)
	exact := len(result.Support)
	if r.options.Raw {
		result.Support = significant(x)
	}
	result.NNZ, result.Proven = len(result.Support), exact == result.LowerBound
	if r.last != nil {
		result.Dual = r.dual(r.last)
	}

	m := r.instance.Measure(result.X)
	result.Signal, result.Intercept, result.Residual, result.Violation = m.Signal, m.Intercept, m.Residual, m.Violation
	switch radius := max(result.Eps*(1+EpsTolerance), RoundingTolerance*r.instance.Size()); {
	case !(m.Residual <= radius):
		r.conclude(Inaccurate, fmt.Sprintf("the residual %.7g exceeds eps = %.7g", m.Residual, result.Eps))
	case !(m.RelativeViolation <= RoundingTolerance && m.GivenViolation <= EpsTolerance):
		r.conclude(Inaccurate, fmt.Sprintf("a constraint is broken by %.3g", m.Violation))
	default:
		r.conclude(Solved, "")
	}
}

// pruneGrace is how long Auto may go on after its context ends, to prune the iterate that it has.
const pruneGrace = time.Second

// interrupted reports what there is when the context ends.
func (r *run) interrupted(ctx context.Context) error {
	if r.last != nil && r.recipe.searches {
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), pruneGrace)
		defer cancel()
		x, ok := support.Prune(grace, r.region, r.last.x)
		if !ok && r.region.Contains(r.last.x) {
			x, ok = r.last.x, true
		}
		if ok {
			r.answer(ctx, x, r.last.x)
			r.result.Stopped = true
			return nil
		}
	}
	if r.last != nil {
		r.report(r.last.x)
	}
	r.conclude(LimitReached, fmt.Sprintf("stopped after %d iterations: %v", len(r.result.Iterations), context.Cause(ctx)))
	return ctx.Err()
}
