package core

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// iterate is a solution of the weighted ℓ1 program.
type iterate struct {
	x        []float64
	solution *conic.Solution
	// The program's costs are the weights on |x| divided by costUnit.
	costs    []float64
	costUnit float64
}

// minimise solves min Σ weights·unit·|x| over T, and makes the solution r.last.
func (r *run) minimise(ctx context.Context, stage string, weights []float64) (err error) {
	if r.programs.weighted == nil {
		if r.programs.weighted, err = model.NewWeighted(r.region); err != nil {
			return err
		}
	}
	program, next := r.programs.weighted, r.newIterate(weights)
	if r.last == nil {
		program.SetRegion(r.region)
	}
	if err := r.solveIterate(ctx, next); err != nil {
		return err
	}
	for range maxRescalings {
		again := r.rescaled(next)
		if again == nil {
			break
		}
		if err := r.solveIterate(ctx, again); errors.As(err, new(*setback)) {
			program.SetWeights(next.costs)
			break
		} else if err != nil {
			return err
		}
		next = again
	}
	r.last = next
	r.traceIterate(stage, weights)
	return nil
}

// solveIterate fills in the solution for the iterate's costs.
func (r *run) solveIterate(ctx context.Context, it *iterate) (err error) {
	program := r.programs.weighted
	program.SetWeights(it.costs)
	if it.solution, err = r.solveProgram(ctx, "l1", program.Editor, it.costUnit, r.options.Solver); err != nil {
		return err
	}
	// An optimum that only leads to the next weights is taken on trust. certify checks the last.
	if it.x = r.weightedPoint(it.solution); it.x == nil || it.solution.Status != conic.Optimal {
		_, err = r.judge("l1", program.Program, it.solution)
	}
	return err
}

const (
	// Under smallObjective, a solver's absolute tolerance may leave the objective few digits.
	smallObjective = 1e-3
	// costCeiling is the cost, over the objective, that holds an entry at the solver's noise.
	costCeiling   = 1e6
	maxRescalings = 3
)

// rescaled returns costs to solve with again, in units of the objective, if that
// was too small beside 1 or the largest cost to come out accurately. It is nil otherwise.
func (r *run) rescaled(it *iterate) *iterate {
	whole := it.objective(it.x)
	if whole >= smallObjective && linalg.NormInf(it.costs) <= 100*costCeiling*whole {
		return nil
	}
	var objective float64
	for _, j := range above(it.x, 1e-6*linalg.NormInf(it.x)) {
		objective += it.costs[j] * math.Abs(it.x[j])
	}
	gap := whole + linalg.Dot(r.programs.weighted.Program.B, it.solution.Z)
	if objective < 1/largest || math.Abs(gap) <= r.allowed(goodError)*objective {
		return nil
	}
	again := &iterate{costs: make([]float64, len(it.costs)), costUnit: it.costUnit * objective}
	for j, c := range it.costs {
		again.costs[j] = min(c/objective, costCeiling)
	}
	return again
}

// newIterate scales the costs so that the objective is near 1, where a
// solver's absolute and relative tolerances agree.
func (r *run) newIterate(weights []float64) *iterate {
	next := &iterate{costs: make([]float64, len(weights))}
	linalg.Mul(next.costs, weights, r.unit)
	if r.last != nil {
		next.costUnit = next.objective(r.last.x)
	}
	if !(next.costUnit > 1e-9*linalg.NormInf(next.costs)) {
		next.costUnit = medianPositive(next.costs)
	}
	for j := range next.costs {
		next.costs[j] /= next.costUnit
	}
	return next
}

// objective returns the program's objective at x.
func (it *iterate) objective(x []float64) (sum float64) {
	for j, c := range it.costs {
		sum += c * math.Abs(x[j])
	}
	return sum
}

// medianPositive returns the median of the positive entries of v, or 1 if there are none.
func medianPositive(v []float64) float64 {
	sorted := slices.Clone(v)
	slices.Sort(sorted)
	first, _ := slices.BinarySearch(sorted, math.SmallestNonzeroFloat64)
	if first == len(sorted) {
		return 1
	}
	return sorted[(first+len(sorted))/2]
}

// weightedPoint returns the x in a solution of the weighted ℓ1 program, or nil if it has none.
func (r *run) weightedPoint(s *conic.Solution) []float64 {
	program := r.programs.weighted
	if program == nil || len(s.X) != len(program.Program.C) || len(s.Z) != len(program.Program.B) ||
		!(linalg.NormInf(s.X) <= largest && linalg.NormInf(s.Z) <= largest) {
		return nil
	}
	return program.X.Of(s.X)
}

// certify checks that the last iterate is optimal, asking the backend once for
// more accuracy if it falls short.
func (r *run) certify(ctx context.Context) error {
	program := r.programs.weighted
	worst, err := r.judge("l1", program.Program, r.last.solution)
	if worst > r.allowed(goodError) && r.last.solution.Status == conic.Optimal {
		tighter := r.options.Solver
		tighter.Tolerance = cmp.Or(tighter.Tolerance, conic.DefaultTolerance) / 100
		again, solveErr := r.solveProgram(ctx, "l1", program.Editor, r.last.costUnit, tighter)
		if solveErr != nil {
			return solveErr
		}
		if x := r.weightedPoint(again); x != nil {
			if better, againErr := r.judge("l1", program.Program, again); againErr == nil && better < worst {
				worst, err, r.last.solution, r.last.x = better, nil, again, x
			}
		}
	}
	if err == nil && worst > r.allowed(goodError) {
		r.warn("backend %s solved the last l1 program only to %.1g", r.result.Backend, worst)
	}
	return err
}

// traceIterate ends the step that found r.last.
func (r *run) traceIterate(stage string, weights []float64) {
	it, step := r.last, &r.step
	step.WeightMin, step.WeightMax = slices.Min(weights), linalg.NormInf(weights)
	step.Objective, step.Path = it.costUnit*it.objective(it.x), it.solution.Path
	step.NNZ, step.Residual = len(significant(it.x)), r.residual(it.x)
	step.Density = r.dualDensity(it)
	if r.options.KeepIterates {
		step.X, step.Weights = r.instance.Unscale(it.x), r.userWeights(it)
	}
	r.endStep(stage)
}

// residual returns ‖y − Ax‖ in the user's units.
func (r *run) residual(x []float64) float64 {
	return r.instance.Unit * linalg.Norm(r.region.Residual(x))
}

// significant returns the entries of x that stand above an interior-point solver's noise.
func significant(x []float64) []int { return above(x, 1e-8*linalg.NormInf(x)) }

func above(x []float64, threshold float64) []int {
	support := []int{}
	for j, v := range x {
		if math.Abs(v) > threshold {
			support = append(support, j)
		}
	}
	return support
}
