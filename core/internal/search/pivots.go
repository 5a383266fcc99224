package search

import (
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/vertex"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// The pivots get pivotWork for each entry of their tableau, within these limits.
	pivotWork                     = 1e5
	leastPivotWork, mostPivotWork = 1e9, 1e10
	// pivotPatience is how many kicks in a row may gain nothing, for each pair of nonzeros that might go.
	pivotPatience = 15
	// thinBall is the radius, over ‖y‖, under which the ball is as good as its centre.
	thinBall = 1e-5
)

// polyhedral reports whether T is ruled by its linear constraints: it has some, and the ball is either
// no obstacle to x = 0 or all but a point. In a network an exact fit is no accident, and so no evidence.
func (s *search) polyhedral() bool {
	size := linalg.Norm(s.t.Y)
	_, network := s.t.A.(linalg.Sparse)
	return (size <= s.t.Eps || s.t.Eps <= thinBall*size && (network || s.unsettled())) && s.t.Constrained() && !s.t.Atoms.Grouped()
}

// pivots walks over the vertices of T.
func (s *search) pivots() {
	walk := vertex.New(s.t, max(linalg.NormInf(s.best.X), 1), s.meter, s.random)
	if walk == nil {
		return
	}
	work := min(max(pivotWork*float64(walk.Size()), leastPivotWork), mostPivotWork)
	walk.Run(s.meter.Spent+work*s.options.Effort, pivotPatience*s.options.Effort, s.best.Count, func(x []float64) int {
		if s.offerVertex(x); !s.open() {
			return 0
		}
		return s.best.Count
	})
}

// offerVertex offers a point or, if it carries too much rounding, the fit on its support.
func (s *search) offerVertex(x []float64) {
	s.t.Clip(x)
	if p := s.judge.Point(x); p.Fits {
		s.offer(p)
	} else if support := s.t.Support(x); len(support) <= s.fit.Capacity() {
		if s.fit.Load(support); s.fit.SolveFrom(x) == fit.Inside {
			s.offer(s.fit.Point())
		}
	}
}
