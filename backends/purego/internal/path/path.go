// Package path solves
//
//	minimise wᵀ|x|  subject to  ‖y − Ax‖₂ ≤ radius,  lower ≤ x ≤ upper
//
// exactly, by a primal-dual active-set method on an updated QR factorisation.
//
// Each entry of x either rests at a kink of its cost (zero or a bound) or is
// active, free to move along one linear piece. The best point with a given
// active set, a face, has a closed form. As in Lawson and Hanson's nonnegative
// least squares, x moves to that point, sheds the entries that reach a kink on
// the way, and takes in a column whose optimality condition fails. Every such
// step lowers the residual until x is inside the ball, and the objective from
// then on, so no face comes twice, whatever the ties.
//
// Which column comes in is decided by the guide, a dual feasible point that
// moves towards the face's own dual until a column blocks it. So x is already
// optimal for its own fit when it reaches the ball, and the number of steps is
// about that of the lasso's homotopy.
package path

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// Problem holds all but the matrix. Lower ≤ Upper, with ±Inf for no bound.
type Problem struct {
	Y                     []float64
	Radius                float64
	Weights, Lower, Upper []float64
}

// Outcome says why Run returned. It is a claim for the caller to verify.
type Outcome int

// The outcomes.
const (
	// Optimal: X and Dual solve the problem.
	Optimal Outcome = iota
	// Infeasible: X has the least residual, and Dual is that residual.
	Infeasible
	// Stopped: the caller refused another step.
	Stopped
	// Stuck: rounding left no step to take.
	Stuck
)

// Solver solves problems that share a matrix. Set its Problem, call Start,
// Reweight or Resume, and then Run.
type Solver struct {
	Problem
	// Thorough makes every step price all columns, however many there are.
	Thorough bool

	a     linalg.Matrix
	norms []float64 // of the columns
	face
	guide
	gram lsq.Gram
	aty  []float64 // Aᵀy, or empty if it is not known
}

// New returns a solver for the matrix a, whose columns have the given norms.
func New(a linalg.Matrix, norms []float64) *Solver {
	m, n := a.Dims()
	s := &Solver{a: a, norms: norms, gram: lsq.Gram{Capacity: lsq.GramCapacity / 2}}
	dwarfed := m > 500 && a.Stored() < m*n/20 // so tall and sparse that Q would dwarf it
	s.basis = lsq.New(a, lsq.Storage(!dwarfed))
	linalg.Carve(n, &s.x, &s.low, &s.high, &s.g, &s.h)
	linalg.Carve(m, &s.rest, &s.lean, &s.z, &s.target, &s.heading, &s.work)
	linalg.Carve(min(m, n)+1, &s.qr, &s.qc, &s.move)
	return s
}

// Start forgets every earlier solve and begins at the point nearest to zero.
// The last slacks columns, which must be orthogonal and of weight zero, become
// active at once where that lowers the residual.
func (s *Solver) Start(slacks int) {
	s.basis.Truncate(0)
	s.active, s.pinned, s.inside = s.active[:0], s.pinned[:0], false
	for j := range s.x {
		s.x[j] = 0
		if s.Lower[j] > 0 || s.Upper[j] < 0 {
			s.x[j] = min(max(0, s.Lower[j]), s.Upper[j])
			s.pinned = append(s.pinned, j)
		}
		s.setInterval(j)
	}
	s.resetGuide()
	s.Resume()
	for j := len(s.x) - slacks; j < len(s.x); j++ {
		if s.x[j] < s.Upper[j] && s.a.ColDot(j, s.rest) > 0 {
			s.enter(j, 1)
		}
	}
}

// Reweight keeps the last point after a change of the weights alone. It needs
// a positive radius: at zero the guide is the dual, and must be rebuilt by Start.
func (s *Solver) Reweight() {
	for j := range s.x {
		s.setInterval(j)
	}
	for i, e := range s.active {
		side := e.slope
		if side == 0 {
			side = s.Upper[e.col]
		}
		s.active[i] = s.piece(e.col, side)
		s.exempt(e.col)
	}
	s.resetGuide()
	s.refreshCosts()
}

