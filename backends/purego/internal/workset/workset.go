// Package workset solves the weighted relaxation with package path. It keeps a
// working set of the general rows, grown until none is broken, and checks each
// answer on the problem's data. What fails that check it declines, for the
// interior-point solver to take.
package workset

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/sparsecone/sparsecone/backends/purego/internal/homotopy"
	"github.com/sparsecone/sparsecone/backends/purego/internal/path"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// The values of Solution.Path, without and with general rows in play.
const (
	ActiveSet  = "active-set"
	WorkingSet = "working-set"
)

// maxRounds limits the rounds of multipliers on one working set.
const maxRounds = 16

// Solver implements relax.Solver.
type Solver struct {
	t               *region.Set
	w               []float64
	top             linalg.Matrix // A, with threads
	threads         int
	norms, rowNorms []float64 // of the columns of A and the rows of B
	// quick is tried first, and wasQuick says that it gave the last solution.
	quick    *homotopy.Solver
	wasQuick bool
	// base has the equalities alone, and is where every solve from nothing begins.
	base, current *relaxation
	thorough      bool // this is a second attempt, with no guesses

	// declined says that this set is left to the interior-point solver, whatever the weights.
	declined bool

	// lastX is the solution of the last solve, and is empty unless that was an optimum.
	lastX   []float64
	binding bool // an inequality had a multiplier there
}

// New returns a solver for the sets that have t's matrices, or nil if t has too many equalities.
func New(t *region.Set) relax.Solver {
	if t.Equalities > maxRows {
		return nil
	}
	s := &Solver{t: t, w: make([]float64, len(t.Lower)), rowNorms: linalg.RowNorms(t.B)}
	s.top = linalg.WithThreads(t.A, &s.threads)
	return s
}

// Solve implements relax.Solver.
func (s *Solver) Solve(ctx context.Context, t *region.Set, weights []float64, settings conic.Settings) (*relax.Solution, error) {
	if err := ctx.Err(); err != nil {
		return nil, fmt.Errorf("active-set solver: %w", err)
	}
	if s.threads = settings.Threads; s.threads <= 0 {
		s.threads = runtime.GOMAXPROCS(0)
	}
	b := newBudget(ctx, settings)
	if s.declined = t == s.t && s.declined || isNetwork(t); s.declined {
		s.t = t
		return nil, nil
	}
	sameSet := t == s.t && len(s.lastX) > 0
	related, wasQuick := sameSet && s.keepSupport(weights), s.wasQuick
	s.t = t
	copy(s.w, weights)
	var solution *relax.Solution
	if (!sameSet || wasQuick) && homotopy.Suits(t, weights) {
		solution = s.quickly(b, related && s.radius() > path.ExactFit*linalg.Norm(t.Y))
	}
	if s.wasQuick = solution != nil; !s.wasQuick {
		solution = s.carefully(b, sameSet && !wasQuick, related)
	}
	if s.lastX = s.lastX[:0]; b.err != nil {
		return nil, fmt.Errorf("active-set solver: %w", b.err)
	}
	if solution == nil {
		return nil, nil
	}
	if solution.Status == conic.Optimal {
		s.lastX, s.binding = append(s.lastX, solution.X...), linalg.Nonzeros(solution.Rows[t.Equalities:]) > 0
	}
	solution.Iterations, solution.Path, solution.Time = b.steps, ActiveSet, time.Since(b.start)
	if !s.wasQuick && len(s.current.rows) > 0 {
		solution.Path = WorkingSet
	}
	return solution, nil
}

// carefully solves with package path. Its last solve may have been of the same set, and with related weights.
func (s *Solver) carefully(b *budget, sameSet, related bool) *relax.Solution {
	if s.base == nil {
		s.norms = linalg.ColumnNorms(s.t.A)
		s.base = s.relaxTo(linalg.Indices(s.t.Equalities))
	}
	warm := s.begin(sameSet, related)
	solution := s.search(b)
	if solution == nil && (warm || s.current.Shortlisted()) && !b.spent && !s.declined {
		s.thorough = true
		s.restart(s.base, s.radius())
		solution = s.search(b)
	}
	return solution
}

// begin chooses where to start, and reports whether it kept anything. After a
// reweighting the last point is a few steps from the next, unless the fit is
// exact: then nearly every step from it would have length zero.
func (s *Solver) begin(sameSet, related bool) (warm bool) {
	s.thorough = false
	switch radius := s.radius(); {
	case sameSet && related && radius > path.ExactFit*linalg.Norm(s.t.Y):
		s.current.reweight(radius)
	case sameSet && s.binding:
		s.restart(s.current, radius)
	default:
		s.restart(s.base, radius)
		return false
	}
	return true
}

// keepSupport tells a reweighting from unrelated weights, under which more
// columns than the last support has have become much cheaper beside it.
func (s *Solver) keepSupport(weights []float64) bool {
	before, after, rivals := linalg.Terms(s.w, s.lastX), linalg.Terms(weights, s.lastX), 0
	for j, w := range weights {
		if 2*w*before < s.w[j]*after && s.lastX[j] == 0 {
			rivals++
		}
	}
	return rivals <= linalg.Nonzeros(s.lastX)
}

func (s *Solver) restart(r *relaxation, radius float64) {
	s.current, r.Thorough = r, s.thorough
	r.start(s.t, s.w, radius)
}

// search solves relaxations until an answer holds for the whole problem, and
// returns nil if none does. Once T is shown empty, it goes on with a radius of
// zero for the point of least residual.
func (s *Solver) search(b *budget) *relax.Solution {
	x, radius := make([]float64, len(s.w)), s.radius()
	var empty *relax.Solution
	for round := 0; round < maxRounds; round++ {
		r := s.current
		b.allow(r.matrix.Dims())
		outcome := r.Run(b.step)
		r.X(x)
		residual, slack := linalg.Norm(s.t.Residual(x)), s.t.Slack(x)
		inside, outside := s.violations(x, slack)
		if outcome == path.Infeasible && empty == nil {
			if d := s.certificate(x, b.tolerance); d != nil {
				empty, radius = &relax.Solution{Status: conic.Infeasible, Dual: *d}, 0
			}
		}
		switch {
		case b.spent && empty == nil:
			return &relax.Solution{Status: conic.LimitReached, X: x, Error: math.Inf(1)}
		case outcome == path.Stopped || outcome == path.Stuck:
			return empty
		case outside > 0:
			rows := s.grownRows(x, slack, outside)
			if s.declined = len(rows) > maxRows || s.crowded(len(rows)); s.declined {
				return empty
			}
			s.restart(s.relaxTo(rows), radius)
			round = -1
			continue
		case inside > 0:
		case empty != nil:
			empty.X = x
			return empty
		case outcome == path.Optimal && s.fits(x, residual):
			if d, violation := s.dual(outcome, x); s.proves(d, violation, x, b.tolerance) {
				return &relax.Solution{Status: conic.Optimal, X: x, Dual: d}
			}
		case outcome == path.Optimal && radius > 0 && (round > 2 || len(r.rows) == 0):
			radius = max(radius/2, radius-2*(residual-s.t.Eps)) // rounding carried x out of the ball
		}
		r.tighten(radius)
	}
	return empty
}
