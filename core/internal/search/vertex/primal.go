package vertex

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// primalStep moves the nonbasic variable that lowers the cost most steeply, for as long as it
// does. Basic variables may cross 0 on the way. It reports false if there is no such variable.
func (s *simplex) primalStep() bool {
	c, side := s.steepest()
	if c < 0 {
		return false
	}
	for {
		onto, price := s.exit(c, side)
		room := math.Abs(onto.end(side) - s.rest[c])
		r := s.blocking(c, side, room)
		if r < 0 {
			if math.IsInf(room, 1) { // only rounding can make the cost fall without end
				return false
			}
			linalg.Axpy(side*room, s.entries.Col(c), s.value)
			s.rest[c] = onto.end(side)
			return true
		}
		s.loadRow(r)
		speed := side * s.row[c]
		if next, ok := s.beyond(r, speed); ok && price+2*math.Abs(next.slope*speed) < -s.give {
			s.cross(r, next)
			continue
		}
		length := s.lengths[c] / (speed * speed)
		for _, j := range s.nonzeros {
			s.lengths[j] = max(s.lengths[j], s.row[j]*s.row[j]*length)
		}
		s.lengths[c] = max(length, 1)
		s.exchange(r, s.piece[r].end(speed), c, onto)
		return true
	}
}

// steepest returns the nonbasic variable to move and its side, or −1.
func (s *simplex) steepest() (best int, side float64) {
	best, most := -1, 0.0
	for c, slope := range s.slope {
		if s.rest[c] == 0 && math.Abs(slope) <= s.weights[s.nonbasic[c]] {
			continue
		}
		for _, way := range [...]float64{1, -1} {
			if _, price := s.exit(c, way); price < -s.give && price*price > most*s.lengths[c] {
				best, side, most = c, way, price*price/s.lengths[c]
			}
		}
	}
	s.meter.Add(4 * scalarCost * len(s.slope))
	return best, side
}

// blocking returns the basic variable that first reaches a kink as c moves to one side, or −1 if
// none does within room. Among near ties it takes the largest pivot, by Harris's rule.
func (s *simplex) blocking(c int, side, room float64) int {
	column, reach := s.entries.Col(c), room
	gap := func(r int, speed float64) float64 {
		if speed > 0 {
			return s.piece[r].to - s.value[r]
		}
		return s.value[r] - s.piece[r].from
	}
	near := s.touched[:0]
	for r, v := range column {
		if size := math.Abs(v); size > leastPivot {
			if g := gap(r, side*v); g <= reach*size && !math.IsInf(g, 1) {
				reach, near = min(reach, max(g+slack/2, 0)/size), append(near, r)
			}
		}
	}
	best, largest := -1, 0.0
	for _, r := range near {
		if size := math.Abs(column[r]); size > largest && gap(r, side*column[r]) <= reach*size {
			best, largest = r, size
		}
	}
	s.touched = near
	s.meter.Add(2 * scalarCost * len(column))
	return best
}
