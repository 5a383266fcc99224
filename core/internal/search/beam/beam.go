// Package beam is forward selection that keeps several supports at each count. Each
// is extended by every column, and the best distinct extensions make up the next level.
package beam

import (
	"iter"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// dependent is the share of a column's square under which what downdating leaves of it has no digits.
	dependent = lsq.Resolution
	// scanCost is the work of pricing one column for one support.
	scanCost = 12
	// stateCost is the work of choosing and making a state, beside its arithmetic.
	stateCost = 8000
	// batch is how many states are priced by one product.
	batch = 64
)

// Support is some columns, the held ones first, with their squared residual. That
// weighs the equalities, and leaves out every other constraint but the signs.
type Support struct {
	Columns []int
	RSS     float64
}

// Search holds what the runs on one problem share.
type Search struct {
	t     *region.Set
	meter *work.Meter
	// a and y are the measurements over the weighted equalities.
	a       linalg.Matrix
	y       []float64
	squares []float64 // of the columns
	signed  bool
	seed    uint64

	// byGram says that the products come from gram, of which the columns that have been met are paid for.
	byGram bool
	gram   *lsq.Gram
	met    []bool

	spare                                []*state
	moves                                []move
	seen                                 map[uint64]struct{}
	shares, directions, products, ranked []float64
	workspace                            linalg.Workspace
}

// step is the last column of a support, with its column of Q, its column of R and its entry of Qᵀy.
// R is kept only if there are signs to check, or the Gram matrix is used.
type step struct {
	before     *step
	col, count int
	q, r       []float64
	coordinate float64
}

// state is a support in the beam.
type state struct {
	last *step
	key  uint64
	rss  float64
	// slope is each column's product with the residual, and curvature its squared distance from the span.
	residual, slope, curvature []float64
}

func (st *state) support() Support {
	cols := make([]int, st.last.count)
	for e := st.last; e.count > 0; e = e.before {
		cols[e.count-1] = e.col
	}
	return Support{cols, st.rss}
}

// Cost returns about how much work a run up to a count takes for each unit of its width, and how many numbers it holds.
func Cost(t *region.Set, count int) (work float64, numbers func(width int) int) {
	m, n := t.A.Dims()
	m += t.Equalities
	product := t.A.Stored()
	if _, dense := t.A.(linalg.Dense); dense || t.Equalities > 0 {
		product = m * n / 2
	}
	if byGram(t, count) { // about one state in eight brings a new column
		product = product/8 + count*n
	}
	return float64(count) * float64(product+scanCost*n+(m+50)*count+stateCost), func(width int) int {
		return width*(4*n+m*(count/4+4)) + (min(t.Equalities, 1)*m+batch)*n
	}
}

// byGram reports whether supports of up to a count are short enough to be priced from the Gram matrix.
func byGram(t *region.Set, count int) bool {
	m, n := t.A.Dims()
	_, dense := t.A.(linalg.Dense)
	return dense && t.Equalities == 0 && 5*count < m && 10*count*n <= lsq.GramCapacity
}

// Options describe a search.
type Options struct {
	// Count is the largest that will be asked for, and Gram is that of A.
	Count   int
	Gram    *lsq.Gram
	Threads int
	// Seed, unless it is 0, varies which of nearly equal supports are kept.
	Seed uint64
}

// New returns a search of T, which has no groups.
func New(t *region.Set, meter *work.Meter, o Options) *Search {
	s := &Search{t: t, meter: meter, seed: o.Seed, seen: map[uint64]struct{}{}, a: t.A, y: t.Y, signed: slices.Contains(t.Lower, 0) || slices.Contains(t.Upper, 0)}
	s.byGram, s.gram, s.met, s.workspace.Threads = byGram(t, o.Count), o.Gram, make([]bool, len(t.Lower)), o.Threads
	if t.Equalities > 0 {
		s.a, s.y = t.WithEqualities(linalg.Indices(len(t.Lower)))
	}
	s.squares = linalg.ColumnNorms(s.a)
	linalg.Mul(s.squares, s.squares, s.squares)
	return s
}

