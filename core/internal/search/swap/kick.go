package swap

// kick moves the support at random, and reports whether it ended on one of the
// right size that meets the constraints.
func (s *Searcher) kick() bool {
	switch s.random.IntN(5) {
	case 0:
		s.intrude()
	case 1:
		s.evict()
	case 2:
		s.tear()
	default:
		s.widen()
	}
	s.now.resize(s.size, s.barred)
	clear(s.barred)
	return s.now.resize(s.size, s.barred)
}

// addRandom adds a random column, and returns it or −1.
func (s *Searcher) addRandom() int {
	t := &s.now
	for range 20 {
		v := s.random.IntN(len(s.sys.pool))
		if t.curvature[v] > wellApart && (t.mayEnter(v, 1) || t.mayEnter(v, -1)) {
			t.enter(v)
			return v
		}
	}
	return -1
}

// addBest adds the column that helps most.
func (s *Searcher) addBest() {
	if v := s.now.bestAddition(s.barred); v >= 0 {
		s.now.enter(v)
	}
}

// widen adds random columns, each with its best partner. That finds columns
// that help only in pairs, like the two edges of a spike in a step function.
func (s *Searcher) widen() {
	for range 1 + s.random.IntN(4) {
		s.addRandom()
		s.addBest()
	}
}

// intrude adds a random column and its best partner, and makes others give way.
func (s *Searcher) intrude() {
	if v := s.addRandom(); v >= 0 {
		s.barred[v] = true
		s.addBest()
	}
}

// evict drops a few random columns and keeps them out.
func (s *Searcher) evict() {
	for range 1 + s.random.IntN(3) {
		s.dropAt(s.random.IntN(len(s.now.basic) + 1))
	}
}

// tear drops a random column and those most coupled to it, and seeds the hole
// with a random one from the same part of the problem.
func (s *Searcher) tear() {
	t := &s.now
	if len(t.basic) == 0 {
		return
	}
	p := s.random.IntN(len(t.basic))
	for range 1 + s.random.IntN(4) {
		q := s.mostCoupled(p)
		if q < 0 {
			break
		}
		v := t.basic[p]
		s.dropAt(q)
		p = int(t.position[v])
	}
	if v := s.similar(p); s.dropAt(p) && v >= 0 && t.curvature[v] > wellApart {
		t.enter(v)
	}
}

// mostCoupled returns the position of the column whose value is most correlated
// with that at position p, or −1.
func (s *Searcher) mostCoupled(p int) int {
	t := &s.now
	best, most := -1, 0.0
	for q, h := range t.h[p] {
		if q != p && t.movable(q) && h*h > most*t.h[q][q] {
			best, most = q, h*h/t.h[q][q]
		}
	}
	return best
}

// similar draws a few columns, and returns the one that leans most on position p, or −1.
func (s *Searcher) similar(p int) int {
	t := &s.now
	best, most, row := -1, 0.0, t.row(p)
	for range 1 + s.size {
		v := s.random.IntN(len(s.sys.pool))
		if w := row[v] * row[v]; w > most && (t.mayEnter(v, 1) || t.mayEnter(v, -1)) && !s.barred[v] {
			best, most = v, w
		}
	}
	return best
}

// dropAt drops and bars the column at position p, if there is one that may go.
func (s *Searcher) dropAt(p int) bool {
	t := &s.now
	if p >= len(t.basic) || !t.movable(p) {
		return false
	}
	s.barred[t.basic[p]] = true
	t.leave(p)
	return true
}
