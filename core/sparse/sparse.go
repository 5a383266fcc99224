// Package sparse holds the compressed sparse column matrix that sparsecone
// takes wherever it takes a gonum matrix, and keeps sparse throughout a solve.
package sparse

import (
	"fmt"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a matrix in compressed sparse column form. Column j has the
// entries Values[k] in rows RowIdx[k], for ColPtr[j] ≤ k < ColPtr[j+1], with
// the rows strictly increasing. A stored entry may be zero.
type Matrix struct {
	Rows, Cols int
	ColPtr     []int
	RowIdx     []int
	Values     []float64
}

// Entry is one entry of a matrix, at 0-based indices.
type Entry struct {
	Row, Col int
	Value    float64
}

// New returns the rows×cols matrix with the given entries, which may come in
// any order. Entries at the same place are summed.
func New(rows, cols int, entries []Entry) (*Matrix, error) {
	if rows < 0 || cols < 0 {
		return nil, fmt.Errorf("sparse: negative size %d×%d", rows, cols)
	}
	// ColPtr[j+2] counts column j. Summed, ColPtr[j+1] walks from that column's start to its end.
	m := &Matrix{
		Rows: rows, Cols: cols, ColPtr: make([]int, cols+2),
		RowIdx: make([]int, len(entries)), Values: make([]float64, len(entries)),
	}
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return nil, fmt.Errorf("sparse: entry %d at (%d, %d) is outside a %d×%d matrix", k, e.Row, e.Col, rows, cols)
		}
		m.ColPtr[e.Col+2]++
	}
	for j := range cols {
		m.ColPtr[j+2] += m.ColPtr[j+1]
	}
	for _, e := range entries {
		k := m.ColPtr[e.Col+1]
		m.RowIdx[k], m.Values[k], m.ColPtr[e.Col+1] = e.Row, e.Value, k+1
	}
	m.ColPtr = m.ColPtr[:cols+1]
	m.sortAndSum()
	return m, nil
}

// sortAndSum puts each column in the order of its rows, and sums the entries that share one.
func (m *Matrix) sortAndSum() {
	from, kept := 0, 0
	for j, to := range m.ColPtr[1:] {
		if !slices.IsSorted(m.RowIdx[from:to]) {
			sort.Stable(byRow{m.RowIdx[from:to], m.Values[from:to]})
		}
		for last := -1; from < to; from++ {
			if m.RowIdx[from] == last {
				m.Values[kept-1] += m.Values[from]
				continue
			}
			last = m.RowIdx[from]
			m.RowIdx[kept], m.Values[kept] = last, m.Values[from]
			kept++
		}
		m.ColPtr[j+1] = kept
	}
	m.RowIdx, m.Values = m.RowIdx[:kept], m.Values[:kept]
}

type byRow struct {
	rows   []int
	values []float64
}

func (c byRow) Len() int           { return len(c.rows) }
func (c byRow) Less(a, b int) bool { return c.rows[a] < c.rows[b] }

func (c byRow) Swap(a, b int) {
	c.rows[a], c.rows[b] = c.rows[b], c.rows[a]
	c.values[a], c.values[b] = c.values[b], c.values[a]
}

// Validate reports the first way in which m breaks the rules of its format.
func (m *Matrix) Validate() error {
	if m.Rows < 0 || m.Cols < 0 || len(m.ColPtr) != m.Cols+1 || m.ColPtr[0] != 0 {
		return fmt.Errorf("a %d×%d sparse matrix needs %d column pointers that start at 0", m.Rows, m.Cols, m.Cols+1)
	}
	if stored := m.ColPtr[m.Cols]; len(m.RowIdx) != stored || len(m.Values) != stored {
		return fmt.Errorf("the column pointers count %d entries, but there are %d row indices and %d values",
			stored, len(m.RowIdx), len(m.Values))
	}
	if !slices.IsSorted(m.ColPtr) {
		return fmt.Errorf("the %d column pointers are not in increasing order", len(m.ColPtr))
	}
	for j := range m.Cols {
		rows, _ := m.Column(j)
		last := -1
		for _, i := range rows {
			if i <= last || i >= m.Rows {
				return fmt.Errorf("column %d: row index %d is repeated, out of order or out of range", j, i)
			}
			last = i
		}
	}
	return nil
}

// Column returns the stored rows and values of column j, without copying.
func (m *Matrix) Column(j int) (rows []int, values []float64) {
	from, to := m.ColPtr[j], m.ColPtr[j+1]
	return m.RowIdx[from:to], m.Values[from:to]
}

// Index returns the position of entry (i, j) in Values, if it is stored.
func (m *Matrix) Index(i, j int) (k int, stored bool) {
	rows, _ := m.Column(j)
	k, stored = slices.BinarySearch(rows, i)
	return m.ColPtr[j] + k, stored
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.Rows, m.Cols }

// At returns entry (i, j).
func (m *Matrix) At(i, j int) float64 {
	if k, stored := m.Index(i, j); stored {
		return m.Values[k]
	}
	return 0
}

// T returns the transpose, without copying.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls fn for each nonzero entry, column by column.
func (m *Matrix) DoNonZero(fn func(i, j int, v float64)) {
	for j := range m.Cols {
		rows, values := m.Column(j)
		for k, v := range values {
			if v != 0 {
				fn(rows[k], j, v)
			}
		}
	}
}
