package ipm

import (
	"fmt"
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/cones"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// looseTolerance is what an Inaccurate solution must still meet.
	looseTolerance = 1e-4
	// patience is the number of iterations without a gain that ends a solve.
	patience = 10
)

// residuals describe the current iterate.
type residuals struct {
	// rx = −Aᵀz − cτ and rz = bτ − Ax − s are what a full step must make up.
	rx, rz []float64
	cx, bz float64
	// gap is sᵀz + τκ.
	gap float64
	// The errors of the iterate as a solution are relative, as in conic.Check:
	// the primal one is rowNorm(rz)/primalSize, and likewise the dual.
	primalSize, dualSize             float64
	primalError, dualError, gapError float64
	// Its errors as a certificate, which are +Inf if it has the wrong sign.
	infeasibleError, unboundedError float64
}

func newResiduals(m, n int) residuals {
	return residuals{rx: make([]float64, n), rz: make([]float64, m)}
}

// measure computes the residuals. Errors are in the program's own units, and
// never looser than conic.Check's: where that allows an absolute error because
// the data are small, they stay relative.
func (s *Solver) measure() {
	now, inf := &s.now, math.Inf(1)
	sz := linalg.Dot(now.S, now.Z)
	s.cx, s.bz, s.gap = linalg.Dot(s.c, now.X), linalg.Dot(s.b, now.Z), sz+now.tau*now.kappa
	normB, normC := s.normB/s.unitB, s.normC/s.unitC
	s.infeasibleError, s.unboundedError = inf, inf

	clear(s.rx)
	s.a.MulTransSub(now.Z, s.rx)
	normAz := weightedMax(s.rx, s.overCol)
	if s.bz < 0 {
		s.infeasibleError = max(normAz*normB, linalg.NormInf(s.rx)) / -s.bz
	}
	linalg.Axpy(-now.tau, s.c, s.rx)
	s.dualSize = max(normAz, now.tau*orOne(normC))
	s.dualError = weightedMax(s.rx, s.overCol) / s.dualSize

	clear(s.rz)
	s.a.MulSub(now.X, s.rz)
	s.primalSize = max(weightedMax(s.rz, s.overRow), now.tau*orOne(normB))
	linalg.Axpy(-1, now.S, s.rz)
	if s.cx < 0 && now.kappa > now.tau*s.settings.Tolerance {
		s.unboundedError = max(s.rowNorm(s.rz)*normC, linalg.NormInf(s.rz)) / -s.cx
	}
	linalg.Axpy(now.tau, s.b, s.rz)
	s.primalError = s.rowNorm(s.rz) / s.primalSize

	// The objectives can agree by chance while sᵀz is still large.
	size := max(now.tau*min(1, 1/(s.unitB*s.unitC)), min(math.Abs(s.cx), math.Abs(s.bz)))
	s.gapError = max(math.Abs(s.cx+s.bz), sz/now.tau) / size
	if trace {
		fmt.Printf("%3d p %.1e d %.1e g %.1e (sz %.1e) tau %.1e kap %.1e obj %.8g inf %.1e unb %.1e |x| %.0e |z| %.0e\n", s.iterations, s.primalError, s.dualError, s.gapError, sz/now.tau/size, now.tau, now.kappa, s.cx/now.tau*s.unitB*s.unitC, s.infeasibleError, s.unboundedError, linalg.NormInf(now.X)/now.tau, linalg.NormInf(now.Z)/now.tau)
	}
}

// rowNorm returns the size of a primal residual in the program's units. A large
// cone counts with its 2-norm, since that is how far it can move a slack outside.
func (s *Solver) rowNorm(r []float64) float64 {
	norm := weightedMax(r, s.overRow)
	for _, cone := range s.layout.SecondOrder {
		if cone.Len > cones.SmallSize {
			norm = max(norm, linalg.Norm(cone.Of(r))*s.overRow[cone.Start])
		}
	}
	return norm
}

// weightedMax returns the largest |vᵢ|·weightᵢ. It skips NaNs.
func weightedMax(v, weights []float64) float64 {
	var largest float64
	for i, weight := range weights[:len(v)] {
		if size := math.Abs(v[i]) * weight; size > largest {
			largest = size
		}
	}
	return largest
}

func orOne(x float64) float64 {
	if x == 0 {
		return 1
	}
	return x
}

// progress is the history of one solve.
type progress struct {
	iterations int
	// bestError is the worst error of the best iterate.
	bestError float64
	// lastGain is the last iteration to halve one of the marks: the errors of
	// a solution and of the two certificates, and the gap.
	lastGain int
	marks    [4]float64
}

func newProgress() progress {
	inf := math.Inf(1)
	return progress{bestError: inf, marks: [...]float64{inf, inf, inf, inf}}
}

func (p *progress) hasBest() bool { return !math.IsInf(p.bestError, 1) }

func (p *progress) stalled() bool { return p.iterations-p.lastGain >= patience }

// record keeps the iterate if it is the best so far, and notes any gain.
func (s *Solver) record() {
	worst := max(s.primalError, s.dualError, s.gapError)
	if worst < s.bestError {
		s.bestError, s.best.tau = worst, s.now.tau
		copy(s.best.All, s.now.All[:len(s.c)+2*len(s.b)])
	}
	gap := s.gap
	if s.bestError < looseTolerance { // By now a smaller gap alone is worth nothing.
		gap = math.Inf(1)
	}
	for k, v := range [...]float64{worst, s.infeasibleError, s.unboundedError, gap} {
		if v < 0.7*s.marks[k] {
			s.marks[k], s.lastGain = v, s.iterations
		}
	}
}

// verdict returns what the iterate proves, or "" if nothing yet.
func (s *Solver) verdict() conic.Status {
	// A certificate also needs κ > τ: a program whose solution is merely huge
	// has iterates that pass for one.
	switch tolerance, diverging := s.settings.Tolerance, s.now.kappa > s.now.tau; {
	case s.bestError <= tolerance:
		return conic.Optimal
	case diverging && s.infeasibleError <= tolerance:
		return conic.Infeasible
	case diverging && s.unboundedError <= tolerance:
		return conic.Unbounded
	}
	return ""
}

func (s *Solver) verdictWhenStuck() conic.Status {
	if s.bestError <= looseTolerance {
		return conic.Inaccurate
	}
	return conic.Failed
}
