// Package thin prunes and refits where A is not stored. It drops atoms in
// batches, by their size, and refits by conjugate gradients.
package thin

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/descent"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// A fit takes at most fitSteps, or trialSteps if its support is only being tried.
	fitSteps, trialSteps = 200, 30
	// growths is how often atoms may be added to reach T.
	growths = 12
	// Pruning ends when a batch is under leastBatch of the atoms.
	leastBatch = 1e-3
	// roomShare is the share of the room left in T that one batch is expected to take.
	roomShare = 0.8
)

type thinner struct {
	*descent.Fit
	ctx   context.Context
	judge *verify.Judge
	t     *region.Set
}

func start(ctx context.Context, judge *verify.Judge, x []float64) *thinner {
	s := &thinner{descent.New(judge.Region), ctx, judge, judge.Region}
	s.Start(x)
	return s
}

func (s *thinner) point() goal.Point { return s.judge.Point(slices.Clone(s.X)) }

// Enter returns a point of T near x, with more atoms if need be, or else the closest point that it found.
func Enter(ctx context.Context, judge *verify.Judge, x []float64) goal.Point {
	s := start(ctx, judge, x)
	if !s.Reach(ctx, fitSteps, growths) {
		s.Support = linalg.Indices(len(x))
		s.Enter(ctx, fitSteps)
	}
	return s.point()
}

// Refit returns a point of T from x, with the least residual on its support.
func Refit(ctx context.Context, judge *verify.Judge, x []float64) goal.Point {
	s := start(ctx, judge, x)
	s.Reach(ctx, fitSteps, growths)
	s.refit(fitSteps)
	return s.point()
}

// Compressible reports whether x has a nonzero for each row, or else over crowded of one, with half of them
// within faint times the noise of a row. It then stands for a signal with no end of small coefficients, such as a photograph. Least squares
// would fit those that are left out, which spoils the signal for the sake of a few nonzeros in a hundred.
func Compressible(t *region.Set, x []float64) bool {
	const crowded, faint = 0.1, 30
	noise := t.Eps * math.Sqrt(float64(len(x))/float64(t.Atoms.Len(len(x)))/float64(len(t.Y)))
	perRow := float64(linalg.Nonzeros(x)) / float64(len(t.Y))
	return perRow >= 1 || perRow > crowded && linalg.MedianPositive(t.Atoms.Norms(x, nil)) < faint*noise
}

// Prune is search.Prune.
func Prune(ctx context.Context, judge *verify.Judge, x []float64) goal.Point {
	s := start(ctx, judge, x)
	if !s.Reach(ctx, fitSteps, growths) {
		return s.point()
	}
	entered := slices.Clone(s.X)
	s.refit(fitSteps)
	s.shrink()
	s.refit(fitSteps)
	if pruned := s.point(); pruned.Fits {
		return pruned
	}
	return judge.Point(entered)
}

// refit lowers the residual on the support. Rows of B pull against that, so with those it
// asks for a tenth less at a time, and goes back to the last point that met them.
func (s *thinner) refit(steps int) {
	if len(s.t.RHS) == 0 {
		s.Descend(s.ctx, 0, 0, steps)
		return
	}
	for met := true; met && s.Residual() > 0 && steps > 0; steps -= trialSteps {
		before, aim := slices.Clone(s.X), 0.9*s.Residual()
		if met = s.Descend(s.ctx, 0.99*aim, aim, trialSteps); !met {
			s.Start(before)
		}
	}
}

// smallest returns the atoms that may be dropped, from the smallest up, and the norms of all.
func (s *thinner) smallest() (atoms []int, norms []float64) {
	atoms, norms = slices.DeleteFunc(s.t.Atoms.Touched(s.Support), s.t.Holds), s.t.Atoms.Norms(s.X, nil)
	slices.SortFunc(atoms, func(g, h int) int { return cmp.Or(cmp.Compare(norms[g], norms[h]), g-h) })
	return atoms, norms
}

// drop restarts the fit at x without some atoms.
func (s *thinner) drop(x []float64, atoms []int) {
	copy(s.X, x)
	for _, j := range s.t.Atoms.Entries(atoms) {
		s.X[j] = 0
	}
	s.Start(s.X)
}

// shrink drops batches of the smallest atoms while the rest can reach T. It learns
// from each batch how much of an atom's squared size the residual keeps after a refit.
func (s *thinner) shrink() {
	radius, share, most := max(s.t.Eps, s.judge.Radius()/2), 0.5, math.MaxInt
	before := make([]float64, len(s.X))
	for s.ctx.Err() == nil {
		atoms, norms := s.smallest()
		rss, batch, energy := s.Residual()*s.Residual(), 0, 0.0
		for ; batch < min(len(atoms), most); batch++ {
			more := energy + norms[atoms[batch]]*norms[atoms[batch]]
			if batch > 0 && share*more > roomShare*(radius*radius-rss) {
				break
			}
			energy = more
		}
		if batch == 0 || batch < most && most < math.MaxInt && float64(batch) < leastBatch*float64(len(atoms)) {
			return
		}
		copy(before, s.X)
		s.drop(before, atoms[:batch])
		if len(s.t.RHS) > 0 {
			s.Enter(s.ctx, 2*trialSteps)
		}
		s.refit(trialSteps)
		if rise := s.Residual()*s.Residual() - rss; energy > 0 {
			share = max(rise/energy, share/10)
		}
		if s.Within(radius) {
			most = min(most, len(atoms))
			continue
		}
		if s.Start(before); float64(batch) < 2*leastBatch*float64(len(atoms)) {
			return
		}
		most = batch / 2
	}
}
