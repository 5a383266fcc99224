// Package firstorder solves the weighted relaxation where A is known only by its
// products. It stops on the duality gap of a point of T that has exact zeros.
package firstorder

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/descent"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// Path is the value of Solution.Path.
const Path = "first-order"

const (
	// mostSteps ends a solve that the caller has not limited.
	mostSteps = 20000
	// stride is the number of steps between two looks at the gap.
	stride = 4
	// A move into T takes at most enterSteps, in each of enterRounds.
	enterSteps, enterRounds = 60, 4
	// hopeless is the ratio of the bound to the objective at which T is taken to be empty.
	hopeless = 100
)

// Solver implements relax.Solver.
type Solver struct {
	*iterate
	// costs are those of the entries in the last solve, or nil.
	costs []float64
	// best is the dual point of the best bound so far, scaled to be feasible.
	best  []float64
	bound float64
}

// New returns a solver.
func New() relax.Solver { return new(Solver) }

// Solve implements relax.Solver. It never declines: where it cannot close the gap, its status is Inaccurate.
func (s *Solver) Solve(ctx context.Context, t *region.Set, weights []float64, settings conic.Settings) (*relax.Solution, error) {
	start, tolerance := time.Now(), cmp.Or(settings.Tolerance, relax.DefaultGap)
	s.begin(t, weights)
	solution, wanted, retry := &relax.Solution{Status: conic.Inaccurate, Path: Path}, tolerance, 0
	for solution.Status == conic.Inaccurate && solution.Iterations < cmp.Or(settings.MaxIterations, mostSteps) {
		if err := ctx.Err(); err != nil {
			s.iterate = nil
			return nil, fmt.Errorf("first-order solver: %w", err)
		}
		solution.Iterations++
		looks := solution.Iterations%stride == 0
		if s.step(looks); looks {
			objective, gap := s.estimate(ctx, solution.Iterations)
			if gap <= wanted && solution.Iterations >= retry {
				if s.enter(ctx, solution, enterRounds); solution.Gap <= tolerance {
					solution.Status = conic.Optimal
				}
				wanted, retry = max(0.7*wanted, tolerance/10), solution.Iterations+solution.Iterations/8
			}
			if s.bound > hopeless*objective && objective > 0 || math.IsNaN(gap) {
				break
			}
		}
		if settings.TimeLimit > 0 && time.Since(start) >= settings.TimeLimit || solution.Iterations == settings.MaxIterations && solution.Status != conic.Optimal {
			solution.Status = conic.LimitReached
		}
	}
	if solution.Status != conic.Optimal {
		s.enter(ctx, solution, 0)
		solution.Error = solution.Gap
	}
	solution.Dual, solution.Time = s.dual(), time.Since(start)
	return solution, nil
}

// begin starts from 0 or, on the same set, from the last solve with its multipliers in the new weights' scale.
func (s *Solver) begin(t *region.Set, costs []float64) {
	if s.iterate == nil || s.t != t {
		s.iterate, s.costs = newIterate(t), nil
		s.best = make([]float64, len(s.z))
	}
	s.weights = t.Atoms.Largest(costs)
	var scale float64
	if s.costs != nil {
		scale = t.Atoms.Sum(costs, s.nextX) / t.Atoms.Sum(s.costs, s.nextX)
	}
	if scale > 0 && !math.IsInf(scale, 1) {
		linalg.Scale(scale, s.nextZ)
		s.tau /= scale
	} else {
		s.firstStep()
	}
	s.costs, s.bound = costs, 0
	clear(s.best)
	s.restart(s.nextX, s.nextZ, firstEpoch)
}

// firstStep sets tau so that the threshold is the mean size of an atom of Kᵀ(y, b).
func (s *Solver) firstStep() {
	t, m := s.t, len(s.t.Y)
	copy(s.nextZ, t.Y)
	for i, limit := range t.RHS {
		if s.nextZ[m+i] = 0; t.Excess(i, limit) > 0 {
			s.nextZ[m+i] = limit / t.RowsNorm
		}
	}
	clear(s.slope)
	s.addSlope(1, s.nextZ, s.slope)
	clear(s.nextZ)
	sizes := t.Atoms.Norms(s.slope, nil)
	s.tau = cmp.Or(linalg.NormOne(sizes), 1) / float64(len(sizes)) / linalg.MedianPositive(s.weights)
}

