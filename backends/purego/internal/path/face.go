package path

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// face is the primal state. With QR the active columns and c their slopes,
//
//	y − Ax = Q·qr + rest,   qc = R⁻ᵀc,   lean = Q·qc,
//
// and the face's best point has the residual rest + λ·lean: λ is 0 outside the
// ball, and inside it puts the residual on the sphere.
type face struct {
	x      []float64
	active []piece
	pinned []int // the entries that rest at a bound other than zero
	basis  *lsq.Factor
	inside bool

	qr, qc, move []float64
	rest, lean   []float64
	work         []float64
	restNorm     float64
	lambda, gain float64 // gain is 1/λ, or 0 where the face has no cost

	// A vector that has shrunk far below its peak is mostly rounding, and is recomputed.
	restPeak, costPeak float64
	noise              float64 // the rounding error of y − Ax
}

const (
	// shrinkage is the fall from its peak at which a vector is recomputed.
	shrinkage = 1e-3
	// onSphere is the relative excess over the radius that a face's residual owes to rounding.
	onSphere = 1e-12
	// leastRoom, a squared share of the radius, gives a face that only touches the
	// ball a long dual. It has no exact one, and a long one is nearly optimal.
	leastRoom = 1e-14
)

// piece is an interval on which the cost of x[col] is linear.
type piece struct {
	col             int
	from, to, slope float64
}

// piece returns the piece that holds x[j]; at zero, the one on the given side.
func (s *Solver) piece(j int, side float64) piece {
	e := piece{col: j, from: s.Lower[j], to: s.Upper[j]}
	switch w, x := s.Weights[j], s.x[j]; {
	case w == 0:
	case x > 0 || x == 0 && side > 0:
		e.from, e.slope = max(e.from, 0), w
	default:
		e.to, e.slope = min(e.to, 0), -w
	}
	return e
}

// end returns the end of the piece that a move of sign d meets.
func (e piece) end(d float64) float64 {
	if d > 0 {
		return e.to
	}
	return e.from
}

// enter makes column j active, unless it depends on the active ones.
func (s *Solver) enter(j int, side float64) bool { return s.enterPiece(s.piece(j, side)) }

func (s *Solver) enterPiece(e piece) bool {
	q := s.basis.Append(e.col)
	if q == nil {
		return false
	}
	k, r := len(s.active), s.basis.R()
	cost := e.slope
	for i, v := range s.qc[:k] {
		cost -= r.At(i, k) * v
	}
	s.qr[k], s.qc[k] = linalg.Dot(q, s.rest), cost/r.At(k, k)
	linalg.Axpy(-s.qr[k], q, s.rest)
	linalg.Axpy(s.qc[k], q, s.lean)
	if k+1 == len(s.rest) {
		clear(s.rest)
	}
	s.restNorm = linalg.Norm(s.rest)
	s.active = append(s.active, e)
	s.unpin(e.col)
	s.exempt(e.col)
	return true
}

// leave makes the i-th active column inactive. Its entry must be at a kink.
func (s *Solver) leave(i int) {
	j, k := s.active[i].col, len(s.active)-1
	s.costPeak = max(s.costPeak, linalg.Norm(s.qc[:k+1]))
	lost := s.basis.Lose(i)
	s.basis.R().Rotate(i, s.qr)
	s.basis.R().Rotate(i, s.qc)
	linalg.Axpy(s.qr[k], lost, s.rest)
	linalg.Axpy(-s.qc[k], lost, s.lean)
	s.restNorm = linalg.Norm(s.rest)
	s.restPeak = max(s.restPeak, s.restNorm)
	s.active = slices.Delete(s.active, i, i+1)
	s.pin(j)
	if linalg.Norm(s.qc[:k]) < shrinkage*s.costPeak {
		s.refreshCosts()
	}
}

// pin records that x[j] has come to rest.
func (s *Solver) pin(j int) {
	if s.x[j] != 0 {
		s.pinned = append(s.pinned, j)
	}
	s.setInterval(j)
}

func (s *Solver) unpin(j int) {
	if i := slices.Index(s.pinned, j); i >= 0 {
		s.pinned = slices.Delete(s.pinned, i, i+1)
	}
}

// settle moves x to the best point of its face, or of a smaller one.
func (s *Solver) settle() {
	s.aim()
	s.advance()
}

