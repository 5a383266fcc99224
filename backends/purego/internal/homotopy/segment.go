package homotopy

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// apart is the least share of a column's square that must lie outside the span of the active ones.
const apart = 1e-11

// segment is the solution on the working set, as the penalties move along a line from time 0 to 1.
// Its vectors have an entry for each slot of that set.
type segment struct {
	active []member
	// factor is the Cholesky factor R of the active columns, and half is R times their direction.
	factor linalg.Triangle
	half   []float64

	// c holds the products with the residual. They fall by h as x moves by direction.
	x, c, direction, h []float64
	// The penalty at time t is penalty + t·rate. An inactive product must stay within [low, high], which
	// widen at that rate. Those are infinite for an active column, and on a side that a sign forbids.
	penalty, rate, low, high []float64
	time, give               float64

	// below and above are ∓weight, or infinite on such a side.
	weight, below, above []float64

	move []float64
}

func (s *segment) vectors() [11]*[]float64 {
	return [...]*[]float64{&s.x, &s.c, &s.direction, &s.h, &s.penalty, &s.rate, &s.low, &s.high, &s.weight, &s.below, &s.above}
}

type member struct {
	slot, place int // the latter in gram
	sign        float64
}

// event is what ends a step: a slot that enters on a side, the active member that leaves, or neither.
type event struct {
	length, side     float64
	entering, leaver int
}

// follow moves the penalties from where the products stand to lambda times the weights, or until the squared
// residual comes to goal. It returns the share of the way that it went.
func (s *Solver) follow(lambda, goal float64) (share float64, _ Outcome) {
	if !s.aim(lambda) {
		return 1, Optimal
	}
	for idle := 0; idle < 20+len(s.active); idle++ {
		e := s.nextEvent(goal)
		s.advance(e.length)
		switch {
		case e.entering < 0 && e.leaver < 0:
			return s.time, Optimal
		case e.leaver >= 0:
			s.leave(e.leaver)
		case !s.proceed():
			return s.time, Stopped
		case !s.enter(e.entering, e.side) && !s.exchange(e.entering, e.side):
			return s.time, Lost
		}
		if s.taken++; e.length > 0 {
			idle = 0
		}
	}
	return s.time, Lost // it cycles among ties
}

// aim starts a segment, and reports whether any penalty has to move.
func (s *Solver) aim(lambda float64) (moves bool) {
	// The inactive penalties start just high enough for their products, all in one proportion, so that the worst enters first.
	raised := s.lambda
	for slot, c := range s.c {
		if (c > raised*s.above[slot] || c < raised*s.below[slot]) && s.x[slot] == 0 {
			raised = math.Abs(c) / s.weight[slot]
		}
	}
	scaleInto(s.penalty, raised, s.weight)
	scaleInto(s.low, raised, s.below)
	scaleInto(s.high, raised, s.above)
	scaleInto(s.rate, lambda-raised, s.weight)
	s.half = s.half[:0]
	for _, e := range s.active {
		s.penalty[e.slot], s.low[e.slot], s.high[e.slot] = e.sign*s.c[e.slot], math.Inf(-1), math.Inf(1)
		s.rate[e.slot] = lambda*s.weight[e.slot] - s.penalty[e.slot]
		s.half = append(s.half, -e.sign*s.rate[e.slot])
	}
	s.factor.SolveTrans(s.half)
	s.time, s.give = 0, lsq.Rounding*linalg.NormInf(s.c)
	return linalg.NormInf(s.rate) > 0
}

// rest gives an inactive slot its interval.
func (s *segment) rest(slot int) {
	if !math.IsInf(s.below[slot], -1) {
		s.low[slot] = -s.penalty[slot]
	}
	if !math.IsInf(s.above[slot], 1) {
		s.high[slot] = s.penalty[slot]
	}
}

func scaleInto(dst []float64, alpha float64, v []float64) {
	copy(dst, v)
	linalg.Scale(alpha, dst)
}

