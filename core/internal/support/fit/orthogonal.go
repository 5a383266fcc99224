package fit

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// dependent is the distance from the span of the others under which a column gets the ridge.
	dependent = 1e-12
	// An orthogonal fit holds at most so many columns, and Q at most so many entries of A.
	orthogonalColumns, orthogonalEntries = 256, 2 << 20
)

// orthogonal is the QR factorisation of A_S, with a further row for the ridge of
// each dependent column.
type orthogonal struct {
	linalg.QR
	// ridgeRows holds that row for each column, or 0 if it has none.
	ridgeRows []int
	column    []float64
}

// NewOrthogonal is like New, but the fit keeps Q as well as R. It is slower and
// holds fewer columns, but resolves condition numbers up to 1e12 rather than 1e6.
func NewOrthogonal(t *region.Set, meter *work.Meter) *Fit {
	f := New(t, meter)
	m, n := t.A.Dims()
	f.capacity = min(n, orthogonalColumns, orthogonalEntries/m)
	f.q = &orthogonal{column: make([]float64, m+f.capacity)}
	f.q.Reset(m + f.capacity)
	f.factor, f.columnCost = &f.q.R, f.columnCost+m
	return f
}

// add appends a column of A.
func (q *orthogonal) add(a []float64) {
	clear(q.column)
	copy(q.column, a)
	row := 0
	if !q.Append(q.column, dependent) {
		for row = len(a); slices.Contains(q.ridgeRows, row); {
			row++
		}
		q.column[row] = math.Sqrt(ridge)
		q.Append(q.column, 0)
	}
	q.ridgeRows = append(q.ridgeRows, row)
}

// remove deletes the column at position p. It reports whether another may have
// become independent, so that the factorisation should be built again.
func (q *orthogonal) remove(p int) (stale bool) {
	stale = q.ridgeRows[p] == 0 && slices.Max(q.ridgeRows) > 0
	q.Delete(p)
	q.ridgeRows = slices.Delete(q.ridgeRows, p, p+1)
	return stale
}

func (q *orthogonal) clear() {
	q.Truncate(0)
	q.ridgeRows = q.ridgeRows[:0]
}

// addProjection adds Qᵀr to u. That is R⁻ᵀA_Sᵀr, without the loss of digits.
func (q *orthogonal) addProjection(r, u []float64) {
	clear(q.column)
	copy(q.column, r)
	q.Q().MulTransAdd(1, q.column, u)
}
