package vertex

import "math"

// worstRow returns the basic variable that is furthest off its piece, or −1.
func (s *simplex) worstRow() int {
	worst, most := -1, 0.0
	for r, v := range s.value {
		e := &s.piece[r]
		if v >= e.from-slack && v <= e.to+slack {
			continue
		}
		if excess := max(e.from-v, v-e.to); excess*excess > most*s.lengths[r] {
			worst, most = r, excess*excess/s.lengths[r]
		}
	}
	s.meter.Add(scalarCost * len(s.value))
	return worst
}

// dualStep brings basic variable r back to its piece, or lets it go on across 0 if that
// is cheaper. It reports false if nothing can move it.
func (s *simplex) dualStep(r int) bool {
	side := math.Copysign(1, s.value[r]-s.piece[r].to)
	kink := s.piece[r].end(side)
	s.loadRow(r)
	c, price := s.entering(-side)
	if next, ok := s.beyond(r, side); ok && price >= 2*math.Abs(next.slope) {
		s.cross(r, next)
		return true
	}
	if c < 0 {
		excess := s.value[r] - kink
		s.value[r] = kink
		return math.Abs(excess) < drift
	}
	pivot, length := s.row[c], s.lengths[r]
	onto, _ := s.exit(c, -side*pivot)
	s.exchange(r, kink, c, onto)
	for _, i := range s.touched {
		if share := s.entries.Col(c)[i]; share*share*length > s.lengths[i] {
			s.lengths[i] = share * share * length
		}
	}
	s.lengths[r] = max(length/(pivot*pivot), 1)
	return true
}

// entering returns the nonbasic variable that moves the loaded row the given way most cheaply,
// and that price; or −1 and +Inf. Among near ties it takes the largest pivot, by Harris's rule.
func (s *simplex) entering(way float64) (best int, least float64) {
	best, least = -1, math.Inf(1)
	reach, largest := math.Inf(1), leastPivot
	for _, c := range s.nonzeros {
		if size := math.Abs(s.row[c]); size > leastPivot {
			_, price := s.exit(c, math.Copysign(1, way*s.row[c]))
			reach = min(reach, (max(price, 0)+s.give)/size)
		}
	}
	for _, c := range s.nonzeros {
		if size := math.Abs(s.row[c]); size > largest && reach < math.Inf(1) {
			if _, price := s.exit(c, math.Copysign(1, way*s.row[c])); price <= reach*size {
				best, least, largest = c, price/size, size
			}
		}
	}
	s.meter.Add(10 * scalarCost * len(s.nonzeros))
	return best, least
}
