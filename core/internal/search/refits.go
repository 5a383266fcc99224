package search

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// refitWork is the work of the refits at an effort of 1.
	refitWork = 1e8
	// newcomers is the most columns that one refit tries.
	newcomers = 4
	// nearlyDependent is the distance of a column from the span of the others under
	// which the swaps, which work from A_SᵀA_S, lose their accuracy.
	nearlyDependent = 1e-5
)

// illConditioned reports whether the best point's columns are too nearly dependent for the swaps.
func (s *search) illConditioned() bool {
	return s.standing != plain && !s.t.Atoms.Grouped() && s.width <= len(s.t.Y) && s.separation < nearlyDependent && cheapToStore(s.t, s.width)
}

// cheapToStore reports whether a factorisation of k columns with Q stored is within the work of the refits.
func cheapToStore(t *region.Set, k int) bool { return len(t.Y)*k*k <= refitWork }

// refits adds a few random columns and prunes again, with Q stored. It
// moves on from any support that is no larger.
func (s *search) refits() {
	f, cols := fit.New(s.judge, s.meter, lsq.Stored), s.t.Support(s.best.X)
	for end := s.meter.Spent + refitWork*s.options.Effort; s.open() && s.meter.Spent < end && len(cols)+newcomers <= f.Capacity(); {
		trial := slices.Clone(cols)
		for range 1 + s.random.IntN(newcomers) {
			if j := s.random.IntN(len(s.best.X)); !slices.Contains(trial, j) {
				trial = append(trial, j)
			}
		}
		// Of dependent columns the last are dropped, so the order is part of the kick.
		s.random.Shuffle(len(trial), func(i, j int) { trial[i], trial[j] = trial[j], trial[i] })
		if f.Load(trial); f.Solve() != fit.Inside {
			continue
		}
		if found := f.Shrink(); found.Fits && found.Count <= s.best.Count {
			cols = s.t.Support(found.X)
			s.offer(found)
		}
	}
}
