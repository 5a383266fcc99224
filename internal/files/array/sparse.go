package array

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
)

// Whole converts a size or an index that a file stores as a number.
func Whole(v float64) (int, bool) {
	if v != math.Trunc(v) || math.Abs(v) > 1<<53 {
		return 0, false
	}
	return int(v), true
}

// Expand turns the starts of n compressed rows or columns into the row or
// column of each entry. The file holds at most stored entries.
func Expand(starts []float64, n, stored int) ([]float64, error) {
	damaged := errors.New("the index pointers of the sparse matrix are damaged")
	if len(starts) != n+1 || starts[0] != 0 || !slices.IsSorted(starts) || starts[n] > float64(stored) {
		return nil, damaged
	}
	owners := make([]float64, 0, stored)
	for k, start := range starts[1:] {
		end, ok := Whole(start)
		if !ok {
			return nil, damaged
		}
		for len(owners) < end {
			owners = append(owners, float64(k))
		}
	}
	return owners, nil
}

// Triplets builds a sparse array from entries whose indices count from base.
// Entries at the same place are summed.
func Triplets(rows, cols int, is, js, values []float64, base int) (*Array, error) {
	if len(is) != len(values) || len(js) != len(values) {
		return nil, fmt.Errorf("the sparse matrix has %d row indices, %d column indices and %d values", len(is), len(js), len(values))
	}
	entries := make([]sparse.Entry, len(values))
	for k, v := range values {
		i, iOK := Whole(is[k])
		j, jOK := Whole(js[k])
		if !iOK || !jOK {
			return nil, fmt.Errorf("the sparse matrix has an entry at (%g, %g), which is no position", is[k], js[k])
		}
		entries[k] = sparse.Entry{Row: i - base, Col: j - base, Value: v}
	}
	m, err := sparse.New(rows, cols, entries)
	if err != nil {
		return nil, err
	}
	return Sparse(m), nil
}
