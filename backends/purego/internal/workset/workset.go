// Package workset solves weighted-ℓ1 cone programs with package path. It takes
// the program apart, keeps a working set of its general rows, grown until none
// is broken, and verifies each answer on the program's own data. What it cannot
// verify it declines, for the interior-point solver to take.
package workset

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/path"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// The values of Solution.Path, without and with general rows in play.
const (
	ActiveSet  = "active-set"
	WorkingSet = "working-set"
)

// maxRounds limits the rounds of multipliers on one working set.
const maxRounds = 16

// Solver solves one program as its numbers change.
type Solver struct {
	parts
	top      linalg.Matrix // a, with threads
	threads  int
	rowNorms []float64
	// base has the equalities alone, and is where every solve from nothing begins.
	base, current *relaxation
	thorough      bool // this is a second attempt, with no guesses

	// What the last solve saw, if it ended at an optimum.
	solved              bool
	lastB, lastW, lastX []float64
	lastEps             float64
	binding             bool // an inequality had a multiplier
}

// New returns a solver for p, or nil if p is not a program that it takes. p must
// be valid. It is not copied: each Solve reads its weights, eps and right-hand
// sides anew, and the rest of its matrix must not change.
func New(p *conic.Program) *Solver {
	s := &Solver{}
	if !s.takeApart(p) || s.layout.Equal.Len > maxRows {
		return nil
	}
	s.top, s.rowNorms = withThreads(s.a, &s.threads), rowNorms(s.b)
	equalities := make([]int, s.layout.Equal.Len)
	for i := range equalities {
		equalities[i] = i
	}
	s.base = newRelaxation(&s.parts, s.top, equalities, s.rowNorms)
	return s
}

// Forget makes the next solve independent of the earlier ones.
func (s *Solver) Forget() { s.solved = false }

// Solve returns a verified optimum or certificate, or the point where a limit
// stopped it. It returns no solution and no error if it declines the program.
func (s *Solver) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	if err := ctx.Err(); err != nil {
		return nil, fmt.Errorf("active-set solver: %w", err)
	}
	sameSet := s.solved && slices.Equal(s.program.B, s.lastB)
	if !s.readCosts() || !sameSet && !s.readBounds() {
		s.Forget()
		return nil, nil
	}
	if s.threads = settings.Threads; s.threads <= 0 {
		s.threads = runtime.GOMAXPROCS(0)
	}
	b := newBudget(ctx, settings)
	s.thorough = false
	warm := s.begin(sameSet && s.eps == s.lastEps)
	solution := s.search(b)
	if solution == nil && (warm || s.current.Shortlisted()) && !b.spent {
		s.thorough = true
		s.restart(s.base, s.radius())
		solution = s.search(b)
	}
	s.remember(solution)
	if b.err != nil {
		return nil, fmt.Errorf("active-set solver: %w", b.err)
	}
	if solution != nil {
		solution.Iterations, solution.Path = b.steps, ActiveSet
		if len(s.current.rows) > 0 {
			solution.Path = WorkingSet
		}
	}
	return solution, nil
}

// begin chooses where to start, and reports whether it kept anything. After a
// reweighting the last point is a few steps from the next, unless the fit is
// exact: then nearly every step from it would have length zero.
func (s *Solver) begin(onlyWeightsChanged bool) (warm bool) {
	radius := s.radius()
	switch {
	case !onlyWeightsChanged:
	case radius > path.ExactFit*linalg.Norm(s.y) && s.weightsKeepSupport():
		s.current.reweight(radius)
		return true
	case s.binding:
		s.restart(s.current, radius)
		return true
	}
	s.restart(s.base, radius)
	return false
}

// weightsKeepSupport tells a reweighting from unrelated weights, under which more
// columns than the last support has have become much cheaper beside it.
func (s *Solver) weightsKeepSupport() bool {
	var before, after float64
	support, rivals := 0, 0
	for j, x := range s.lastX {
		if x != 0 {
			before, after, support = before+s.lastW[j]*math.Abs(x), after+s.w[j]*math.Abs(x), support+1
		}
	}
	for j, w := range s.w {
		if 2*w*before < s.lastW[j]*after && s.lastX[j] == 0 {
			rivals++
		}
	}
	return rivals <= support
}

func (s *Solver) restart(r *relaxation, radius float64) {
	s.current, r.Thorough = r, s.thorough
	r.start(radius)
}

func (s *Solver) remember(solution *conic.Solution) {
	if s.solved = solution != nil && solution.Status == conic.Optimal; s.solved {
		s.lastB, s.lastEps = append(s.lastB[:0], s.program.B...), s.eps
		s.lastW, s.lastX = append(s.lastW[:0], s.w...), append(s.lastX[:0], s.layout.X.Of(solution.X)...)
		s.binding = !allZero(s.layout.General.Of(solution.Z))
	}
}

// search solves relaxations until an answer holds for the whole program, and
// returns nil if none does. Once T is proved empty, it goes on with a radius of
// zero for the point of least residual.
func (s *Solver) search(b *budget) *conic.Solution {
	pt, radius := s.newPoint(), s.radius()
	var certificate []float64
	for round := 0; round < maxRounds; round++ {
		r := s.current
		b.allow(r.matrix.Dims())
		outcome := r.Run(b.step)
		r.X(pt.x)
		s.measure(pt)
		inside, outside := s.violations(pt.x, pt.rowSlack)
		if outcome == path.Infeasible && certificate == nil {
			if certificate = r.certificate(pt.x, b.tolerance); certificate != nil {
				radius = 0
			}
		}
		switch {
		case b.spent && certificate == nil:
			return s.solution(conic.LimitReached, pt, nil)
		case outcome == path.Stopped || outcome == path.Stuck:
			return infeasible(certificate)
		case outside > 0:
			rows := s.grownRows(pt.x, pt.rowSlack, outside)
			if len(rows) > maxRows {
				return infeasible(certificate)
			}
			s.restart(newRelaxation(&s.parts, s.top, rows, s.rowNorms), radius)
			round = -1
			continue
		case inside > 0:
		case certificate != nil:
			return &conic.Solution{Status: conic.Infeasible, X: s.solution(conic.Infeasible, pt, nil).X, Z: certificate}
		case outcome == path.Optimal && s.fits(pt):
			if dual := r.optimalDual(pt.x, b.tolerance); dual != nil {
				return s.solution(conic.Optimal, pt, dual)
			}
		case outcome == path.Optimal && radius > 0 && (round > 2 || len(r.rows) == 0):
			radius = max(radius/2, radius-2*(pt.residual-s.eps)) // rounding carried x out of the ball
		}
		r.tighten(radius)
	}
	return infeasible(certificate)
}

// infeasible returns the verdict without a point, or nil if there is no certificate.
func infeasible(certificate []float64) *conic.Solution {
	if certificate == nil {
		return nil
	}
	return &conic.Solution{Status: conic.Infeasible, Z: certificate}
}
