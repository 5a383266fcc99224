package path

import (
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// leastGramResidual is the residual, over the terms that cancel in it, that Aᵀy − AᵀAx still resolves.
const leastGramResidual = 1e-3

// gramPays reports whether Aᵀy − AᵀAx is both much cheaper than Aᵀ(y − Ax) and
// free of cancellation. It must not look at what the cache holds.
func (s *Solver) gramPays() bool {
	work := (len(s.active) + len(s.pinned) + 1) * len(s.x)
	if 8*work > s.a.Stored() || int64(4*work) > s.gram.Capacity {
		return false
	}
	residual := s.restNorm
	if s.inside {
		residual = s.Radius
	}
	return residual >= leastGramResidual*s.magnitude()
}

// correlateByGram sets h to scale·Aᵀ(y − Ax).
func (s *Solver) correlateByGram(scale float64) {
	if len(s.aty) == 0 {
		s.aty = linalg.Zeros(s.aty, len(s.x))
		s.a.MulTransAdd(1, s.Y, s.aty)
	}
	clear(s.h)
	linalg.Axpy(scale, s.aty, s.h)
	for _, e := range s.active {
		linalg.Axpy(-scale*s.x[e.col], s.gram.Column(s.a, e.col), s.h)
	}
	for _, j := range s.pinned {
		linalg.Axpy(-scale*s.x[j], s.gram.Column(s.a, j), s.h)
	}
}
