package normal

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/operator"
)

// side is one side of a constraint, a·x ≤ limit with ‖a‖ = 1. It is factor
// times the user's constraint number origin, counted as Input.Blocks are.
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
	// bounds is nil if there are no constraints.
	bounds []slab
	// general has its equalities first. Its rows are of the given width, and on x unless signalRows is set.
	general           []row
	equalities, width int
	signalRows        bool
	// Conflict is the worst case of constraints that plainly cannot all be met.
	// The normal form has them meet halfway, or leaves them out.
	Conflict Conflict
}

// Conflict is a pair of parallel constraints that cross, or a zero row that 0 breaks.
type Conflict struct {
	// Share is the gap over the sum of the right-hand sides' sizes: 1 for a zero row, and 0 for no conflict.
	Share float64
	Text  string
}

func (c *Conflict) note(share float64, text string) {
	if share > c.Share {
		*c = Conflict{share, text}
	}
}

// gatherer collects the user's constraints one at a time.
type gatherer struct {
	*Form
	// onCoefficients, if not nil, turns a row on the signal into the same row on its coefficients.
	onCoefficients func(cols []int, values []float64) ([]int, []float64)
	rows           []row
	byPattern      map[uint64][]int
}

func (f *Form) gatherConstraints(ctx context.Context) error {
	if f.width = f.Unknowns(); len(f.Blocks) == 0 {
		return nil
	}
	f.bounds = slices.Repeat([]slab{{absent, absent}}, f.Unknowns())
	g := &gatherer{Form: f, byPattern: map[uint64][]int{}}
	switch {
	case !f.OnSignal():
	case !f.Unstored:
		g.onCoefficients = throughBasis(f.basis())
	case f.Cumulative && !slices.ContainsFunc(f.Blocks, beyondDifferences):
		g.onCoefficients = onJumps
	default:
		_, f.width = f.A.Dims()
		f.signalRows = true
	}
	origin := 0
	for _, block := range f.Blocks {
		rows := block.Matrix.T().ByColumns()
		for i, limit := range block.Limits {
			if err := ctx.Err(); err != nil {
				return err
			}
			if cols, values := rows.Column(i); !math.IsInf(limit, 1) {
				g.add(origin+i, cols, values, limit, block.Equality)
			}
		}
		origin += len(block.Limits)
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
	return nil
}

// add takes the user's constraint values·x[cols] ≤ limit, and may overwrite values.
func (g *gatherer) add(origin int, cols []int, values []float64, limit float64, equality bool) {
	if g.onCoefficients != nil {
		cols, values = g.onCoefficients(cols, values)
	}
	for k, j := range cols {
		values[k] /= g.ColumnScale[j]
	}
	norm := linalg.Norm(values)
	if norm < tiny*tiny {
		if limit < 0 || equality && limit > 0 {
			g.Conflict.note(1, g.describe(origin)+" is zero, so its right-hand side cannot be met")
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
	merged := g.slabAlong(cols, values, limit)
	merged.upper.tighten(s.upper)
	merged.lower.tighten(s.lower)
}

// slabAlong finds or makes the slab along a unit vector.
func (g *gatherer) slabAlong(cols []int, values []float64, limit float64) *slab {
	// The proximal map of a group's norm has a closed form only under signs.
	if len(cols) == 1 && !g.signalRows && (limit == 0 || !g.Unstored || !g.Atoms.Grouped()) {
		return &g.bounds[cols[0]]
	}
	var hash uint64
	for k, j := range cols { // single precision hides the rounding of the division
		hash = (hash^uint64(j)<<32^uint64(math.Float32bits(float32(values[k]))))*0x9e3779b97f4a7c15 + 1
	}
	alike := func(a, b float64) bool { return math.Abs(a-b) <= lsq.Rounding*math.Abs(a) }
	for _, i := range g.byPattern[hash] {
		if r := &g.rows[i]; slices.Equal(r.cols, cols) && slices.EqualFunc(r.values, values, alike) {
			return &r.slab
		}
	}
	g.byPattern[hash] = append(g.byPattern[hash], len(g.rows))
	g.rows = append(g.rows, row{slices.Clone(cols), slices.Clone(values), slab{absent, absent}})
	return &g.rows[len(g.rows)-1].slab
}

// narrow is the relative width under which a slab is an equality that rounding has opened.
const narrow = 1e-13

// pinch reports whether the sides of s meet or cross, and then makes them meet exactly.
func (f *Form) pinch(s *slab) bool {
	width, size := s.upper.limit+s.lower.limit, math.Abs(s.upper.limit)+math.Abs(s.lower.limit)
	if width > narrow*size || math.IsInf(width, 1) {
		return false
	}
	if width < 0 {
		f.Conflict.note(-width/size, f.describe(s.upper.origin)+" contradicts "+f.describe(s.lower.origin))
	}
	s.upper.limit -= width / 2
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

// matrix returns the matrix of the general rows.
func (c *constraints) matrix() linalg.Matrix {
	byRows := &sparse.Matrix{Rows: c.width, Cols: len(c.general), ColPtr: make([]int, 1, len(c.general)+1)}
	for _, r := range c.general {
		byRows.RowIdx, byRows.Values = append(byRows.RowIdx, r.cols...), append(byRows.Values, r.values...)
		byRows.ColPtr = append(byRows.ColPtr, len(byRows.Values))
	}
	return linalg.Sparse{Matrix: operator.Sparse(byRows).T().ByColumns()}
}
