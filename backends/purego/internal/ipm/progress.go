package ipm

import (
	"math"

	"github.com/sparsecone/sparsecone/core/conic"
)

const (
	// When rounding errors stop the method short of the tolerance, a solution
	// within looseSolution is Inaccurate, and a certificate within
	// looseCertificate still counts.
	looseSolution    = 1e-4
	looseCertificate = 1e-6
	// patience is the number of iterations without a gain that ends a solve.
	patience = 10
	// markedGain is the factor by which an error must fall, since it can creep down for ever.
	markedGain = 0.7
	// vanishedGap is a gap that is below the square of the rounding error.
	vanishedGap = 1e-30
	// leap is the growth of a residual that is too large to come from rounding in a sound step.
	leap = 1e3
)

// progress is the history of one solve.
type progress struct {
	iterations int
	// claim is what the best iterate comes nearest to proving, and bestError
	// how near. It is "" before the first iterate.
	claim     conic.Status
	bestError float64
	// marks are the lowest errors of a solution and of the two certificates, and
	// the lowest gap. lastGain is the last iteration to lower one markedly.
	marks    [4]float64
	lastGain int
	// stalled says that the iterates have stopped improving.
	stalled bool
	// retreats counts the returns to the best iterate.
	retreats int
}

var noMarks = [...]float64{math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)}

func newProgress() progress { return progress{bestError: math.Inf(1), marks: noMarks} }

// record keeps the iterate if it is the best so far, and notes any gain.
func (s *Solver) record() {
	worst := max(s.primalError, s.dualError, s.gapError)
	s.consider(conic.Optimal, worst)
	if min(s.infeasibleError, s.unboundedError) <= max(looseCertificate, s.settings.Tolerance) {
		s.consider(conic.Infeasible, s.infeasibleError)
		s.consider(conic.Unbounded, s.unboundedError)
	}

	gap := s.gap
	if s.bestError < looseSolution || gap < vanishedGap { // By now a smaller gap alone is worth nothing.
		gap = math.Inf(1)
	}
	for k, v := range [...]float64{worst, s.infeasibleError, s.unboundedError, gap} {
		if v < markedGain*s.marks[k] {
			s.marks[k], s.lastGain = v, s.iterations
		}
	}
	// Residuals never grow in exact arithmetic, so a leap is the mark of a bad step.
	spoilt := s.claim == conic.Optimal && s.bestError < looseCertificate && s.now.kappa < s.now.tau &&
		max(s.primalError, s.dualError) > leap*s.bestError
	s.stalled = spoilt || s.iterations-s.lastGain >= patience
}

// retreat goes back to the best iterate, to go on from there with the next
// regularisation. It reports whether there was one left.
func (s *Solver) retreat() bool {
	if s.retreats++; s.retreats >= len(regularisations) || s.claim == "" {
		return false
	}
	copy(s.now.All, s.best.Unscaled())
	s.now.tau, s.now.kappa = s.best.tau, s.best.kappa
	s.regularisation, s.marks, s.careful = regularisations[s.retreats], noMarks, true
	s.shifted = s.claim == conic.Optimal
	return true
}

func (s *Solver) consider(claim conic.Status, err float64) {
	if err < s.bestError {
		s.claim, s.bestError, s.best.tau, s.best.kappa = claim, err, s.now.tau, s.now.kappa
		copy(s.best.Unscaled(), s.now.All)
	}
}

// verdict returns the status of a solve that ended short of the tolerance,
// because it was stuck or else at a limit.
func (p *progress) verdict(stuck bool) conic.Status {
	switch {
	case !stuck:
		return conic.LimitReached
	case p.claim == conic.Infeasible || p.claim == conic.Unbounded:
		return p.claim
	case p.bestError <= looseSolution:
		return conic.Inaccurate
	}
	return conic.Failed
}
