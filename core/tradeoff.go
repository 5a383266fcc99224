package core

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Tradeoff solves p at each of the given values of eps, and returns the results
// in the same order. A nil eps stands for TradeoffRange with 12 points.
//
// A point that fits one eps fits every larger one, so unless o.Raw is set, a
// result that a smaller eps beat takes over that answer. If ctx ends, Tradeoff
// returns the results that were finished, with ctx's error.
func Tradeoff(ctx context.Context, p Problem, o Options, eps []float64) (results []*Result, err error) {
	if eps == nil {
		if eps, err = TradeoffRange(ctx, p, o, 12); err != nil {
			return nil, err
		}
	}
	prepared, err := Prepare(p, o)
	if err != nil {
		return nil, err
	}
	solver := prepared.NewSolver(nil)
	defer func() { err = errors.Join(err, solver.Close()) }()

	for _, e := range eps {
		var result *Result
		if result, err = solver.Solve(ctx, p.Y, e); err == nil {
			err = ctx.Err()
		}
		if err != nil {
			break
		}
		results = append(results, result)
	}
	if !prepared.options.Raw {
		shareSparserAnswers(results)
	}
	return results, err
}

func shareSparserAnswers(results []*Result) {
	var best *Result
	for _, r := range slices.SortedStableFunc(slices.Values(results), func(a, b *Result) int { return cmp.Compare(a.Eps, b.Eps) }) {
		switch {
		case r.Status != Solved:
		case best == nil || r.NNZ <= best.NNZ:
			best = r
		default:
			r.X, r.Signal, r.Support = slices.Clone(best.X), slices.Clone(best.Signal), slices.Clone(best.Support)
			r.Intercept, r.NNZ, r.Residual, r.Violation = best.Intercept, best.NNZ, best.Residual, best.Violation
			r.Stage, r.Proven = "smaller eps", r.LowerBound == best.NNZ
		}
	}
}

// TradeoffRange returns decreasing values of eps for p, whose Eps it ignores.
// They leave from 80% down to 0.01% of the reducible part of ‖y‖² unexplained,
// in equal ratios.
func TradeoffRange(ctx context.Context, p Problem, o Options, points int) ([]float64, error) {
	if points < 1 || points > 10000 {
		return nil, badInput("points", "it is %d, but must be between 1 and 10000", points)
	}
	o.Progress, o.Export = nil, nil
	prepared, err := Prepare(p, o)
	if err != nil {
		return nil, err
	}
	solver := prepared.NewSolver(nil)
	if err := solver.check(p.Y, 0); err != nil {
		return nil, err
	}
	instance, _ := prepared.form.Instance(p.Y, 0).Near(1)
	nearest, err := newRun(prepared, &solver.programs, instance, 0).leastResidual(ctx)
	if err != nil {
		return nil, err
	}

	least := nearest.residual
	most := max(linalg.Norm(instance.Region.Y), 2*least)
	if zero := make([]float64, instance.Unknowns()); instance.Region.Admits(zero) {
		most = linalg.Norm(instance.Region.Y)
	}
	eps := make([]float64, points)
	for i := range eps {
		unexplained := 0.8 * math.Pow(1e-4/0.8, float64(i)/float64(max(points-1, 1)))
		eps[i] = instance.Unit * math.Sqrt(least*least+unexplained*max(most*most-least*least, 0))
	}
	return eps, nil
}
