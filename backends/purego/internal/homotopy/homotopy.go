// Package homotopy solves
//
//	minimise wᵀ|x|  subject to  ‖y − Ax‖₂ ≤ radius,
//
// with w > 0 and at most a sign on each entry, by following the solution of the lasso as its
// penalties change. It works on the Gram matrix of a working set of columns, so a step costs nothing
// that grows with the size of A. That squares the condition number: the caller must check the
// answer, and have package path to fall back on.
//
// The work goes in stages. Each measures the true residual and its products with every column,
// which also clears the rounding of the last. It then renews the working set, and follows the
// solution there until columns outside are likely to matter.
package homotopy

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	mostStages = 200
	// settled is the relative error in the dual and in the residual at which the stages end.
	settled = 2e-10
	// reach is the share of the residual at the start of a stage down to which the Gram matrix resolves it.
	reach = 1e-6
)

// Outcome says why Solve returned.
type Outcome int

// The outcomes.
const (
	// Optimal is a claim for the caller to verify.
	Optimal Outcome = iota
	// Stopped means that the caller refused another step.
	Stopped
	// Lost means that the method cannot go on, or T may be empty.
	Lost
)

// Solver solves problems that share a matrix.
type Solver struct {
	a       linalg.Matrix
	threads int
	t       *region.Set
	w       []float64
	radius  float64
	proceed func() bool
	taken   int // events

	workingSet
	segment
	// lambda times the weights are the penalties, and rss is the squared residual.
	lambda, rss float64

	// X is the point. residual is y − AX, and lean is the rate at which it grows with lambda.
	X, residual, lean []float64
	// slopes and rates are the products of those two with every column.
	slopes, rates []float64
}

// New returns a solver for the matrix a, a Dense or a Sparse.
func New(a linalg.Matrix) *Solver {
	m, n := a.Dims()
	s := &Solver{a: a}
	linalg.Carve(n, &s.X, &s.slopes, &s.rates)
	linalg.Carve(m, &s.residual, &s.lean)
	return s
}

// Suits reports whether the only constraints are signs, and every weight is positive.
func Suits(t *region.Set, w []float64) bool {
	for j, weight := range w {
		if !(weight > 0) || t.Lower[j] != 0 && !math.IsInf(t.Lower[j], -1) || t.Upper[j] != 0 && !math.IsInf(t.Upper[j], 1) {
			return false
		}
	}
	return len(t.RHS) == 0
}

// Solve solves a problem that Suits, bringing in columns as long as proceed allows. If warm, only the
// weights have changed since an Optimal outcome, and it starts from there.
func (s *Solver) Solve(t *region.Set, w []float64, radius float64, warm bool, threads int, proceed func() bool) Outcome {
	s.t, s.w, s.radius, s.threads, s.proceed = t, w, radius, threads, proceed
	if warm {
		s.lambda = linalg.Dot(s.slopes, s.X) / linalg.Terms(w, s.X)
	} else {
		s.start()
	}
	for stage, idle := 0, 0; stage < mostStages; stage++ {
		if !(s.rss+s.lambda < math.MaxFloat64) {
			return Lost
		}
		target, ok := s.renew(stage > 0 && len(s.active) > 0)
		if !ok {
			return Lost
		}
		before := s.taken
		outcome := s.stage(target)
		for slot, j := range s.cols {
			s.X[j] = s.x[slot]
		}
		if outcome != Optimal {
			return outcome
		}
		if idle++; s.taken > before || s.radius == 0 || math.Abs(math.Sqrt(s.rss)-s.radius) > settled*s.radius {
			idle = 0
		}
		if s.measure(); s.solved() || idle == 3 { // the stages then only stir the rounding
			return Optimal
		}
	}
	return Lost
}

// start goes to x = 0, at the least lambda for which that is the solution.
func (s *Solver) start() {
	clear(s.X)
	s.empty()
	s.measure()
	s.lambda = 0
	for j, c := range s.slopes {
		if s.t.Allows(j, c) {
			s.lambda = max(s.lambda, math.Abs(c)/s.w[j])
		}
	}
}

// stage brings the penalties into line with the weights, and then moves lambda toward the ball, but not under target.
func (s *Solver) stage(target float64) Outcome {
	if !(s.lambda > 0) {
		return Lost
	}
	floor := max(s.radius, reach*math.Sqrt(s.rss))
	if _, outcome := s.follow(s.lambda, -1); outcome != Optimal {
		return outcome
	}
	if s.rss < s.radius*s.radius {
		target, floor = 1e3*s.lambda, s.radius
	}
	target = max(target, reach*s.lambda)
	share, outcome := s.follow(target, floor*floor)
	if s.lambda += share * (target - s.lambda); s.lambda < lsq.Rounding*math.Sqrt(s.rss)/linalg.NormInf(s.w) {
		return Lost // no penalty is small enough
	}
	return outcome
}

