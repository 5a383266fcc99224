package swap

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// softness turns each constraint into a penalty of excess²/softness. A support
	// that cannot meet them then has a finite score, which leads to one that can.
	softness = 1e-7
	// maxRows is the most rows of B that steer the search. The fit checks them all.
	maxRows = 1024
	// mostGathered is how many times the pool A may have columns, if products with all of them are still to pay.
	mostGathered = 3
)

// system is the symmetric matrix and right-hand side
//
//	[ AᵀA       Cᵀ     ]   [ Aᵀy ]
//	[  C   −softness·I ]   [  d  ]
//
// of least squares on a pool of columns, subject to Cx ≤ d. Its variables are the
// entries of x and then the multipliers. C holds rows of B, and then the bounds
// other than 0. Columns of the matrix are computed when first asked for.
type system struct {
	t       *region.Set
	meter   *work.Meter
	pool    []int
	rows    []int
	threads int
	walls   []wall

	rhs, diagonal []float64
	// sign is +1 or −1 for a variable that may take only that sign.
	sign   []float64
	signed bool
	forced []bool

	// gram is shared between problems, and own has the columns of this matrix.
	gram    *lsq.Gram
	own     lsq.Gram
	singles int       // how many more columns of the Gram matrix to take one at a time
	measure []float64 // scratch, an entry for each row of A
	excess  []float64 // scratch, an entry for each row of B
}

// wall is a bound, sign·x ≤ sign·limit, on one variable.
type wall struct {
	variable    int
	sign, limit float64
}

func newSystem(t *region.Set, gram *lsq.Gram, meter *work.Meter, pool []int, x []float64) *system {
	s := &system{
		t: t, meter: meter, gram: gram, singles: 64 + len(pool)/8, pool: pool, rows: fit.NearRows(t, x, maxRows),
		measure: make([]float64, len(t.Y)), excess: make([]float64, len(t.RHS)),
	}
	reach := region.Far * max(linalg.Norm(x), 1)
	for v, j := range pool {
		for _, w := range [...]wall{{v, -1, t.Lower[j]}, {v, 1, t.Upper[j]}} {
			if w.limit != 0 && math.Abs(w.limit) <= reach {
				s.walls = append(s.walls, w)
			}
		}
	}
	size := len(pool) + len(s.rows) + len(s.walls)
	s.rhs, s.diagonal, s.sign = make([]float64, size), make([]float64, size), make([]float64, size)
	s.forced = make([]bool, size)
	s.describeColumns()
	s.describeConstraints()
	return s
}

func (s *system) describeColumns() {
	s.products(s.t.A, s.t.Y, s.rhs)
	for v, j := range s.pool {
		s.diagonal[v], s.forced[v] = 1, s.t.Holds(j)
		if s.rhs[v] == 0 { // the column may be zero
			clear(s.measure)
			s.t.A.ColAxpy(j, 1, s.measure)
			s.diagonal[v] = s.t.A.ColDot(j, s.measure)
		}
		switch {
		case s.t.Lower[j] == 0:
			s.sign[v], s.signed = 1, true
		case s.t.Upper[j] == 0:
			s.sign[v], s.signed = -1, true
		}
	}
}

func (s *system) describeConstraints() {
	v := len(s.pool)
	for _, i := range s.rows {
		s.rhs[v], s.diagonal[v] = s.t.RHS[i], -softness
		if i >= s.t.Equalities {
			s.sign[v] = 1
		}
		v++
	}
	for _, w := range s.walls {
		s.rhs[v], s.diagonal[v], s.sign[v] = w.sign*w.limit, -softness, 1
		v++
	}
}

// isColumn reports whether v is an entry of x, and not a multiplier.
func (s *system) isColumn(v int) bool { return v < len(s.pool) }

// constrained reports whether a change of support can break a constraint.
func (s *system) constrained() bool { return s.signed || len(s.rhs) > len(s.pool) }

