package vertex

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// slack is the violation of a bound, and the size of an entry, that is put down to rounding.
	slack = 1e-11
	// drift is the same for a violation that nothing can mend.
	drift = 1e-8
	// leastPivot is the smallest entry of the tableau that is pivoted on.
	leastPivot = 1e-9
	// give is the error in a reduced cost, over the typical weight, that is put down to rounding.
	give = 1e-7
)

// simplex minimises wᵀ|x|. It has a variable for each lump, and then one for each row. A
// nonbasic variable rests at a kink of its cost, and a basic one moves along one linear piece.
type simplex struct {
	tableau
	rows                  []row
	lower, upper, weights []float64

	// value and piece are those of each basic variable.
	value []float64
	piece []piece
	// rest is the kink of each nonbasic variable, and slope the derivative of the basic ones' cost along it.
	rest, slope []float64
	// lengths are Devex's estimates of the squared lengths of the rows, or of the columns.
	lengths []float64
	give    float64
}

// piece is an interval on which a variable's cost is linear.
type piece struct{ from, to, slope float64 }

// end returns the end of the piece on the given side.
func (e piece) end(side float64) float64 {
	if side > 0 {
		return e.to
	}
	return e.from
}

func newSimplex(p *polyhedron, meter *work.Meter) *simplex {
	rows, n := len(p.rows), len(p.lumps)
	s := &simplex{
		rows: p.rows, tableau: tableau{meter: meter, entries: linalg.NewDense(rows, n), row: make([]float64, n)},
		weights: make([]float64, n+rows), value: make([]float64, rows), piece: make([]piece, rows),
		rest: make([]float64, n), slope: make([]float64, n), lengths: make([]float64, max(rows, n)),
	}
	for _, l := range p.lumps {
		s.lower, s.upper = append(s.lower, l.lower), append(s.upper, l.upper)
	}
	for _, r := range p.rows {
		lower := math.Inf(-1)
		if r.equality {
			lower = r.limit
		}
		s.lower, s.upper = append(s.lower, lower), append(s.upper, r.limit)
	}
	return s
}

// copyFrom takes over the basis of another solver of the same polyhedron.
func (s *simplex) copyFrom(src *simplex) {
	copy(s.entries.Data, src.entries.Data)
	copy(s.value, src.value)
	copy(s.piece, src.piece)
	copy(s.rest, src.rest)
	s.basic, s.nonbasic, s.pivots = append(s.basic[:0], src.basic...), append(s.nonbasic[:0], src.nonbasic...), src.pivots
	s.meter.Add(2 * s.entries.Stored())
}

// restart goes back to the point nearest 0, which also rids the tableau of its rounding errors.
func (s *simplex) restart() {
	clear(s.entries.Data)
	for i, r := range s.rows {
		for _, t := range r.terms {
			s.entries.Col(t.index)[i] = t.factor
		}
	}
	all, n := linalg.Indices(len(s.lower)), len(s.rest)
	s.nonbasic, s.basic, s.pivots = all[:n:n], all[n:], 0
	for v := range s.rest {
		s.rest[v] = min(max(0, s.lower[v]), s.upper[v])
	}
	s.evaluate()
	s.meter.Add(2 * s.entries.Stored())
}

// solve returns a vertex of least cost, from the last one or from 0. If the meter reaches
// limit first, it returns the vertex that it has come to, or nil.
func (s *simplex) solve(weights []float64, cold bool, limit float64) []float64 {
	if cold {
		s.restart()
	}
	s.setWeights(weights)
	for range 10 * len(s.lower) {
		if cold || !s.meter.Within(limit) || !s.primalStep() {
			break
		}
	}
	for range 100 + 10*len(s.lower) {
		r := s.worstRow()
		if r < 0 {
			return s.point()
		}
		if !s.meter.Within(limit) || !s.dualStep(r) {
			break
		}
	}
	return nil
}

func (s *simplex) setWeights(weights []float64) {
	copy(s.weights, weights)
	s.give = give * linalg.MedianPositive(weights)
	slopes := s.lengths[:len(s.basic)]
	for r, v := range s.basic {
		s.piece[r] = s.pieceOf(v, s.piece[r].slope)
		slopes[r] = s.piece[r].slope
	}
	clear(s.slope)
	s.entries.MulTransAdd(1, slopes, s.slope)
	for i := range s.lengths {
		s.lengths[i] = 1
	}
	s.meter.Add(s.entries.Stored() + 20*scalarCost*len(s.rest))
}

// pieceOf returns the piece of variable v on the given side of 0, as far as the bounds leave a choice.
func (s *simplex) pieceOf(v int, side float64) piece {
	switch w, lower, upper := s.weights[v], s.lower[v], s.upper[v]; {
	case w == 0 || lower == upper:
		return piece{lower, upper, 0}
	case lower >= 0 || upper > 0 && side > 0:
		return piece{max(lower, 0), upper, w}
	default:
		return piece{lower, min(upper, 0), -w}
	}
}

// exit returns the piece onto which nonbasic variable c moves to one side, and the cost of
// each unit of that move: +Inf if a bound is in the way.
func (s *simplex) exit(c int, side float64) (e piece, price float64) {
	at, toward := s.rest[c], side
	if at != 0 {
		toward = at
	}
	if e = s.pieceOf(s.nonbasic[c], toward); at == e.end(side) {
		return e, math.Inf(1)
	}
	return e, side * (e.slope + s.slope[c])
}

// beyond returns the piece that basic variable r comes to as it leaves its own on one side, if there is one.
func (s *simplex) beyond(r int, side float64) (piece, bool) {
	next := s.pieceOf(s.basic[r], side)
	return next, next != s.piece[r] && s.piece[r].end(side) == 0
}

// cross puts the basic variable of the loaded row r on another piece.
func (s *simplex) cross(r int, next piece) {
	linalg.Axpy(next.slope-s.piece[r].slope, s.row, s.slope)
	s.piece[r] = next
}

// exchange moves variable c onto a piece until that of the loaded row r reaches a kink, and pivots.
func (s *simplex) exchange(r int, kink float64, c int, onto piece) {
	move, share := (kink-s.value[r])/s.row[c], (onto.slope+s.slope[c])/s.row[c]
	linalg.Axpy(move, s.entries.Col(c), s.value)
	linalg.Axpy(-share, s.row, s.slope)
	s.value[r], s.piece[r], s.rest[c], s.slope[c] = s.rest[c]+move, onto, kink, share-s.piece[r].slope
	s.pivot(r, c)
}

func (s *simplex) evaluate() {
	clear(s.value)
	s.entries.MulAdd(1, s.rest, s.value)
}

// point returns the values of the lumps.
func (s *simplex) point() []float64 {
	s.evaluate()
	x := make([]float64, len(s.lower))
	for c, v := range s.nonbasic {
		x[v] = s.rest[c]
	}
	for r, v := range s.basic {
		if math.Abs(s.value[r]) > slack {
			x[v] = s.value[r]
		}
		x[v] = min(max(x[v], s.piece[r].from), s.piece[r].to)
	}
	return x[:len(s.rest)]
}