// measure sets the residual, the lean and their products, from A itself.
func (s *Solver) measure() {
	clear(s.slopes)
	clear(s.rates)
	if s.whole || len(s.active) == 0 {
		s.findResidual()
		linalg.MulTransAddEach(s.a, [][]float64{s.residual}, [][]float64{s.slopes}, s.threads)
		return
	}
	parts := [...]func(){s.findResidual, s.findLean}
	linalg.Share(linalg.Worthwhile(s.threads, s.a.Stored()), len(parts), func(i int) { parts[i]() })
	linalg.MulTransAddEach(s.a, [][]float64{s.residual, s.lean}, [][]float64{s.slopes, s.rates}, s.threads)
}

func (s *Solver) findResidual() {
	copy(s.residual, s.t.Y)
	s.a.MulAdd(-1, s.X, s.residual)
	s.rss = linalg.Dot(s.residual, s.residual)
}

func (s *Solver) findLean() {
	clear(s.lean)
	for i, d := range s.solveNormal(func(e member) float64 { return e.sign * s.w[s.cols[e.slot]] }) {
		s.a.ColAxpy(s.cols[s.active[i].slot], d, s.lean)
	}
}

// tighten makes the least change to z that gives each active column the product ±w with it.
func (s *Solver) tighten(z []float64) {
	miss := func(e member) float64 { return e.sign*s.w[s.cols[e.slot]] - s.a.ColDot(s.cols[e.slot], z) }
	for i, d := range s.solveNormal(miss) {
		s.a.ColAxpy(s.cols[s.active[i].slot], d, z)
	}
}

// solveNormal solves with the Gram matrix of the active columns, in scratch memory.
func (s *Solver) solveNormal(rhs func(member) float64) []float64 {
	s.move = s.move[:0]
	for _, e := range s.active {
		s.move = append(s.move, rhs(e))
	}
	s.factor.SolveTrans(s.move)
	s.factor.Solve(s.move)
	return s.move
}

// solved reports whether X is the answer, as far as the rounding of its residual shows.
func (s *Solver) solved() bool {
	noise := lsq.Rounding * (linalg.Norm(s.t.Y) + linalg.Norm(s.X))
	if s.radius == 0 {
		return s.stationary(noise) && s.land(10*noise)
	}
	return math.Abs(math.Sqrt(s.rss)-s.radius) <= settled*s.radius+noise && s.stationary(noise)
}

// land takes X to lambda = 0 and reports true, if the fit there is exact and no entry changes sign on the way.
func (s *Solver) land(noise float64) bool {
	x, residual := slices.Clone(s.X), slices.Clone(s.residual)
	for range 2 {
		for i, d := range s.solveNormal(func(e member) float64 { return s.a.ColDot(s.cols[e.slot], residual) }) {
			x[s.cols[s.active[i].slot]] += d
		}
		copy(residual, s.t.Y)
		if s.a.MulAdd(-1, x, residual); linalg.Norm(residual) > noise/reach {
			return false
		}
	}
	for _, e := range s.active {
		if j := s.cols[e.slot]; math.Abs(x[j]) <= 10*noise {
			x[j] = 0
		} else if x[j]*e.sign < 0 {
			return false
		}
	}
	if linalg.Norm(residual) > noise {
		return false
	}
	copy(s.X, x)
	clear(s.residual)
	return true
}

// stationary reports whether the products with the residual are lambda times a subgradient.
func (s *Solver) stationary(noise float64) bool {
	for j, c := range s.slopes {
		penalty := s.lambda * s.w[j]
		if s.X[j] != 0 {
			c, penalty = c-math.Copysign(penalty, s.X[j]), 0
		}
		if math.Abs(c) > penalty+settled*s.lambda*s.w[j]+noise && (s.X[j] != 0 || s.t.Allows(j, c)) {
			return false
		}
	}
	return true
}

// Dual returns the dual vector z of an Optimal outcome, and Aᵀz.
func (s *Solver) Dual() (z, g []float64) {
	z, g = slices.Clone(s.residual), slices.Clone(s.slopes)
	if linalg.Scale(1/s.lambda, z); s.radius > 1e-4*linalg.Norm(s.t.Y) {
		linalg.Scale(1/s.lambda, g)
		return z, g
	}
	s.tighten(z) // so small a residual is partly rounding
	clear(g)
	linalg.MulTransAddEach(s.a, [][]float64{z}, [][]float64{g}, s.threads)
	return z, g
}
