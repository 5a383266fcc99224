package vertex

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// scalarCost is the work charged for one pass of a loop that is not vectorised.
	scalarCost = 10
	// cancelled is the share of a term under which what is left of it stands for 0. That keeps a sparse tableau sparse.
	cancelled = 1e-12
	// sparseShare is the share of nonzeros under which a column is added entry by entry.
	sparseShare = 0.25
)

// tableau gives the basic variables, one for each row, as a linear function of the nonbasic ones.
type tableau struct {
	meter           *work.Meter
	entries         linalg.Dense
	basic, nonbasic []int
	// pivots counts the updates whose rounding errors the tableau carries.
	pivots int

	// row is a copy of one row, and nonzeros are its columns that are not 0.
	row      []float64
	nonzeros []int
	// touched lists the rows that the last pivot changed.
	touched []int
}

func (t *tableau) loadRow(r int) {
	t.nonzeros = t.nonzeros[:0]
	for c := range t.row {
		if t.row[c] = t.entries.Data[r+c*t.entries.Stride]; t.row[c] != 0 {
			t.nonzeros = append(t.nonzeros, c)
		}
	}
	t.meter.Add(4 * scalarCost * len(t.row))
}

// pivot exchanges the variable of the loaded row r with that of column c.
func (t *tableau) pivot(r, c int) {
	column := t.entries.Col(c)
	column[r] = 1
	linalg.Scale(1/t.row[c], column)
	t.touched = t.touched[:0]
	for i, v := range column {
		if v != 0 {
			t.touched = append(t.touched, i)
		}
	}
	sparse := float64(len(t.touched)) < sparseShare*float64(len(column))
	for _, j := range t.nonzeros {
		if j == c {
			continue
		}
		other := t.entries.Col(j)
		if other[r] = 0; sparse {
			t.subtractSparse(t.row[j], column, other)
		} else {
			linalg.Axpy(-t.row[j], column, other)
		}
	}
	t.meter.Add(len(t.nonzeros)*(min(len(column), 2*scalarCost*len(t.touched))+100) + 2*scalarCost*len(column))
	t.basic[r], t.nonbasic[c] = t.nonbasic[c], t.basic[r]
	t.pivots++
}

func (t *tableau) subtractSparse(share float64, column, other []float64) {
	for _, i := range t.touched {
		before := other[i]
		if other[i] -= share * column[i]; math.Abs(other[i]) < cancelled*math.Abs(before) {
			other[i] = 0
		}
	}
}