// nextEvent finds the direction, and the first thing that happens along it.
func (s *Solver) nextEvent(goal float64) event {
	s.move = append(s.move[:0], s.half...)
	s.factor.Solve(s.move)
	e, pull := event{length: 1 - s.time, entering: -1, leaver: -1}, 0.0
	for i, m := range s.active {
		d := s.move[i]
		if s.direction[m.slot], pull = d, pull+d*s.c[m.slot]; m.sign*(s.x[m.slot]+e.length*d) < 0 {
			e.length, e.leaver = max(-s.x[m.slot]/d, 0), i
		}
	}
	bend := linalg.Dot(s.half, s.half)
	if t := timeToFall(s.rss-goal, pull, bend); goal >= 0 && t >= 0 && t <= e.length {
		e.length, e.leaver = t, -1
	}
	s.findRates()
	s.firstToEnter(&e)
	s.rss += e.length * (e.length*bend - 2*pull)
	return e
}

// timeToFall returns when a squared residual that changes by −2t·pull + t²·bend has fallen by so much, or NaN if it never does.
func timeToFall(fall, pull, bend float64) float64 {
	return fall / (pull + math.Copysign(math.Sqrt(pull*pull-bend*fall), fall))
}

// firstToEnter shortens the step to the first product that leaves its interval, if one does.
func (s *Solver) firstToEnter(e *event) {
	from := len(s.active)
	if s.whole {
		from = 0
	}
	for slot := from; ; slot++ {
		then := s.time + e.length
		if slot = linalg.FirstOutside(slot, s.c, s.h, s.rate, s.low, s.high, e.length, then, s.give); slot == len(s.c) {
			return
		}
		c, h, rate := s.c[slot], s.h[slot], s.rate[slot]
		side := math.Copysign(1, c-e.length*h-(then*rate+s.give)-s.high[slot])
		if room, speed := s.penalty[slot]+s.time*rate-side*c, -side*h-rate; speed > 0 {
			*e = event{min(max(room, 0)/speed, e.length), side, slot, -1}
		}
	}
}

func (s *segment) advance(length float64) {
	linalg.Axpy(length, s.direction, s.x)
	linalg.Axpy(-length, s.h, s.c)
	s.time += length
}

// split leaves in move R⁻ᵀ times the active columns' products with a slot's, and returns its squared distance from their span.
func (s *Solver) split(slot int) (square, rest float64) {
	products := s.column(slot)
	s.move = s.move[:0]
	for _, e := range s.active {
		s.move = append(s.move, products[e.slot])
	}
	s.factor.SolveTrans(s.move)
	return products[slot], products[slot] - linalg.Dot(s.move, s.move)
}

// enter makes a slot active, unless its column is too near the span of the others.
func (s *Solver) enter(slot int, side float64) bool {
	square, rest := s.split(slot)
	if !(rest > apart*square) || len(s.active) == len(s.residual) {
		return false
	}
	distance := math.Sqrt(rest)
	s.half = append(s.half, (-side*s.rate[slot]-linalg.Dot(s.move, s.half))/distance)
	s.factor.Append(s.move, distance)
	slot = s.toBoundary(slot)
	s.active, s.low[slot], s.high[slot] = append(s.active, member{slot, s.place(slot), side}), math.Inf(-1), math.Inf(1)
	s.vacant = s.vacant[:max(len(s.vacant)-1, 0)]
	return true
}

func (s *Solver) leave(i int) {
	slot := s.active[i].slot
	if s.factor.Delete(i); s.whole {
		s.vacant = append(s.vacant, s.active[i].place)
	}
	s.factor.Rotate(i, s.half)
	s.active, s.half = slices.Delete(s.active, i, i+1), s.half[:len(s.half)-1]
	s.x[slot], s.direction[slot] = 0, 0
	s.rest(slot)
	s.toBoundary(slot)
}

// exchange follows a failed enter, where the active columns span everything. x moves with Ax fixed until an entry makes room.
func (s *Solver) exchange(slot int, side float64) bool {
	if len(s.active) < len(s.residual) {
		return false
	}
	s.factor.Solve(s.move)
	length, leaver := math.Inf(1), -1
	for i, e := range s.active {
		if d := side * s.move[i]; e.sign*d > 0 && s.x[e.slot]/d < length {
			length, leaver = s.x[e.slot]/d, i
		}
	}
	if leaver < 0 {
		return false
	}
	for i, e := range s.active {
		s.x[e.slot] -= length * side * s.move[i]
	}
	s.x[slot] = length * side
	s.leave(leaver)
	return s.enter(slot, side)
}
