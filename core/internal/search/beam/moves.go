package beam

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// move adds a column to a state, and would leave rss.
type move struct {
	rss  float64
	from *state
	col  int
}

// shortlist collects the moves to distinct supports, of which the best few are wanted. None from worst up can be one of them.
type shortlist struct {
	moves         []move
	seen          map[uint64]struct{}
	wanted, limit int
	worst         float64
	ranked        []float64
}

func (l *shortlist) open(wanted int) {
	if l.seen == nil {
		l.seen = map[uint64]struct{}{}
	}
	clear(l.seen)
	l.wanted, l.limit, l.worst = wanted, wanted+wanted/2, math.Inf(1)
	l.moves = make([]move, 0, l.limit+1)
}

// wanted returns how many moves make a level. With signs there are some to spare, since a move may turn another column's.
func (s *Search) wanted(width int) int {
	if s.signed {
		return 2 * width
	}
	return width
}

// scan lists those of a state's moves that may be among the best, and releases it.
func (s *Search) scan(st *state) {
	l, curvature := &s.next, st.curvature[:len(st.slope)]
	needed := max(st.rss-l.worst, lsq.Resolution*st.rss)
	for j, c := range st.slope {
		d := curvature[j]
		if c*c <= needed*d || !(d > dependent*s.squares[j]) || !s.t.Allows(j, c) {
			continue
		}
		known, key := len(l.seen), st.key^work.Key(j)
		rss := max(st.rss-c*c/d, 0) * s.handicap(key)
		if rss >= l.worst { // ties too, or a level on which every move fits exactly would list them all
			continue
		}
		if l.seen[key] = struct{}{}; len(l.seen) > known {
			l.moves = append(l.moves, move{rss, st, j})
			st.uses++
		}
		if len(l.moves) > l.limit {
			s.trim()
			needed = max(st.rss-l.worst, lsq.Resolution*st.rss)
		}
	}
	s.meter.Add(scanCost * len(curvature))
	s.release(st)
}

// trim keeps the wanted moves, and any that tie with the last.
func (s *Search) trim() {
	l := &s.next
	l.ranked = l.ranked[:0]
	for _, m := range l.moves {
		l.ranked = append(l.ranked, m.rss)
	}
	l.worst = linalg.Select(l.ranked, l.wanted-1)
	kept := l.moves[:0]
	for _, m := range l.moves {
		if m.rss > l.worst {
			s.release(m.from)
		} else {
			kept = append(kept, m)
		}
	}
	l.moves, l.limit = kept, len(kept)+l.wanted/2
}

// bestMoves returns the wanted moves, best first.
func (s *Search) bestMoves() []move {
	if len(s.next.moves) > s.next.wanted {
		s.trim()
	}
	slices.SortFunc(s.next.moves, func(a, b move) int { return cmp.Compare(a.rss, b.rss) })
	return s.next.moves
}

// handicap returns a factor a little over 1, which depends on a support's key and on the seed.
func (s *Search) handicap(key uint64) float64 {
	const most = 0.02
	if s.seed == 0 {
		return 1
	}
	return 1 + most*float64(work.Key(int(key^s.seed))>>32)/(1<<32)
}
