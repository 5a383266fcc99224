// Package grouped solves the relaxation with groups, min Σ‖(w∘x)_g‖₂ over T, by
// an interior-point method on a working set of the atoms. It works on one block
// of a repeated A. What it cannot verify it declines, for the general solver to take.
package grouped

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// Path is the value of Solution.Path.
const Path = "group-ipm"

const (
	// A run on one working set takes about 12 steps, and is given up after mostSteps.
	mostSteps = 80
	// firstLook is the relative gap at which the other atoms are first priced, and
	// lookAgain the fall in it from one such look to the next.
	firstLook, lookAgain = 3e-2, 3e-2
	// The penalty on the shortfall starts at firstPenalty typical weights, and rises by
	// penaltyStep while there is one. Past lastPenalty, T counts as empty.
	firstPenalty, penaltyStep, lastPenalty = 1e3, 1e3, 2e9
	// feasibleShare is the share of the tolerance that a row may be off by. The ball can be far smaller than y.
	feasibleShare = 1e-2
	// firstProduct is the first x∘z, in typical weights. No entry of x is expected to be over 1.
	firstProduct = 0.01
)

// Solver implements relax.Solver.
type Solver struct {
	t      *region.Set
	block  linalg.Matrix
	copies int
	// rows lists the rows of B of each copy, all in the same order.
	rows [][]int

	// weights has the largest weight of each atom, and stretch that over each entry's own.
	weights, stretch []float64
	typical          float64

	working          []int
	inSet, dismissed []bool
	// last is the last optimum for t, or nil.
	last *relax.Solution
}

// New returns a solver for the sets that have t's matrices, or nil if its copies differ in their rows.
func New(t *region.Set) relax.Solver {
	s := &Solver{inSet: make([]bool, t.Atoms.Len(len(t.Lower)))}
	s.block, s.copies = linalg.BlockOf(t.A)
	s.rows = make([][]int, s.copies)
	owners := make([]int, len(t.RHS))
	linalg.EachNonzero(t.B, func(i, j int, _ float64) { owners[i] = j * s.copies / len(t.Lower) })
	for i, k := range owners {
		s.rows[k] = append(s.rows[k], i)
	}
	for _, rows := range s.rows {
		if equalities, _ := slices.BinarySearch(rows, t.Equalities); len(rows)*s.copies != len(t.RHS) || equalities*s.copies != t.Equalities {
			return nil
		}
	}
	return s
}

// columns returns those of atom g in the block.
func (s *Solver) columns(g int) []int {
	members := s.t.Atoms.Members(g)
	return members[:len(members)/s.copies]
}

// Solve implements relax.Solver.
func (s *Solver) Solve(ctx context.Context, t *region.Set, weights []float64, settings conic.Settings) (*relax.Solution, error) {
	if t != s.t {
		s.t, s.last = t, nil
	}
	if !s.weigh(weights) {
		return nil, nil
	}
	settings.Tolerance = cmp.Or(settings.Tolerance, conic.DefaultTolerance)
	settings.Threads = cmp.Or(settings.Threads, runtime.GOMAXPROCS(0))
	r := &run{Solver: s, ctx: ctx, settings: settings, costs: weights, start: time.Now(), penalty: firstPenalty * s.typical}
	s.choose(ctx)
	solution, again := r.round()
	for again {
		solution, again = r.round()
	}
	if s.last = nil; ctx.Err() != nil {
		return nil, fmt.Errorf("group solver: %w", ctx.Err())
	}
	if solution != nil {
		solution.Iterations, solution.Path, solution.Time = r.steps, Path, time.Since(r.start)
	}
	if solution != nil && solution.Status == conic.Optimal {
		s.last = solution
	}
	return solution, nil
}

// weigh takes in the weights, and reports whether each atom's are all positive or all 0.
func (s *Solver) weigh(weights []float64) bool {
	s.weights, s.stretch = s.t.Atoms.Largest(weights), make([]float64, len(weights))
	s.typical = linalg.MedianPositive(s.weights)
	for j, w := range weights {
		if s.stretch[j] = 1; s.weights[s.t.Atoms.Of(j)] > 0 {
			s.stretch[j] = s.weights[s.t.Atoms.Of(j)] / w
		}
	}
	if s.last != nil { // after a reweighting, those of the last support set the scale
		if size := linalg.NormOne(s.t.Atoms.OfCounted(s.t.Atoms.Norms(s.last.X, nil))); size > 0 {
			s.typical = cmp.Or(s.t.Atoms.Sum(weights, s.last.X)/size, s.typical)
		}
	}
	return !math.IsInf(linalg.NormInf(s.stretch), 1)
}