// aim returns the move of the active entries to the face's best point.
func (s *Solver) aim() []float64 {
	k := len(s.active)
	s.inside = s.inside && s.restFits()
	s.lambda, s.gain = 0, 0
	if cost := linalg.Norm(s.qc[:k]); s.inside && cost > 0 {
		ratio := s.restNorm / s.Radius
		room := s.Radius * math.Sqrt(max((1-ratio)*(1+ratio), leastRoom))
		s.lambda, s.gain = room/cost, cost/room
	}
	move := s.move[:k]
	copy(move, s.qr)
	linalg.Axpy(-s.lambda, s.qc[:k], move)
	s.basis.R().Solve(move)
	return move
}

func (s *Solver) restFits() bool { return s.Radius > 0 && s.restNorm <= s.Radius*(1+onSphere) }

// advance makes the move that aim found, and aims again whenever an entry
// reaches a kink or x gets inside the ball.
func (s *Solver) advance() {
	for {
		length, blocker := s.longestMove(1, 0)
		s.shift(length, blocker)
		s.arrive(length)
		switch {
		case blocker >= 0:
			s.leave(blocker)
		case s.inside:
			return
		case s.restNorm < shrinkage*s.restPeak:
			s.refreshResidual()
		case s.restFits():
			s.inside = true
		default:
			return
		}
		s.aim()
	}
}

// longestMove returns how much of s.move, up to limit, keeps the active entries
// on their pieces, and which one blocks, or −1. It ignores an entry whose
// effect on Ax is at most negligible.
func (s *Solver) longestMove(limit, negligible float64) (length float64, blocker int) {
	length, blocker = limit, -1
	for i := range s.active {
		e, d := &s.active[i], s.move[i]
		x := s.x[e.col]
		if to := x + length*d; (to < e.from || to > e.to) && math.Abs(d)*s.norms[e.col] > negligible {
			length, blocker = max(0, (e.end(d)-x)/d), i
		}
	}
	return length, blocker
}

// shift adds length·s.move to the active entries, and puts the blocker exactly on its kink.
func (s *Solver) shift(length float64, blocker int) {
	for i := range s.active {
		e := &s.active[i]
		x := s.x[e.col] + length*s.move[i]
		if i == blocker || x < e.from || x > e.to {
			x = e.end(s.move[i])
		}
		s.x[e.col] = x
	}
}

// arrive updates qr for a move of the given fraction of the way that aim found.
func (s *Solver) arrive(fraction float64) {
	k := len(s.active)
	linalg.Scale(1-fraction, s.qr[:k])
	linalg.Axpy(fraction*s.lambda, s.qc[:k], s.qr)
}

// exchange brings in a column that depends on the active ones, by a simplex
// pivot: x moves with Ax fixed until an entry reaches a kink and makes room.
func (s *Solver) exchange(j int, side float64) (moved, ok bool) {
	e := s.piece(j, side)
	clear(s.work)
	s.a.ColAxpy(j, -side, s.work)
	s.basis.Project(s.work, s.move)
	s.basis.R().Solve(s.move)
	length, blocker := s.longestMove(math.Abs(e.end(side)-s.x[j]), priceTolerance*s.norms[j])
	if math.IsInf(length, 0) {
		return false, false
	}
	s.shift(length, blocker)
	if blocker < 0 {
		s.unpin(j)
		s.x[j] = e.end(side)
		s.pin(j)
		return true, true
	}
	s.x[j] = min(max(s.x[j]+side*length, e.from), e.to)
	s.leave(blocker)
	return true, s.enterPiece(e)
}

// residual sets r to y − Ax.
func (s *Solver) residual(r []float64) {
	copy(r, s.Y)
	s.a.MulAdd(-1, s.x, r)
}

// magnitude returns the size of the terms that cancel in y − Ax.
func (s *Solver) magnitude() float64 {
	sum := linalg.Norm(s.Y)
	for _, e := range s.active {
		sum += math.Abs(s.x[e.col]) * s.norms[e.col]
	}
	for _, j := range s.pinned {
		sum += math.Abs(s.x[j]) * s.norms[j]
	}
	return sum
}

func (s *Solver) refreshResidual() {
	s.residual(s.rest)
	s.restNorm = s.basis.Project(s.rest, s.qr)
	s.restPeak, s.noise = s.restNorm, lsq.Rounding*s.magnitude()
}

func (s *Solver) refreshCosts() {
	for i, e := range s.active {
		s.qc[i] = e.slope
	}
	s.basis.R().SolveTrans(s.qc)
	clear(s.lean)
	s.basis.Expand(s.qc, s.lean)
	s.costPeak = 0
}