// Resume keeps the last point and guide after a change of Y or Radius.
func (s *Solver) Resume() {
	s.aty = s.aty[:0]
	s.refreshResidual()
	s.refreshCosts()
}

// Run takes steps, each of which brings in one column, as long as proceed allows.
func (s *Solver) Run(proceed func() bool) Outcome {
	s.settle()
	for {
		if !s.inside && s.restNorm <= s.noise {
			return s.finish(Optimal)
		}
		j, side := s.price()
		switch {
		case j < 0 && (s.inside || s.restNorm <= ExactFit*linalg.Norm(s.Y)):
			return s.finish(Optimal)
		case j < 0:
			return s.finish(Infeasible)
		case !proceed():
			return Stopped
		case !s.bringIn(j, side):
			return Stuck
		}
	}
}

// ExactFit is the residual, relative to ‖y‖, that passes for zero.
const ExactFit = 5e-11

// bringIn moves x[j] off its kink to the given side, and then x to the best
// point of a new face. It reports false if the factorisation broke down.
func (s *Solver) bringIn(j int, side float64) bool {
	switch entered := s.enter(j, side); {
	case entered && s.aim()[len(s.active)-1]*side > 0:
		s.unbar()
		s.advance()
		return true
	case entered: // In exact arithmetic x[j] moves the way it was priced.
		s.leave(len(s.active) - 1)
	case s.inside:
		if moved, ok := s.exchange(j, side); moved {
			s.unbar()
			s.settle()
			return ok
		}
	}
	s.bar(j)
	return true
}

// finish removes the rounding that the steps have left in x. The face's dual
// stays as it was priced: fresh rounding, over a tiny radius, would reopen ties.
func (s *Solver) finish(outcome Outcome) Outcome {
	s.unbar()
	s.residual(s.work)
	s.basis.Project(s.work, s.qr)
	for i, d := range s.aim() {
		e := s.active[i]
		s.x[e.col] = min(max(s.x[e.col]+d, e.from), e.to)
	}
	s.arrive(1)
	return outcome
}

// X sets x to the first len(x) entries of the current point. An active entry
// that only rounding keeps from its kink is put there.
func (s *Solver) X(x []float64) {
	copy(x, s.x)
	const unseen = 1e-10 // the share of the radius that no check of the ball notices
	near := 64 * s.noise
	if s.inside {
		near = min(near, unseen*s.Radius)
	}
	for _, e := range s.active {
		if e.col >= len(x) {
			continue
		}
		for _, kink := range [...]float64{e.from, e.to} {
			if math.Abs(x[e.col]-kink)*s.norms[e.col] <= near {
				x[e.col] = kink
			}
		}
	}
}

// Residual sets r to y − Ax as the factorisation has it, free of cancellation.
// It returns the lasso's λ for this point: r over the dual vector.
func (s *Solver) Residual(r []float64) (lambda float64) {
	linalg.AddScaled(r, s.rest, s.lambda, s.lean)
	return s.lambda
}

// Dual returns the dual vector z for the outcome, and Aᵀz. At an optimum, Aᵀz
// is a subgradient of the cost within the bounds. The next call overwrites both.
func (s *Solver) Dual(outcome Outcome) (z, g []float64) {
	z, g = s.target, s.h
	switch {
	case outcome == Infeasible:
		copy(z, s.rest)
		s.basis.Project(z, s.move)
	case s.inside && s.gramPays():
		s.residual(z)
		linalg.Scale(s.gain, z)
		s.correlateByGram(s.gain)
		return z, g
	case s.inside:
		s.setTarget()
		s.tighten(z)
	default:
		copy(z, s.z)
		s.tighten(z)
	}
	clear(g)
	s.a.MulTransAdd(1, z, g)
	return z, g
}

// tighten makes the least change to z that gives each active column its slope.
func (s *Solver) tighten(z []float64) {
	for i, e := range s.active {
		s.move[i] = e.slope - s.a.ColDot(e.col, z)
	}
	s.basis.R().SolveTrans(s.move)
	s.basis.Expand(s.move, z)
}

// AtRest reports whether x[j] is zero.
func (s *Solver) AtRest(j int) bool { return s.x[j] == 0 }
