package advice

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/cli/internal/values"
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
	if !s.canAddIntercept() || s.Result.Status == core.Solved && !s.mayLackIntercept(effortOf(ctx)) {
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
	if s.Problem.Intercept || s.Problem.A == nil || s.IsSignal || isConstant(s.Problem) {
		return false
	}
	m, n := s.Problem.A.Dims()
	_, isSparse := s.Problem.A.(mat.NonZeroDoer)
	return !isSparse || m*n <= mostDensified
}

// mayLackIntercept reports, without a solve, whether columns may be standing in for a constant.
func (s Solve) mayLackIntercept(effort Effort) bool {
	m, n := s.Problem.A.Dims()
	switch k := s.Result.NNZ; {
	case k < 3: // no saving could be clear
		return false
	case s.isCrowded():
		return true
	case s.Result.Eps == 0: // Nothing stands in exactly, short of crowding.
		return false
	case m*n <= cheapEntries && effort == Usual || 2*k >= m:
		return true
	case s.offset(values.Y(s.Problem)) > clearOffset && (m*n <= cheapEntries || 4*k >= min(m, n)):
		return true
	}
	return s.offset(s.residual()) > clearOffset
}

func (s Solve) residual() values.Block {
	residual, y := values.Fitted(s.Problem, s.Result), values.Y(s.Problem)
	floats.Sub(residual.Re, y.Re)
	floats.Sub(residual.Im, y.Im)
	return residual
}

// offset returns the means of v's columns in standard errors: about 1 for noise, and √m for a constant.
func (s Solve) offset(v values.Block) float64 {
	v, constant, along := v.Over(s.Problem.Sigma), s.constant(), 0.0
	for _, component := range v.Components() {
		along = math.Hypot(along, floats.Dot(component, constant))
	}
	return along / floats.Norm(constant, 2) / v.Norm() * math.Sqrt(float64(v.Rows()))
}

// constant returns the intercept's column.
func (s Solve) constant() []float64 {
	return values.Block{Re: slices.Repeat([]float64{1}, values.Y(s.Problem).Rows())}.Over(s.Problem.Sigma).Re
}

// interceptOf returns the intercept of a trial that added one.
func (s Solve) interceptOf(with *core.Result) values.Block {
	p := s.Problem
	p.Intercept = true
	return values.Intercept(p, with)
}

func (s Solve) constantTerm(with *core.Result) string {
	if with.Joint > 1 {
		return "the columns of y seem to have constant terms"
	}
	return fmt.Sprint("y seems to have a constant term, of ", s.interceptOf(with).Format(0, 4))
}

// isCuredBy reports whether an answer with an intercept gains more than any one free column would.
func (s Solve) isCuredBy(with *core.Result) bool {
	if m, _ := shape(s.Problem); with == nil || 4*(with.NNZ+1) > 3*m {
		return false
	}
	if s.Result.Status == core.Infeasible {
		return s.isClearFall(s.Result.MinEps, with.Residual)
	}
	negligible := max(s.Result.Eps, core.EpsTolerance*normY(s.Problem))
	return 5*(with.NNZ+1) <= 4*s.Result.NNZ && s.interceptOf(with).Norm()*floats.Norm(s.constant(), 2) > negligible
}

// isClearFall reports whether one more parameter in each column could hardly have lowered a residual so far by chance.
func (s Solve) isClearFall(from, to float64) bool {
	m, _ := shape(s.Problem)
	return 2*float64(m)*math.Log(from/to) > clearEvidence
}
