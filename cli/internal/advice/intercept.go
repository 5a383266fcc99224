package advice

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

const (
	// cheapEntries is the size of an A whose probe takes too little time to notice.
	cheapEntries = 100_000
	// mostDensified is the size of a sparse A beyond which an intercept, which makes it dense, is no advice.
	mostDensified = 20_000_000
	// clearOffset is a mean so many standard errors from 0 that chance rarely gives it.
	clearOffset = 3
)

// withIntercept returns the answer with an intercept at the same eps, if that is clearly what was missing.
func (s Solve) withIntercept(ctx context.Context) *core.Result {
	if !s.canAddIntercept() || s.Result.Status == core.Solved && !s.mayLackIntercept() {
		return nil
	}
	p := s.Problem
	p.Intercept = true
	if !s.isCuredBy(solved(core.Solve(ctx, p, s.probeOptions()))) {
		return nil
	}
	if with := s.try(ctx, p); s.isCuredBy(with) {
		return with
	}
	return nil
}

func (s Solve) canAddIntercept() bool {
	if s.Problem.Intercept || s.Problem.A == nil || s.IsSignal || isConstant(s.Problem.Y) {
		return false
	}
	m, n := s.Problem.A.Dims()
	_, isSparse := s.Problem.A.(mat.NonZeroDoer)
	return !isSparse || m*n <= mostDensified
}

// mayLackIntercept reports, without a solve, whether columns may be standing in for a constant.
func (s Solve) mayLackIntercept() bool {
	m, n := s.Problem.A.Dims()
	switch k := s.Result.NNZ; {
	case k < 3: // no saving could be clear
		return false
	case s.isCrowded():
		return true
	case s.Result.Eps == 0: // Nothing stands in exactly, short of crowding.
		return false
	case m*n <= cheapEntries || 2*k >= m:
		return true
	case s.offset(s.Problem.Y) > clearOffset && 4*k >= min(m, n):
		return true
	}
	residual := s.Fitted()
	floats.Sub(residual, s.Problem.Y)
	return s.offset(residual) > clearOffset
}

// offset returns the mean of v in standard errors: about 1 for noise, and √m for a constant.
func (s Solve) offset(v []float64) float64 {
	v, constant := weighted(s.Problem, v), s.constant()
	cosine := floats.Dot(v, constant) / floats.Norm(constant, 2) / floats.Norm(v, 2)
	return math.Abs(cosine) * math.Sqrt(float64(len(v)))
}

// constant returns the intercept's column.
func (s Solve) constant() []float64 {
	return weighted(s.Problem, slices.Repeat([]float64{1}, len(s.Problem.Y)))
}

// isCuredBy reports whether an answer with an intercept gains more than any one free column would.
func (s Solve) isCuredBy(with *core.Result) bool {
	if with == nil || 4*(with.NNZ+1) > 3*len(s.Problem.Y) {
		return false
	}
	if s.Result.Status == core.Infeasible {
		return 2*float64(len(s.Problem.Y))*math.Log(s.Result.MinEps/with.Residual) > clearEvidence
	}
	negligible := max(s.Result.Eps, core.EpsTolerance*floats.Norm(weighted(s.Problem, s.Problem.Y), 2))
	return 5*(with.NNZ+1) <= 4*s.Result.NNZ && math.Abs(with.Intercept)*floats.Norm(s.constant(), 2) > negligible
}
