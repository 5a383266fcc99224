package input

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files"
)

// The functions here rearrange arrays with their names. A sparse one stays sparse.

func transpose(a *files.Array) *files.Array {
	t := &files.Array{Source: a.Source, Rows: a.Cols, Cols: a.Rows, RowNames: a.ColNames, ColNames: a.RowNames}
	t.Matrix, t.Imag = transposed(a.Matrix), transposed(a.Imag)
	return t
}

func transposed(m mat.Matrix) mat.Matrix {
	switch m := m.(type) {
	case nil:
		return nil
	case *sparse.Matrix:
		entries := appendEntries(nil, m, 0)
		for k, e := range entries {
			entries[k].Row, entries[k].Col = e.Col, e.Row
		}
		return newSparse(m.Cols, m.Rows, entries)
	}
	return m.T()
}

// flatten returns a dense column of the entries, row after row.
func flatten(a *files.Array) *files.Array {
	column := func(m mat.Matrix) mat.Matrix {
		if m == nil {
			return nil
		}
		return mat.NewDense(a.Rows*a.Cols, 1, mat.DenseCopyOf(m).RawMatrix().Data)
	}
	return &files.Array{Source: a.Source, Rows: a.Rows * a.Cols, Cols: 1, Matrix: column(a.Matrix), Imag: column(a.Imag)}
}

func pickColumns(a *files.Array, columns []int) *files.Array {
	picked := &files.Array{Source: a.Source, Rows: a.Rows, Cols: len(columns), RowNames: a.RowNames, ColNames: pick(a.ColNames, columns)}
	picked.Matrix, picked.Imag = columnsOf(a.Matrix, columns), columnsOf(a.Imag, columns)
	picked.Levels = map[int][]string{}
	for to, from := range columns {
		if levels := a.Levels[from]; levels != nil {
			picked.Levels[to] = levels
		}
	}
	return picked
}

func columnsOf(m mat.Matrix, columns []int) mat.Matrix {
	switch m := m.(type) {
	case nil:
		return nil
	case *sparse.Matrix:
		var entries []sparse.Entry
		for to, from := range columns {
			rows, values := m.Column(from)
			for k, i := range rows {
				entries = append(entries, sparse.Entry{Row: i, Col: to, Value: values[k]})
			}
		}
		return newSparse(m.Rows, len(columns), entries)
	}
	rows, _ := m.Dims()
	picked := mat.NewDense(len(columns), rows, nil)
	for to, from := range columns {
		mat.Col(picked.RawRowView(to), from, m)
	}
	return picked.T()
}

// realIfCan drops imaginary parts that are all zero, as those of a complex table's real columns are.
func realIfCan(a *files.Array) *files.Array {
	if a.Imag != nil && mat.Norm(a.Imag, 1) == 0 {
		a.Imag = nil
	}
	return a
}

func pickRows(a *files.Array, rows []int) *files.Array {
	picked := transpose(pickColumns(transpose(a), rows))
	picked.Levels = a.Levels
	return picked
}

// pick returns the listed entries of v, or nil for a nil v.
func pick[T any](v []T, indices []int) []T {
	if v == nil {
		return nil
	}
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = v[i]
	}
	return picked
}

// stack puts bottom under top, which may be nil.
func stack(top, bottom mat.Matrix) mat.Matrix {
	if top == nil {
		return bottom
	}
	above, cols := top.Dims()
	below, _ := bottom.Dims()
	return newSparse(above+below, cols, appendEntries(appendEntries(nil, top, 0), bottom, above))
}

// appendEntries appends the nonzeros of m, moved down by offset rows.
func appendEntries(entries []sparse.Entry, m mat.Matrix, offset int) []sparse.Entry {
	add := func(i, j int, v float64) {
		if v != 0 {
			entries = append(entries, sparse.Entry{Row: i + offset, Col: j, Value: v})
		}
	}
	if doer, ok := m.(mat.NonZeroDoer); ok {
		doer.DoNonZero(add)
		return entries
	}
	rows, cols := m.Dims()
	for i := range rows {
		for j := range cols {
			add(i, j, m.At(i, j))
		}
	}
	return entries
}

// newSparse is sparse.New for entries that are known to lie inside the matrix.
func newSparse(rows, cols int, entries []sparse.Entry) *sparse.Matrix {
	m, err := sparse.New(rows, cols, entries)
	if err != nil {
		panic(err)
	}
	return m
}
