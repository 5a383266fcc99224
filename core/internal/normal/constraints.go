package normal

import (
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/basis"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// side is one side of a constraint, a·x ≤ limit with ‖a‖ = 1. It is factor
// times the user's constraint number origin, counted as Input.Constraints does.
type side struct {
	limit  float64
	origin int
	factor float64
}

var absent = side{limit: math.Inf(1)}

// tighten keeps the stricter of two parallel constraints.
func (s *side) tighten(other side) {
	if other.limit < s.limit {
		*s = other
	}
}

// slab is a direction with its two sides: a·x ≤ upper.limit and −a·x ≤ lower.limit.
type slab struct{ upper, lower side }

// row is a slab along a sparse vector. In constraints.general, lower is absent
// from an inequality.
type row struct {
	cols   []int
	values []float64
	slab
}

// constraints are the linear constraints on the scaled x, with parallel rows
// merged: into bounds if they have one entry, and into equalities if they meet.
// An equality left as two inequalities would give T no interior.
type constraints struct {
	bounds []slab
	// general has its equalities first.
	general    []row
	equalities int
	// norms holds the norm of each of the user's constraints, in the scaled x,
	// and givenNorms as the user gave them.
	norms, givenNorms []float64
}

// Constraints returns the number of the user's constraints: the rows of B,
// the rows of Aeq, the lower bounds and the upper bounds, in that order.
func (in *Input) Constraints() int { return len(in.RHS) + len(in.Beq) + len(in.Lower) + len(in.Upper) }

// describe names the user's constraint number origin.
func (in *Input) describe(origin int) string {
	names := [...]string{"row %d of B", "row %d of Aeq", "the lower bound on entry %d", "the upper bound on entry %d"}
	part := 0
	for _, size := range [...]int{len(in.RHS), len(in.Beq), len(in.Lower)} {
		if origin < size {
			break
		}
		origin, part = origin-size, part+1
	}
	return fmt.Sprintf(names[part], origin+1)
}

// gatherer collects the user's constraints one at a time.
type gatherer struct {
	*Form
	phi       basis.Transform
	rows      []row
	byPattern map[uint64][]int
	origin    int
}

func (f *Form) gatherConstraints() {
	n := f.Unknowns()
	f.bounds, f.norms = slices.Repeat([]slab{{absent, absent}}, n), make([]float64, f.Constraints())
	f.givenNorms = make([]float64, f.Constraints())
	g := &gatherer{Form: f, byPattern: map[uint64][]int{}}
	if f.Basis != nil && !f.ConstrainCoefficients {
		g.phi = f.Basis(n)
	}
	g.addRows(f.B, f.RHS, false)
	g.addRows(f.Aeq, f.Beq, true)
	for j, lower := range f.Lower {
		g.add([]int{j}, []float64{-1}, -lower, false)
	}
	for j, upper := range f.Upper {
		g.add([]int{j}, []float64{1}, upper, false)
	}

	for j := range f.bounds {
		f.pinch(&f.bounds[j])
	}
	var inequalities []row
	for _, r := range g.rows {
		if f.pinch(&r.slab) {
			f.general = append(f.general, r)
		} else {
			inequalities = append(inequalities, r.sides()...)
		}
	}
	f.equalities, f.general = len(f.general), append(f.general, inequalities...)
}

func (g *gatherer) addRows(m View, rhs []float64, equality bool) {
	if len(rhs) == 0 {
		return
	}
	rows := m.byRows()
	for i, limit := range rhs {
		cols, values := rows.Column(i)
		g.add(cols, values, limit, equality)
	}
}

// add takes the user's next constraint, values·x[cols] ≤ limit, and may overwrite values.
func (g *gatherer) add(cols []int, values []float64, limit float64, equality bool) {
	origin := g.origin
	g.origin++
	if math.IsInf(limit, 1) {
		return
	}
	if g.givenNorms[origin] = linalg.Norm(values); g.phi != nil {
		cols, values = g.onCoefficients(cols, values)
	}
	for k, j := range cols {
		values[k] /= g.ColumnScale[j]
	}
	norm := linalg.Norm(values)
	if g.norms[origin] = norm; norm < 1e-290 {
		if limit < 0 || equality && limit > 0 {
			g.Contradiction = g.describe(origin) + " is zero, so its right-hand side cannot be met"
		}
		return
	}

	s := slab{side{limit / norm, origin, 1 / norm}, absent}
	if equality {
		s.lower = side{-limit / norm, origin, -1 / norm}
	}
	if values[0] < 0 { // parallel rows must come out alike
		norm, s = -norm, slab{s.lower, s.upper}
	}
	for k := range values {
		values[k] /= norm
	}
	merged := g.slabAlong(cols, values)
	merged.upper.tighten(s.upper)
	merged.lower.tighten(s.lower)
}

// onCoefficients turns a row on the signal into the same row on its coefficients.
func (g *gatherer) onCoefficients(cols []int, values []float64) ([]int, []float64) {
	dense := make([]float64, g.Unknowns())
	for k, j := range cols {
		dense[j] = values[k]
	}
	transposeBasis(g.phi, dense)
	cols, values = nil, nil
	for j, v := range dense {
		if v != 0 {
			cols, values = append(cols, j), append(values, v)
		}
	}
	return cols, values
}

// slabAlong finds or makes the slab along a unit vector.
func (g *gatherer) slabAlong(cols []int, values []float64) *slab {
	if len(cols) == 1 {
		return &g.bounds[cols[0]]
	}
	var hash uint64
	for k, j := range cols { // single precision hides the rounding of the division
		hash = (hash^uint64(j)<<32^uint64(math.Float32bits(float32(values[k]))))*0x9e3779b97f4a7c15 + 1
	}
	alike := func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(a) }
	for _, i := range g.byPattern[hash] {
		if r := &g.rows[i]; slices.Equal(r.cols, cols) && slices.EqualFunc(r.values, values, alike) {
			return &r.slab
		}
	}
	g.byPattern[hash] = append(g.byPattern[hash], len(g.rows))
	g.rows = append(g.rows, row{slices.Clone(cols), slices.Clone(values), slab{absent, absent}})
	return &g.rows[len(g.rows)-1].slab
}

