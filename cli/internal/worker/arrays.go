package worker

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// span is a run of a frame's words: its start and its length.
type span [2]int

// matrix describes an array of a call: dense, sparse in compressed columns, or known by its products.
type matrix struct {
	Rows        int   `json:"rows"`
	Cols        int   `json:"cols"`
	Re          *span `json:"re"`
	Im          *span `json:"im"`
	ColumnMajor bool  `json:"columnMajor"`
	ColPtr      *span `json:"colPtr"`
	RowIdx      *span `json:"rowIdx"`
	// Operator is "real" or "complex" if there are no entries.
	Operator string           `json:"operator"`
	RowNames []string         `json:"rowNames"`
	ColNames []string         `json:"colNames"`
	Levels   map[int][]string `json:"levels"`
}

var errShape = errors.New("the array's parts do not fit its shape")

// arrays returns the call's arrays by the paths that its flags give them. They share the frame's words.
func (c *call) arrays() (map[string]*files.Array, error) {
	arrays := map[string]*files.Array{}
	for name, m := range c.Arrays {
		a, err := c.array(m)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		a.RowNames, a.ColNames, a.Levels = m.RowNames, m.ColNames, m.Levels
		arrays[files.HeldMark+name] = a
	}
	return arrays, nil
}

func (c *call) array(m matrix) (*files.Array, error) {
	var parts [4][]float64
	for k, s := range []*span{m.Re, m.Im, m.ColPtr, m.RowIdx} {
		if s != nil && (min(s[0], s[1]) < 0 || s[0] > len(c.words)-s[1]) {
			return nil, errShape
		} else if s != nil {
			parts[k] = slices.Clip(c.words[s[0]:][:s[1]])
		}
	}
	re, im := parts[0], parts[1]
	switch {
	case min(m.Rows, m.Cols) < 0, m.Im != nil && len(im) != len(re),
		m.RowNames != nil && len(m.RowNames) != m.Rows, m.ColNames != nil && len(m.ColNames) != m.Cols:
		return nil, errShape
	case m.Operator != "":
		return c.operator(m), nil
	case m.ColPtr != nil:
		return sparseArray(sparse.Matrix{Rows: m.Rows, Cols: m.Cols, ColPtr: view[int](parts[2]), RowIdx: view[int](parts[3]), Values: re}, im)
	case float64(len(re)) != float64(m.Rows)*float64(m.Cols):
		return nil, errShape
	}
	a := array.DenseComplex(m.Rows, m.Cols, re, im, m.ColumnMajor)
	return a, checkLevels(a, m.Levels)
}

func sparseArray(m sparse.Matrix, im []float64) (*files.Array, error) {
	a := array.Sparse(&m)
	if imaginary := m; im != nil && a.Matrix != nil {
		imaginary.Values = im
		a.Imag = &imaginary
	}
	return a, m.Validate()
}

// checkLevels reports a factor with an entry that is neither a gap nor the position of a level.
func checkLevels(a *files.Array, levels map[int][]string) error {
	for j, own := range levels {
		if j < 0 || j >= a.Cols {
			return errShape
		}
		column, _ := a.Column(j)
		if slices.ContainsFunc(column, func(v float64) bool { return !math.IsNaN(v) && (v < 0 || v >= float64(len(own))) }) {
			return errShape
		}
	}
	return nil
}
