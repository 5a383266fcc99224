// Package atoms says what is counted in x.
package atoms

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Atoms is a partition of the entries of x into groups, each of which costs 1 or
// 0 if it is not zero. In the zero value each entry is a group of its own, and costs 1.
type Atoms struct {
	// Group holds the group of each entry, numbered from 0, or is nil for groups of one.
	Group []int
	// Kept marks the groups that cost nothing, or is nil for none.
	Kept []bool
}

// of returns the group of entry j.
func (a Atoms) of(j int) int {
	if a.Group == nil {
		return j
	}
	return a.Group[j]
}

// Cost returns the count of a point whose nonzeros are the given entries.
func (a Atoms) Cost(entries []int) (count int) {
	var seen []bool
	if a.Group != nil {
		seen = make([]bool, len(a.Group))
	}
	for _, j := range entries {
		g := a.of(j)
		if (a.Kept == nil || !a.Kept[g]) && (seen == nil || !seen[g]) {
			count++
		}
		if seen != nil {
			seen[g] = true
		}
	}
	return count
}

// Count returns the number of groups that are nonzero in x and not kept.
func (a Atoms) Count(x []float64) int { return a.Cost(linalg.Support(x)) }

// Sizes returns for each entry the norm of its group, in units that multiply
// entry j by unit[j]. That is |x| for groups of one.
func (a Atoms) Sizes(x, unit []float64) []float64 {
	norms := make([]float64, len(x))
	for j, v := range x {
		if v != 0 {
			norms[a.of(j)] = math.Hypot(norms[a.of(j)], v*unit[j])
		}
	}
	if a.Group == nil {
		return norms
	}
	sizes := make([]float64, len(x))
	for j, g := range a.Group {
		sizes[j] = norms[g]
	}
	return sizes
}
