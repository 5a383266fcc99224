package advice

import (
	"context"
	"fmt"

	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

// spareBudget explains an answer with a lower count than --max-nonzeros allows.
func (s Solve) spareBudget() string {
	if r := s.Result; r.Status == core.Solved && !r.Stopped && r.Count < s.Problem.MaxNonzeros {
		return fmt.Sprintf("x has %s where %d are allowed, since no better fit was found with more", s.nonzeros(r), s.Problem.MaxNonzeros)
	}
	return ""
}

// interceptWithinBudget looks for a constant that lowers the residual by more than any one free column would.
func (s Solve) interceptWithinBudget(ctx context.Context) string {
	p, r := s.Problem, s.Result
	if r.Status != core.Solved || !s.canAddIntercept() || r.Residual <= core.RoundingTolerance*normY(p) {
		return ""
	}
	m, n := p.A.Dims()
	if s.offset(s.residual()) <= clearOffset && (m*n > cheapEntries || s.offset(values.Y(p)) <= clearOffset) {
		return ""
	}
	p.Intercept = true
	with := s.try(ctx, p)
	if with == nil || !s.isClearFall(r.Residual, with.Residual) {
		return ""
	}
	return fmt.Sprintf("%s: --intercept gives a residual of %.6g", s.constantTerm(with), with.Residual)
}