// products sets dst, which is zero, to the products of x with the pool's columns of m.
func (s *system) products(m linalg.Matrix, x, dst []float64) {
	n := len(s.t.Lower)
	s.meter.Add((m.Stored()/n + 8) * len(s.pool))
	if len(s.pool) == n {
		m.MulTransAdd(1, x, dst[:n])
		return
	}
	for v, j := range s.pool {
		dst[v] = m.ColDot(j, x)
	}
}

// column returns column v of the matrix, which the caller must not change.
func (s *system) column(v int) []float64 {
	n, size := len(s.pool), len(s.rhs)
	return s.own.ColumnOf(size, v, func() []float64 {
		if v < n {
			return s.bordered(v, s.gramColumn(v))
		}
		c := make([]float64, size)
		if i := v - n; i < len(s.rows) {
			clear(s.excess)
			s.excess[s.rows[i]], c[v] = 1, -softness
			s.products(s.t.B, s.excess, c)
		} else {
			w := s.walls[i-len(s.rows)]
			c[w.variable], c[v] = w.sign, -softness
		}
		return c
	})
}

// expect computes the columns of some variables together, which is faster than singly.
func (s *system) expect(variables []int) {
	a, dense := s.t.A.(linalg.Dense)
	if !dense || a.Cols > mostGathered*len(s.pool) {
		return
	}
	if a.Cols == len(s.pool) && a.Cols*a.Cols <= lsq.GramCapacity { // gramColumn keeps the accounts
		s.gram.Columns(a, variables[:min(len(variables), max(s.singles, 0))], s.threads)
		return
	}
	cols := make([]int, len(variables))
	for k, v := range variables {
		cols[k] = s.pool[v]
	}
	for k, products := range s.gram.Columns(a, cols, s.threads) {
		s.own.ColumnOf(len(s.rhs), variables[k], func() []float64 { return s.bordered(variables[k], s.gather(products)) })
	}
	s.meter.Add(a.Stored() * len(cols) / 2)
}

// gather returns the pool's part of the products with every column.
func (s *system) gather(products []float64) []float64 {
	if len(products) == len(s.pool) {
		return products
	}
	part := make([]float64, len(s.pool))
	for v, j := range s.pool {
		part[v] = products[j]
	}
	return part
}

// bordered returns the column of a variable of the pool, given its products with the others.
func (s *system) bordered(v int, products []float64) []float64 {
	if len(s.rhs) == len(products) {
		return products
	}
	c := append(make([]float64, 0, len(s.rhs)), products...)[:len(s.rhs)]
	s.constraintEntries(v, c[len(products):])
	return c
}

// gramColumn returns the products of column v with the pool, for the same charge whatever the shared Gram holds.
func (s *system) gramColumn(v int) []float64 {
	n := len(s.pool)
	a, dense := s.t.A.(linalg.Dense)
	if dense && a.Cols == n && n*n > lsq.GramCapacity {
		s.meter.Add(a.Stored())
		return s.gram.Column(a, v)
	}
	if !dense || a.Cols != n {
		c := make([]float64, n)
		clear(s.measure)
		s.t.A.ColAxpy(s.pool[v], 1, s.measure)
		s.products(s.t.A, s.measure, c)
		return c
	}
	// Once many columns have been asked for, one matrix product is cheaper than going on singly.
	switch s.singles--; {
	case s.singles > 0:
		s.meter.Add(a.Stored())
		return s.gram.Column(a, v)
	case s.singles == 0:
		s.meter.Add(a.Stored() * n / 3)
	}
	return s.gram.Whole(a).Col(v)
}

// constraintEntries sets dst, which is zero, to column v of C.
func (s *system) constraintEntries(v int, dst []float64) {
	if len(s.rows) > 0 {
		clear(s.excess)
		s.t.B.ColAxpy(s.pool[v], 1, s.excess)
		for p, i := range s.rows {
			dst[p] = s.excess[i]
		}
	}
	for p, w := range s.walls {
		if w.variable == v {
			dst[len(s.rows)+p] = w.sign
		}
	}
}
