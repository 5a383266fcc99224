package thin

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/verify"
)

const (
	// An exchange tries exchangeShare more atoms than the count, and must gain leastGain of the residual to be repeated.
	exchangeShare, leastGain, mostExchanges = 0.1, 1e-3, 20
	// While the count is far off, the atoms within growthShare of the steepest come in together.
	growthShare = 0.3
)

// Closest returns a close fit with a count of at most the given number beside the held atoms. From x, it adds
// the steepest atoms and drops the smallest for as long as that gains. The rows of B are only a penalty
// until the end, and the result's X is nil if they cannot be met then.
func Closest(ctx context.Context, judge *verify.Judge, x []float64, count int) goal.Point {
	s := start(ctx, judge, x)
	s.resize(count)
	best, least := slices.Clone(s.X), s.Residual()
	for range mostExchanges {
		if s.Within(0) || ctx.Err() != nil || !s.Grow(0, 1+int(exchangeShare*float64(count))) {
			break
		}
		s.Descend(ctx, 0, 0, trialSteps)
		s.resize(count)
		gain := 1 - s.Residual()/least
		if gain > 0 {
			best, least = append(best[:0], s.X...), s.Residual()
		}
		if !(gain > leastGain) {
			break
		}
	}
	s.Start(best)
	s.Descend(ctx, 0, 0, fitSteps)
	for _, leeway := range [...]float64{1.02, 1.1, 1.5, math.MaxFloat32} {
		s.Descend(ctx, leeway*s.Residual(), math.Inf(1), fitSteps)
	}
	return s.point()
}

// resize brings the atoms to the count, by halves, with a refit after each step.
func (s *thinner) resize(count int) {
	for s.ctx.Err() == nil {
		atoms, _ := s.smallest()
		switch spare := len(atoms) - count; {
		case spare > 0:
			s.drop(s.X, atoms[:min(spare, max(spare/2, 1+int(exchangeShare*float64(count))))])
		case spare == 0 || s.Within(0) || !s.Grow(growthShare, min(-spare, max(-spare/2, 1+count/50))):
			return
		}
		s.Descend(s.ctx, 0, 0, trialSteps)
	}
}
