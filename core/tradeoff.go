package core

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/thin"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/relax"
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
	if p.MaxNonzeros > 0 {
		return nil, badInput("max-nonzeros", "it takes the place of eps, so it cannot be used with a list of those")
	}
	solver, y, err := open(ctx, p, o)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()

	var reports []*report
	for _, e := range eps {
		var r *report
		if r, err = guarded(ctx, solver, func(ctx context.Context) (*report, error) { return solver.solve(ctx, y, e) }); err == nil {
			err = ctx.Err()
		}
		if err != nil {
			break
		}
		reports, results = append(reports, r), append(results, r.Result)
	}
	if !solver.prepared.options.Raw {
		err = cmp.Or(err, shareSparserAnswers(reports))
	}
	return results, err
}

// open returns a solver for a problem that has a residual to trade, and its y.
func open(ctx context.Context, p Problem, o Options) (*Solver, []float64, error) {
	y, err := p.measured()
	if err != nil {
		return nil, nil, err
	}
	prepared, err := PrepareContext(ctx, p, o)
	if err != nil {
		return nil, nil, err
	}
	if prepared.layout.unmeasured {
		return nil, nil, badInput("A", "it is missing, so there is no residual to trade for nonzeros")
	}
	return prepared.NewSolver(nil), y, nil
}

// crowded returns the count past which an answer is no longer sparse.
func (l *layout) crowded() int { return min(max(min(l.rows, l.cols)/4, 30), 100) }

func shareSparserAnswers(reports []*report) (err error) {
	var best *report
	slices.SortStableFunc(reports, func(a, b *report) int { return cmp.Compare(a.Eps, b.Eps) })
	for _, r := range reports {
		switch {
		case r.Status != Solved:
		case best == nil || r.best.Count <= best.best.Count:
			best = r
		case r.judge.Contains(best.best.X):
			err = cmp.Or(err, r.answer(goal.Point{X: best.best.X, Stage: "smaller eps"}, r.LowerBound))
		}
	}
	return err
}

// TradeoffRange returns decreasing values of eps for p, whose Eps it ignores.
// They leave from 80% down to 0.01% of the reducible part of ‖y‖² unexplained,
// in equal ratios. They end sooner where an ℓ1 answer is no longer sparse: past
// a quarter of A's shorter side, or 30 to 100 nonzeros.
func TradeoffRange(ctx context.Context, p Problem, o Options, points int) (eps []float64, err error) {
	if points < 1 || points > 10000 {
		return nil, badInput("points", "it is %d, but must be between 1 and 10000", points)
	}
	p.MaxNonzeros = 0
	solver, y, err := open(ctx, p, Options{Backend: o.Backend, Method: L1, Solver: o.Solver, MaxMemory: o.MaxMemory})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()
	leaving, err := solver.epsLeaving(ctx, y)
	if err != nil {
		return nil, err
	}

	const first, finest = 0.8, 1e-4
	last, crowded := first, solver.prepared.layout.crowded()
	for nnz := 0; last > finest && nnz <= crowded; {
		last = max(last/2, finest)
		probe, err := solver.Solve(ctx, y, leaving(last))
		if err != nil {
			return nil, err
		}
		nnz = probe.Count
	}
	for i := range points {
		eps = append(eps, leaving(first*math.Pow(last/first, float64(i)/float64(max(points-1, 1)))))
	}
	return eps, nil
}

// epsLeaving returns the eps that leaves a given share of the reducible part of ‖y‖² unexplained.
func (s *Solver) epsLeaving(ctx context.Context, y []float64) (func(share float64) float64, error) {
	judge, err := s.begin(ctx, y, 0)
	if err != nil {
		return nil, err
	}
	nearest := new(relax.Solution)
	if judge.Unstored {
		nearest.X = thin.Enter(ctx, judge, make([]float64, judge.Unknowns())).X
	} else if nearest, err = s.driver.LeastResidual(ctx, judge.Unit); err != nil {
		return nil, err
	}
	least, most := 0.0, linalg.Norm(judge.Region.Y)
	if nearest.X != nil && nearest.Status != conic.Infeasible {
		least = linalg.Norm(judge.Region.Residual(nearest.X))
	}
	if !judge.Measure(make([]float64, judge.Unknowns())).Admitted {
		most = max(most, 2*least)
	}
	return func(share float64) float64 {
		return judge.Unit * math.Sqrt(least*least+share*max(most*most-least*least, 0))
	}, nil
}
