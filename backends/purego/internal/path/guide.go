package path

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// guide is the dual state: a point z whose correlations g = Aᵀz lie within
// [low, high], the subgradients of the cost at x.
type guide struct {
	z, g      []float64
	low, high []float64
	// target is the face's dual, or its residual while x is outside the ball.
	// heading is the way there, and h is Aᵀheading.
	target, heading, h []float64
	shortlist          shortlist
	barred             []int // columns that only rounding made attractive
	heaviest           float64
}

const (
	// priceTolerance is the violation, relative to ‖aⱼ‖‖z‖, that is put down to rounding.
	priceTolerance = 1e-11
	// tieGive, relative to the same, is the rounding within which two columns block
	// the guide at once. leastGive keeps it positive at z = 0.
	tieGive, leastGive = 1e-14, 1e-100
)

func (s *Solver) resetGuide() {
	clear(s.z)
	clear(s.g)
	list := &s.shortlist
	list.cols, list.anchor, list.stale = list.cols[:0], list.anchor[:0], false
	s.barred, s.heaviest = s.barred[:0], linalg.NormInf(s.Weights)
}

// setInterval sets the subgradients of an inactive entry.
func (s *Solver) setInterval(j int) {
	x, w := s.x[j], s.Weights[j]
	low, high := -w, w
	if x > 0 {
		low = w
	} else if x < 0 {
		high = -w
	}
	if x == s.Lower[j] {
		low = math.Inf(-1)
	}
	if x == s.Upper[j] {
		high = math.Inf(1)
	}
	s.low[j], s.high[j] = low, high
}

// exempt keeps column j from blocking the guide.
func (s *Solver) exempt(j int) { s.low[j], s.high[j] = math.Inf(-1), math.Inf(1) }

// bar exempts column j until x next moves.
func (s *Solver) bar(j int) {
	s.exempt(j)
	s.barred = append(s.barred, j)
}

func (s *Solver) unbar() {
	for _, j := range s.barred {
		s.setInterval(j)
	}
	s.barred = s.barred[:0]
}

func (s *Solver) setTarget() {
	if !s.inside {
		copy(s.target, s.rest)
		return
	}
	copy(s.target, s.lean)
	linalg.Axpy(s.gain, s.rest, s.target)
}

// price moves the guide until a column blocks it, and returns that column and
// the side to which its entry should move. It returns −1 if none blocks.
func (s *Solver) price() (j int, side float64) {
	s.setTarget()
	if copy(s.heading, s.target); s.inside {
		linalg.Axpy(-1, s.z, s.heading)
	}
	test, listing := s.newRatioTest(), s.shortlistPays()
	if listing && s.priceListed(&test) {
		linalg.Axpy(test.length, s.heading, s.z)
		return test.col, test.side
	}
	s.dropShortlist()
	if test = s.newRatioTest(); s.priceAll(&test) {
		linalg.Axpy(test.length, s.heading, s.z)
		if listing {
			s.makeShortlist()
		}
	}
	return test.col, test.side
}

// priceAll runs the ratio test on every column. If one blocks, it updates g and reports true.
func (s *Solver) priceAll(test *ratioTest) bool {
	s.correlate()
	g := s.g
	h, low, high := s.h[:len(g)], s.low[:len(g)], s.high[:len(g)]
	reach := test.reach
	for j, v := range g {
		if v += reach * h[j]; v > high[j] || v < low[j] {
			s.consider(test, j)
			reach = test.reach
		}
	}
	if test.col >= 0 {
		linalg.Axpy(test.length, h, g)
	}
	return test.col >= 0
}

// correlate sets h for the current target.
func (s *Solver) correlate() {
	switch {
	case !s.gramPays():
		clear(s.h)
		s.a.MulTransAdd(1, s.target, s.h)
	case s.inside:
		s.correlateByGram(s.gain)
	default:
		s.correlateByGram(1)
	}
	if s.inside {
		linalg.Axpy(-1, s.g, s.h)
	}
}

// ratioTest holds the first column found so far to block the guide.
type ratioTest struct {
	col          int
	side, length float64
	// reach is length with a little give in every column (Harris's rule), so
	// that of columns that tie, the one met most squarely wins.
	reach, give float64
	// A violation counts if it is above relative·‖aⱼ‖ or above absolute.
	relative, absolute float64
}

func (s *Solver) newRatioTest() ratioTest {
	test := ratioTest{
		col: -1, reach: math.Inf(1), give: tieGive*linalg.Norm(s.z) + leastGive*s.restNorm,
		relative: priceTolerance * linalg.Norm(s.target), absolute: math.Inf(1),
	}
	if s.inside {
		test.reach, test.absolute = 1, 10*priceTolerance*s.heaviest
	}
	return test
}

// consider enters column j in the ratio test.
func (s *Solver) consider(test *ratioTest, j int) {
	g, h := s.g[j], s.h[j]
	side, room, violation := 1.0, s.high[j]-g, math.Abs(h)
	if s.inside && g+h < s.low[j] || !s.inside && h < 0 {
		side, room = -1, g-s.low[j]
	}
	if s.inside {
		violation = side*h - room
	}
	if violation <= test.relative*s.norms[j] && violation <= test.absolute {
		return
	}
	if room < 0 {
		room = 0
	}
	speed, give := violation, test.give*s.norms[j]
	if s.inside {
		speed += room + give
	}
	if room+give <= test.reach*speed && !math.IsInf(room, 1) {
		test.col, test.side, test.length, test.reach = j, side, room/speed, (room+give)/speed
	}
}
