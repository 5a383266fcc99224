package beam

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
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
	worst := math.Inf(1)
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
			if len(s.moves) > width+width/2 {
				worst, s.moves = selectBest(s.moves, width), s.moves[:width]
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

// selectBest puts the best count moves first, in any order, and returns the residual of the next.
func selectBest(moves []move, count int) float64 {
	for low, high := 0, len(moves)-1; low < high; {
		pivot, i, j := moves[count].rss, low, high
		for i <= j {
			for moves[i].rss < pivot {
				i++
			}
			for moves[j].rss > pivot {
				j--
			}
			if i <= j {
				moves[i], moves[j] = moves[j], moves[i]
				i, j = i+1, j-1
			}
		}
		if j < count {
			low = i
		}
		if count < i {
			high = j
		}
	}
	return moves[count].rss
}
