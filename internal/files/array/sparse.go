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
func Triplets(rows, cols int, is, js []float64, values Values, base int) (*Array, error) {
	if len(is) != values.Len() || len(js) != values.Len() {
		return nil, fmt.Errorf("the sparse matrix has %d row indices, %d column indices and %d values", len(is), len(js), values.Len())
	}
	entries := make([]sparse.Entry, len(is))
	for k := range entries {
		i, iOK := Whole(is[k])
		j, jOK := Whole(js[k])
		if !iOK || !jOK {
			return nil, fmt.Errorf("the sparse matrix has an entry at (%g, %g), which is no position", is[k], js[k])
		}
		entries[k] = sparse.Entry{Row: i - base, Col: j - base, Value: values.Re[k]}
	}
	return FromEntries(rows, cols, entries, values.Im)
}

// FromEntries builds a sparse array. If it is complex, im has the imaginary part of each entry, and the entries are overwritten.
func FromEntries(rows, cols int, entries []sparse.Entry, im []float64) (*Array, error) {
	m, err := sparse.New(rows, cols, entries)
	if err != nil {
		return nil, err
	}
	a := Sparse(m)
	if im == nil || a.Matrix == nil {
		return a, nil
	}
	for k := range entries {
		entries[k].Value = im[k]
	}
	if a.Imag, err = sparse.New(rows, cols, entries); err != nil {
		return nil, err
	}
	return a, nil
}

// AsSparse returns the positions and the values of a variable whose parts are all
// sparse, and otherwise nil. The parts of a complex one need not store the same positions.
func (v Variable) AsSparse() (positions *sparse.Matrix, values Values) {
	re, ok := v.Value.(*sparse.Matrix)
	if ok && v.Imag == nil {
		return re, Values{Re: re.Values}
	}
	im, both := v.Imag.(*sparse.Matrix)
	if !ok || !both || re.Rows != im.Rows || re.Cols != im.Cols {
		return nil, Values{}
	}
	var entries []sparse.Entry
	imaginary := []float64{}
	re.DoNonZero(func(i, j int, value float64) {
		entries, imaginary = append(entries, sparse.Entry{Row: i, Col: j, Value: value}), append(imaginary, 0)
	})
	im.DoNonZero(func(i, j int, value float64) {
		entries, imaginary = append(entries, sparse.Entry{Row: i, Col: j}), append(imaginary, value)
	})
	a, err := FromEntries(re.Rows, re.Cols, entries, imaginary)
	if err != nil || a.Matrix == nil {
		return nil, Values{}
	}
	positions = a.Matrix.(*sparse.Matrix)
	return positions, Values{positions.Values, a.Imag.(*sparse.Matrix).Values}
}
