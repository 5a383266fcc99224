package purego

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sparsecone/sparsecone/backends/purego/internal/ipm"
	"github.com/sparsecone/sparsecone/backends/purego/internal/workset"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/relax"
)

var errClosed = errors.New("purego: the session is closed")

// weightedSession solves a weighted-ℓ1 program by the active-set method, and
// opens the interior-point solver only when that first declines.
type weightedSession struct {
	program  *conic.Program
	fast     *workset.Program // nil if the matrix is not what the layout describes
	fallback *ipm.Solver
	setUp    time.Duration // not yet reported in a solution
}

func openWeighted(p *conic.Program) (conic.Session, error) {
	start := time.Now()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	s := &weightedSession{program: p.Clone()}
	s.fast = workset.NewProgram(s.program)
	s.setUp = time.Since(start)
	return s, nil
}

func (s *weightedSession) Update(u conic.Update) error {
	if s.program == nil {
		return errClosed
	}
	if err := s.program.Apply(u); err != nil {
		return err
	}
	firstEps := s.program.Sparse.ColPtr[s.program.L1.R.Start]
	if slices.ContainsFunc(u.Sparse, func(c conic.Change) bool { return c.Index < firstEps }) {
		s.fast = workset.NewProgram(s.program)
	} else if u.Cold && s.fast != nil {
		s.fast.Forget()
	}
	if s.fallback != nil {
		return s.fallback.Update(u)
	}
	return nil
}

func (s *weightedSession) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	if s.program == nil {
		return nil, errClosed
	}
	start := time.Now()
	var solution *conic.Solution
	var err error
	if s.fast != nil {
		solution, err = s.fast.Solve(ctx, settings)
	}
	if solution == nil && err == nil {
		solution, err = s.handOver(ctx, settings, start)
	}
	if err != nil {
		return nil, err
	}
	solution.Time, s.setUp = s.setUp+time.Since(start), 0
	return solution, nil
}

// handOver gives the interior-point solver what is left of the time limit.
func (s *weightedSession) handOver(ctx context.Context, settings conic.Settings, start time.Time) (_ *conic.Solution, err error) {
	if s.fallback == nil {
		if s.fallback, err = ipm.Open(ctx, s.program); err != nil {
			return nil, err
		}
	}
	return s.fallback.Solve(ctx, relax.Remaining(settings, start))
}

func (s *weightedSession) Close() (err error) {
	if s.fallback != nil {
		err = s.fallback.Close()
	}
	*s = weightedSession{}
	return err
}
