package beam

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// move adds a column to one state of a level, and would leave rss.
type move struct {
	rss       float64
	from, col int
}

// bestMoves returns the moves that lead to the best distinct supports, best first.
// With signs it returns some to spare, since a move may turn another column's.
func (s *Search) bestMoves(level []*state, width int) []move {
	if s.signed {
		width *= 2
	}
	clear(s.seen)
	s.moves = s.moves[:0]
	worst, limit := math.Inf(1), width+width/2
	for from, st := range level {
		curvature, needed := st.curvature[:len(st.slope)], max(st.rss-worst, lsq.Resolution*st.rss)
		for j, c := range st.slope {
			d := curvature[j]
			if c*c <= needed*d || !(d > dependent*s.squares[j]) || !s.t.Allows(j, c) {
				continue
			}
			known, key := len(s.seen), st.key^work.Key(j)
			if s.seen[key] = struct{}{}; len(s.seen) > known {
				s.moves = append(s.moves, move{max(st.rss-c*c/d, 0) * s.handicap(key), from, j})
			}
			if len(s.moves) > limit {
				worst = s.trim(width)
				limit = len(s.moves) + width/2
				needed = max(st.rss-worst, lsq.Resolution*st.rss)
			}
		}
	}
	s.meter.Add(scanCost * len(level) * len(s.squares))
	slices.SortFunc(s.moves, func(a, b move) int { return cmp.Compare(a.rss, b.rss) })
	return s.moves[:min(width, len(s.moves))]
}

// handicap returns a factor a little over 1, which depends on a support's key and on the seed.
func (s *Search) handicap(key uint64) float64 {
	const most = 0.02
	if s.seed == 0 {
		return 1
	}
	return 1 + most*float64(work.Key(int(key^s.seed))>>32)/(1<<32)
}

// trim keeps the best width of the moves, and any that tie with the last. It returns the residual of that.
func (s *Search) trim(width int) float64 {
	s.ranked = s.ranked[:0]
	for _, m := range s.moves {
		s.ranked = append(s.ranked, m.rss)
	}
	worst := linalg.Select(s.ranked, width-1)
	s.moves = slices.DeleteFunc(s.moves, func(m move) bool { return m.rss > worst })
	return worst
}
