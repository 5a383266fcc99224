package workset

import (
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// crowded reports whether the interior-point solver is the faster for a working set of so many rows. The
// steps grow with the cube of those, where its dense factor never has more rows than x has entries.
func (s *Solver) crowded(rows int) bool {
	const setUp = 1e6
	m, n := s.t.A.Dims()
	height, all := float64(m+rows), float64(m+len(s.t.RHS))
	short := min(all, float64(n))
	return rows > n && height*height*height > short*all*float64(n)+setUp
}

// isNetwork reports whether T is a large set of sparse balances with bounds. Nearly all their
// columns become active, most of them at 0, while the interior-point solver's factor stays sparse.
func isNetwork(t *region.Set) bool {
	const manyRows, fewEntries = 500, 10
	m, n := t.A.Dims()
	_, sparse := t.A.(linalg.Sparse)
	return sparse && m > manyRows && t.A.Stored() < fewEntries*n && t.Eps == 0 && linalg.Nonzeros(t.Y) < m/fewEntries && 3*m > n && t.Bounded()
}
