package reweight

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/driver"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/relax"
)

const (
	// Under smallObjective, a solver's absolute tolerance may leave the objective few digits.
	smallObjective = 1e-3
	// costCeiling is the cost, over the objective, that holds an entry at the solver's noise.
	costCeiling   = 1e6
	maxRescalings = 3
	// leastObjective, over the largest cost, is too near 0 to serve as a unit.
	leastObjective = 1e-9
)

// Iterate is a solution of the relaxation, in the units of the region.
type Iterate struct {
	*relax.Solution
	// Weights are the method's, for each entry. Costs are the weights on X, divided by CostUnit.
	Weights, Costs []float64
	CostUnit       float64
	// DensityValue is the optimum of the dual-density problem that gave the weights, if one did.
	DensityValue float64
}

// minimise solves min Σ weights·unit·|x| over T, and makes the solution the last iterate.
func (l *loop) minimise(ctx context.Context, weights []float64) error {
	next := l.newIterate(weights)
	if err := l.solve(ctx, next); err != nil {
		return err
	}
	for range maxRescalings {
		again := l.rescaled(*next)
		if again == nil {
			break
		}
		if err := l.solve(ctx, again); errors.As(err, new(*driver.Setback)) {
			break
		} else if err != nil {
			return err
		}
		next = again
	}
	l.last = next
	return nil
}

// solve fills in the solution for the iterate's costs. An optimum that only leads
// to the next weights is taken on trust: certify checks the last.
func (l *loop) solve(ctx context.Context, it *Iterate) (err error) {
	settings := l.driver.Settings
	brief := l.Coarse && settings.MaxIterations == 0 && settings.TimeLimit == 0
	if brief {
		settings.MaxIterations = max(cmp.Or(l.first.Iterations, coarseSteps), leastSteps)
	}
	it.Solution, err = l.driver.Minimise(ctx, it.Costs, it.CostUnit, settings)
	if err == nil && !brief && (it.X == nil || it.Fit == nil || it.Status != conic.Optimal) {
		err = l.driver.Accept("l1", it.Solution)
	}
	return err
}

// newIterate scales the costs so that the objective is near 1, where a
// solver's absolute and relative tolerances agree.
func (l *loop) newIterate(weights []float64) *Iterate {
	next := &Iterate{Weights: weights, Costs: make([]float64, len(weights)), DensityValue: l.densityValue}
	if linalg.Mul(next.Costs, weights, l.unit); l.last != nil {
		next.CostUnit = l.in.Atoms.Sum(next.Costs, l.last.X)
	}
	if !(next.CostUnit > leastObjective*linalg.NormInf(next.Costs)) {
		next.CostUnit = linalg.MedianPositive(next.Costs)
	}
	for j := range next.Costs {
		next.Costs[j] /= next.CostUnit
	}
	return next
}

// rescaled returns costs to solve with again, in units of the objective, if that
// was too small beside 1 or the largest cost to come out accurately. It is nil otherwise.
func (l *loop) rescaled(it Iterate) *Iterate {
	whole := l.in.Atoms.Sum(it.Costs, it.X)
	if l.in.Unstored || whole >= smallObjective && linalg.NormInf(it.Costs) <= 100*costCeiling*whole {
		return nil
	}
	large, noise := make([]float64, len(it.X)), linalg.NormInf(it.X)/costCeiling
	for j, v := range it.X {
		if math.Abs(v) > noise {
			large[j] = v
		}
	}
	objective := l.in.Atoms.Sum(it.Costs, large)
	if objective < 1/normal.Huge || math.Abs(whole-it.Bound) <= l.driver.Allowed(driver.GoodError)*objective {
		return nil
	}
	costs := make([]float64, len(it.Costs))
	for j, c := range it.Costs {
		costs[j] = min(c/objective, costCeiling)
	}
	it.Costs, it.CostUnit = costs, it.CostUnit*objective
	return &it
}

// certify checks that the last iterate is optimal, asking the backend once for
// more accuracy if it falls short.
func (l *loop) certify(ctx context.Context) error {
	d, last := l.driver, l.last
	good := d.Allowed(driver.GoodError)
	if last.Error > good && last.Status == conic.Optimal {
		tighter := d.Settings
		tighter.Tolerance = cmp.Or(tighter.Tolerance, conic.DefaultTolerance) / 100
		again, err := d.Minimise(ctx, last.Costs, last.CostUnit, tighter)
		if err != nil {
			return err
		}
		if again.Error < last.Error && d.Accept("l1", again) == nil {
			last.Solution = again
		}
	}
	err := d.Accept("l1", last.Solution)
	if err == nil && last.Error > good {
		d.Warn("backend %s solved the last l1 program only to %.1g", d.Backend.Info().Name, last.Error)
	}
	return err
}