// estimate raises the bound, and returns the objective of nextX with about the gap that it would have once in T.
func (s *Solver) estimate(ctx context.Context, steps int) (objective, gap float64) {
	t, m := s.t, len(s.t.Y)
	if bound, scale := s.dualBound(); bound > s.bound {
		s.bound = bound
		floats.ScaleTo(s.best, scale, s.nextZ)
	}
	objective = t.Atoms.Sum(s.costs, s.nextX)
	outside := max(floats.Distance(t.Y, s.nextImage[:m], 2)-t.Eps, 0)
	price := linalg.Norm(s.nextZ[:m]) * outside
	for i, limit := range t.RHS {
		price += math.Abs(s.nextZ[m+i]) * max(t.Excess(i, limit/t.RowsNorm-s.nextImage[m+i]), 0)
	}
	gap = (math.Abs(objective-s.bound) + price) / max(objective, s.bound)
	if objective == 0 && s.bound == 0 {
		gap = min(price, 1) + outside
	}
	if log := conic.Log(ctx); log != nil {
		log(conic.Iterate{Iteration: steps, Primal: objective, Dual: s.bound, PrimalResidual: outside, Gap: gap})
	}
	return objective, gap
}

// dualBound returns the dual objective of nextZ, and the scale that makes that feasible.
// A slope on an atom that costs nothing cannot be scaled away, and is charged at the current x.
func (s *Solver) dualBound() (bound, scale float64) {
	t, z, m := s.t, s.nextZ, len(s.t.Y)
	bound = linalg.Dot(t.Y, z) - t.Eps*linalg.Norm(z[:m]) + linalg.Dot(t.RHS, z[m:])/t.RowsNorm
	slope := s.slope
	if s.bounded {
		slope = slices.Clone(slope)
		for j, push := range s.pushes(slope) {
			if push != 0 {
				bound -= push * t.Bound(j, push)
			}
		}
	}
	var ratio float64
	for g, pull := range t.Atoms.Norms(slope, nil) {
		if w := s.weights[g]; w > 0 {
			ratio = max(ratio, pull/w)
			continue
		}
		for _, j := range t.Atoms.Members(g) {
			bound -= math.Abs(slope[j] * s.nextX[j])
		}
	}
	scale = 1 / max(ratio, 1)
	return bound * scale, scale
}

// pushes takes from the slopes, and returns, what the bounds that x rests on can bear: all that
// passes the subgradient of the objective.
func (s *Solver) pushes(slope []float64) []float64 {
	t, x := s.t, s.nextX
	pushes, sizes := make([]float64, len(slope)), t.Atoms.Norms(x, nil)
	for j, g := range slope {
		if atom := t.Atoms.Of(j); x[j] != 0 {
			g -= s.weights[atom] * x[j] / sizes[atom]
		}
		if x[j] == t.Bound(j, g) {
			pushes[j], slope[j] = g, slope[j]-g
		}
	}
	return pushes
}

// enter moves nextX into T, and makes that the solution's point, with its gap. That is 1 if it is not in T.
func (s *Solver) enter(ctx context.Context, solution *relax.Solution, rounds int) {
	fit := descent.New(s.t)
	fit.Start(s.nextX)
	inside := fit.Reach(ctx, enterSteps, rounds)
	solution.X, solution.Gap = fit.X, 1
	if objective := s.t.Atoms.Sum(s.costs, solution.X); inside {
		solution.Gap = max(objective-s.bound, 0) / cmp.Or(objective, 1)
	}
}

// dual returns the multipliers of the best bound.
func (s *Solver) dual() relax.Dual {
	m := len(s.t.Y)
	d := relax.Dual{Fit: slices.Clone(s.best[:m]), Rows: make([]float64, len(s.t.RHS)), Slope: make([]float64, len(s.t.Lower))}
	s.addSlope(1, s.best, d.Slope)
	linalg.Axpy(-1/s.t.RowsNorm, s.best[m:], d.Rows)
	if s.bounded {
		d.Bounds = s.pushes(d.Slope)
	}
	return d
}
