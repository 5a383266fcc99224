// Package beam is forward selection that keeps several supports at each count. Each
// is extended by every column, and the best distinct extensions make up the next level.
package beam

import (
	"cmp"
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
	// Past Options.Taper each level keeps narrowing of the last one's width, down to leastWidth.
	narrowing, leastWidth = 0.6, 100
	// taken is the curvature of a column in the support, which then promises no gain.
	taken = 1e100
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
	taper   int

	// byGram says that the products come from gram, of which the columns that have been met are paid for.
	byGram bool
	gram   *lsq.Gram
	met    []bool

	spare                               []vectors
	next                                shortlist
	shares, parts, directions, products []float64
	workspace                           linalg.Workspace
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
	// parent is kept until the state is priced.
	parent *state
	// The vectors are kept while a scan or a move uses them.
	vectors
	uses int
}

// vectors are a state's residual, each column's product with that, and its squared distance from the span.
type vectors struct{ residual, slope, curvature []float64 }

// child returns the state one step on, which is yet to be priced.
func (st *state) child(e *step) *state {
	return &state{last: e, parent: st, key: st.key ^ work.Key(e.col)}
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
	// Taper, unless it is 0, is the count past which a wide beam narrows.
	Taper int
}

// New returns a search of T, which has no groups.
func New(t *region.Set, meter *work.Meter, o Options) *Search {
	s := &Search{t: t, meter: meter, seed: o.Seed, taper: cmp.Or(o.Taper, math.MaxInt), a: t.A, y: t.Y, signed: slices.Contains(t.Lower, 0) || slices.Contains(t.Upper, 0)}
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
		root := s.root()
		s.next.open(s.wanted(width))
		s.scan(root)
		for count := root.last.count + 1; !s.meter.Stopped(); count++ {
			moves, made := s.bestMoves(), width
			if count >= s.taper {
				width = max(int(narrowing*float64(width)), min(width, leastWidth))
			}
			s.next.open(s.wanted(width))
			if supports := s.extend(moves, made, shown); len(supports) == 0 || !yield(supports) {
				return
			}
		}
	}
}

// newVectors returns ones that hold anything. The latest to be released are likely still in the cache.
func (s *Search) newVectors() (v vectors) {
	if last := len(s.spare) - 1; last >= 0 {
		v, s.spare = s.spare[last], s.spare[:last]
		return v
	}
	m, n := s.a.Dims()
	line := (n + 7) &^ 7 // so that no vector load straddles two lines of the cache
	all := make([]float64, (2*line+m+7)&^7)
	return vectors{slope: all[:n], curvature: all[line:][:n], residual: all[2*line:][:m]}
}

// release gives up one use of a state's vectors.
func (s *Search) release(st *state) {
	if st.uses--; st.uses == 0 {
		s.spare = append(s.spare, st.vectors)
	}
}

// root returns the state of the held columns.
func (s *Search) root() *state {
	st := &state{last: new(step), rss: linalg.Dot(s.y, s.y), vectors: s.newVectors(), uses: 1}
	copy(st.residual, s.y)
	copy(st.curvature, s.squares)
	clear(st.slope)
	s.a.MulTransAdd(1, s.y, st.slope)
	for _, j := range s.t.HeldColumns() {
		if e := s.step(st, j); e != nil {
			st = st.child(e)
			s.price([]*state{st}, func(*state) {})
		}
		st.curvature[j] = taken
	}
	return st
}

// extend makes the moves, in order, until there are width new states, and scans each while it is
// in the cache. It returns the first shown of them.
func (s *Search) extend(moves []move, width, shown int) (supports []Support) {
	var children []*state
	for _, m := range moves {
		if width > 0 && !s.meter.Stopped() {
			if e := s.step(m.from, m.col); e != nil && s.signsHold(e) {
				children, width = append(children, m.from.child(e)), width-1
				continue
			}
		}
		s.release(m.from)
	}
	for some := range slices.Chunk(children, batch) {
		s.price(some, s.scan)
	}
	for _, st := range children[:min(shown, len(children))] {
		supports = append(supports, st.support())
	}
	return supports
}

// step returns the step from a state by column j, or nil if that is dependent.
func (s *Search) step(from *state, j int) *step {
	e := &step{before: from.last, col: j, count: from.last.count + 1, q: make([]float64, len(s.y))}
	s.shares = linalg.Zeros(s.shares, e.count)
	s.a.ColAxpy(j, 1, e.q)
	distance := math.Sqrt(s.squares[j])
	for range 2 { // a pass that cancels much is repeated
		s.project(from.last, e.q)
		s.meter.Add(e.count*(2*len(e.q)+100) + stateCost)
		before := distance
		if distance = linalg.Norm(e.q); distance > before/4 {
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

// project takes from v its parts along the directions of a support, and adds them to the shares.
// All are measured before any is taken, so that no product waits for another.
func (s *Search) project(last *step, v []float64) {
	s.parts = s.parts[:0]
	for e := last; e.count > 0; e = e.before {
		s.parts = append(s.parts, linalg.Dot(e.q, v))
	}
	for _, part := range s.parts {
		linalg.Axpy(-part, last.q, v)
		s.shares[last.count-1] += part
		last = last.before
	}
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