// Levels yields up to shown of the best supports, best first, with one more column each time. It ends when no column helps.
func (s *Search) Levels(width, shown int) iter.Seq[[]Support] {
	return func(yield func([]Support) bool) {
		level := []*state{s.root()}
		defer func() { s.spare = append(s.spare, level...) }()
		for !s.meter.Stopped() {
			next := s.extend(level, s.bestMoves(level, width), width)
			s.spare, level = append(s.spare, level...), next
			var supports []Support
			for _, st := range level[:min(shown, len(level))] {
				supports = append(supports, st.support())
			}
			if len(level) == 0 || !yield(supports) {
				return
			}
		}
	}
}

// newState returns one whose vectors hold anything.
func (s *Search) newState() (st *state) {
	if last := len(s.spare) - 1; last >= 0 {
		st, s.spare = s.spare[last], s.spare[:last]
		return st
	}
	m, n := s.a.Dims()
	all := make([]float64, m+2*n)
	return &state{residual: all[:m], slope: all[m : m+n], curvature: all[m+n:]}
}

// root returns the state of the held columns.
func (s *Search) root() *state {
	st := s.newState()
	st.last, st.key, st.rss = new(step), 0, linalg.Dot(s.y, s.y)
	copy(st.residual, s.y)
	copy(st.curvature, s.squares)
	clear(st.slope)
	s.a.MulTransAdd(1, s.y, st.slope)
	for _, j := range s.t.HeldColumns() {
		if next := s.extend([]*state{st}, []move{{col: j}}, 1); len(next) > 0 {
			s.spare, st = append(s.spare, st), next[0]
		}
		st.curvature[j] = 0
	}
	return st
}

// extend makes the moves, in order, until there are width new states.
func (s *Search) extend(level []*state, moves []move, width int) []*state {
	var parents, children []*state
	for _, m := range moves {
		if len(children) == width || s.meter.Stopped() {
			break
		}
		parent := level[m.from]
		if e := s.step(parent, m.col); e != nil && s.signsHold(e) {
			child := s.newState()
			linalg.AddScaled(child.residual, parent.residual, -e.coordinate, e.q)
			child.last, child.key, child.rss = e, parent.key^work.Key(m.col), linalg.Dot(child.residual, child.residual)
			parents, children = append(parents, parent), append(children, child)
		}
	}
	for first := 0; first < len(children); first += batch {
		s.price(parents[first:], children[first:min(first+batch, len(children))])
	}
	return children
}

// step returns the step from a state by column j, or nil if that is dependent.
func (s *Search) step(from *state, j int) *step {
	e := &step{before: from.last, col: j, count: from.last.count + 1, q: make([]float64, len(s.y))}
	s.shares = linalg.Zeros(s.shares, e.count)
	s.a.ColAxpy(j, 1, e.q)
	distance := math.Sqrt(s.squares[j])
	for range 2 { // a pass that cancels much is repeated
		for earlier := from.last; earlier.count > 0; earlier = earlier.before {
			share := linalg.Dot(earlier.q, e.q)
			linalg.Axpy(-share, earlier.q, e.q)
			s.shares[earlier.count-1] += share
		}
		s.meter.Add(e.count*(2*len(e.q)+100) + stateCost)
		before := distance
		if distance = linalg.Norm(e.q); distance > before/16 {
			break
		}
	}
	if !(distance*distance > dependent*s.squares[j]) {
		return nil
	}
	linalg.Scale(1/distance, e.q)
	if e.coordinate, s.shares[e.count-1] = linalg.Dot(e.q, from.residual), distance; s.signed || s.byGram {
		e.r = slices.Clone(s.shares)
	}
	return e
}

// signsHold reports whether the fit has the signs that the bounds ask of the columns that are not held.
func (s *Search) signsHold(last *step) bool {
	if !s.signed {
		return true
	}
	z := s.shares[:last.count]
	for e := last; e.count > 0; e = e.before {
		z[e.count-1] = e.coordinate
	}
	last.solve(z)
	for e := last; e.count > 0; e = e.before {
		if !s.t.Allows(e.col, z[e.count-1]) && !s.t.Holds(e.col) {
			return false
		}
	}
	return true
}

// solve replaces z with R⁻¹z, for the support that ends with e.
func (e *step) solve(z []float64) {
	for ; e.count > 0; e = e.before {
		z[e.count-1] /= e.r[e.count-1]
		linalg.Axpy(-z[e.count-1], e.r[:e.count-1], z)
	}
}