// run is the state of one Solve.
type run struct {
	*Solver
	ctx      context.Context
	settings conic.Settings
	costs    []float64
	start    time.Time
	penalty  float64
	steps    int
}

// round iterates on the working set until it has an outcome, or has found that it needs a larger set or penalty.
func (r *run) round() (solution *relax.Solution, again bool) {
	restricted := r.restrict(r.ctx, r.penalty)
	if restricted == nil {
		return nil, false
	}
	it, look := start(restricted.reduced, firstProduct*r.typical, r.settings.Threads), firstLook
	var good *relax.Solution // an optimum, kept while further steps try to make it more exactly feasible
	for steps := 0; r.ctx.Err() == nil; steps++ {
		if r.limited(steps) {
			return &relax.Solution{Status: conic.LimitReached, X: r.point(restricted, it), Error: math.Inf(1)}, false
		}
		stuck := steps == mostSteps || !it.step()
		r.steps++
		distance := r.distance(it)
		done := stuck || distance <= r.settings.Tolerance
		if good != nil && distance > r.settings.Tolerance {
			return good, false
		}
		if distance > look && !done {
			continue
		}
		solution, look = &relax.Solution{Status: conic.Optimal, X: r.point(restricted, it), Dual: r.dual(restricted, it)}, distance*lookAgain
		short := linalg.Norm(it.nu[:it.rows()]) > r.penalty/2
		switch {
		case r.enlarge(solution.Slope, r.settings.Tolerance):
			return nil, true
		case short && r.penalty*penaltyStep < lastPenalty*r.typical:
			r.penalty *= penaltyStep
			return nil, true
		case done && short:
			return r.certificate(solution), false
		case done && r.optimal(solution):
			if linalg.NormInf(it.primal) <= feasibleShare*r.settings.Tolerance {
				return solution, false
			}
			good = solution
		}
		if stuck {
			return good, false
		}
	}
	return nil, false
}

func (r *run) limited(steps int) bool {
	s := &r.settings
	return s.MaxIterations > 0 && steps >= s.MaxIterations || s.TimeLimit > 0 && time.Since(r.start) >= s.TimeLimit
}

// distance returns the largest of the relative gap and residuals of the reduced problem.
func (r *run) distance(it *iterate) float64 {
	scale := max(linalg.Dot(it.cost, it.x), min(1, r.typical))
	return max(it.gap()/scale, linalg.NormInf(it.primal), linalg.NormInf(it.dual)/max(r.typical, linalg.NormInf(it.nu)))
}

// optimal checks a solution on the problem's own data, as conic.Check would.
func (r *run) optimal(s *relax.Solution) bool {
	t, tolerance := r.t, 10*r.settings.Tolerance
	bound, _ := s.Objective(t)
	objective, size := t.Atoms.Sum(r.costs, s.X), max(1, linalg.NormInf(s.X))
	holds := math.Abs(objective-bound) <= tolerance*max(objective, min(1, r.typical)) && linalg.Norm(t.Residual(s.X)) <= t.Eps+r.settings.Tolerance*size
	for i, slack := range t.Slack(s.X) {
		holds = holds && t.Excess(i, slack) <= r.settings.Tolerance*size
	}
	for g, pull := range t.Atoms.Norms(s.Slope, r.stretch) {
		holds = holds && pull <= r.weights[g]+tolerance*max(r.weights[g], r.typical)
	}
	return holds
}

// certificate turns a solution with a shortfall into a sign that T is empty, if its
// bound puts every point of T out of all proportion to the data. Else it returns nil.
func (r *run) certificate(s *relax.Solution) *relax.Solution {
	bound, _ := s.Objective(r.t)
	if !(linalg.NormInf(s.Slope)*region.Far <= bound) {
		return nil
	}
	clear(s.Slope)
	for _, v := range [...][]float64{s.Fit, s.Rows, s.Bounds} {
		linalg.Scale(1/bound, v)
	}
	s.Status = conic.Infeasible
	return s
}
