package workset

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// rowTolerance is the relative violation of a row at which the rounds of multipliers stop.
	rowTolerance = 1e-11
	// maxRows is the largest working set. Each row adds one to the order of a
	// dense factorisation, which the interior-point solver may be able to avoid.
	maxRows = 1500
)

// violations counts the rows that x breaks inside and outside the working set.
func (s *Solver) violations(x, slack []float64) (inside, outside int) {
	size := linalg.Norm(x)
	for i, v := range slack {
		if s.t.Excess(i, v) <= rowTolerance*(size*s.rowNorms[i]+math.Abs(s.t.RHS[i])) {
			continue
		}
		if _, working := slices.BinarySearch(s.current.rows, i); working {
			inside++
		} else {
			outside++
		}
	}
	return inside, outside
}

// grownRows returns the working set with the rows that x breaks most or nearly
// breaks. Each growth means a solve from nothing, so the set grows generously.
func (s *Solver) grownRows(x, slack []float64, broken int) []int {
	var candidates []int
	size := linalg.Norm(x)
	distance := func(i int) float64 { return slack[i] / cmp.Or(s.rowNorms[i], 1) }
	for i := range slack {
		if _, working := slices.BinarySearch(s.current.rows, i); !working && distance(i) <= size {
			candidates = append(candidates, i)
		}
	}
	slices.SortStableFunc(candidates, func(i, j int) int { return cmp.Compare(distance(i), distance(j)) })
	count := min(len(candidates), max(32, len(s.t.Y), len(s.current.rows)), 32+4*broken)
	return slices.Sorted(slices.Values(append(candidates[:count], s.current.rows...)))
}