// pinch reports whether the sides of s meet, to within rounding, and then makes
// them meet exactly. If they cross, it notes the contradiction.
func (f *Form) pinch(s *slab) bool {
	width := s.upper.limit + s.lower.limit
	rounding := 1e-13 * min(math.Abs(s.upper.limit), math.Abs(s.lower.limit))
	if width < -rounding {
		f.Contradiction = f.describe(s.upper.origin) + " contradicts " + f.describe(s.lower.origin)
	}
	if width > rounding || math.IsInf(width, 1) {
		return false
	}
	s.lower.limit = -s.upper.limit
	return true
}

// sides returns the finite sides of r as inequalities.
func (r row) sides() (rows []row) {
	if !math.IsInf(r.upper.limit, 1) {
		rows = append(rows, row{r.cols, r.values, slab{r.upper, absent}})
	}
	if !math.IsInf(r.lower.limit, 1) {
		negated := slices.Clone(r.values)
		linalg.Scale(-1, negated)
		rows = append(rows, row{r.cols, negated, slab{r.lower, absent}})
	}
	return rows
}

// stack returns a and the matrix of the rows, as region.Set wants them: if both
// are dense, as the top and bottom of one array.
func stack(a linalg.Matrix, rows []row) (top, bottom linalg.Matrix) {
	m, n := a.Dims()
	byRows := &sparse.Matrix{Rows: n, Cols: len(rows), ColPtr: make([]int, 1, len(rows)+1)}
	for _, r := range rows {
		byRows.RowIdx, byRows.Values = append(byRows.RowIdx, r.cols...), append(byRows.Values, r.values...)
		byRows.ColPtr = append(byRows.ColPtr, len(byRows.Values))
	}
	b := View{linalg.Sparse{Matrix: byRows}, true}

	dense, isDense := a.(linalg.Dense)
	denseRows := isDense && float64(len(byRows.Values)) > sparseBelow*float64(len(rows))*float64(n)
	if denseRows {
		both := linalg.NewDense(m+len(rows), n)
		View{stored: a}.copyTo(both.View(0, 0, m, n))
		b.copyTo(both.View(m, 0, len(rows), n))
		return both.View(0, 0, m, n), both.View(m, 0, len(rows), n)
	}
	if isDense && dense.Stride != m {
		alone := linalg.NewDense(m, n)
		View{stored: a}.copyTo(alone)
		a = alone
	}
	return a, linalg.Sparse{Matrix: b.byColumns()}
}
