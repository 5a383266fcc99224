package steps

import (
	"slices"
	"sort"

	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// table holds the least cost of reaching each position, and where the last jump then is.
type table struct {
	cost []float64
	from []int32
}

func newTable(cost []float64) *table {
	return &table{slices.Clone(cost), slices.Repeat([]int32{-1}, len(cost))}
}

// run says that the last jump is at from, for the positions from first until the next run.
type run struct{ first, from int32 }

// band rules out what cannot end below a cost with at most some number of
// jumps. With k jumps so far, position t is out at a cost over top − penalty·k − rest[t].
type band struct {
	top, penalty float64
	rest         []float64 // the least penalised cost of the blocks after each position
}

func (b *band) excludes(cost float64, jumps, t int) bool {
	return b != nil && cost+b.penalty*float64(jumps)+b.rest[t] > b.top
}

// layers is the dynamic programme over the number of jumps.
type layers struct {
	*solver
	band       *band // may be nil
	now, spare *table
	live       window  // where now holds
	runs       [][]run // the back-pointers of each layer after the first
	held, room int     // runs stored, and runs for which there is known to be memory
}

func (s *solver) newLayers(b *band) *layers {
	return &layers{solver: s, band: b, now: newTable(s.opening), spare: newTable(s.opening), live: window{s.firstJump(), len(s.blocks)}}
}

// least is the cost of all the blocks at the current count.
func (l *layers) least() float64 {
	if l.live.last < len(l.blocks) {
		return inf
	}
	return l.now.cost[len(l.blocks)]
}

// advance adds a jump. It reports false if there is no place for one, or the work has stopped.
func (l *layers) advance() bool {
	m := len(l.blocks)
	starts := window{l.live.first, min(l.live.last, m-1)}
	for starts.first <= starts.last && !l.worthJumping(starts.first) {
		starts.first++
	}
	for starts.first <= starts.last && !l.worthJumping(starts.last) {
		starts.last--
	}
	if starts.first > starts.last {
		return false
	}
	l.live = window{starts.first + 1, m}
	if l.tree == nil {
		l.sweep(starts)
	} else {
		for t := l.live.first; t <= m; t++ {
			l.spare.cost[t] = inf
		}
		l.relaxSorted(l.spare, l.now.cost, 0, starts, l.live)
	}
	l.now, l.spare = l.spare, l.now
	l.record()
	return l.err == nil
}

func (l *layers) worthJumping(t int) bool {
	return !l.band.excludes(l.now.cost[t], len(l.runs)+1, t)
}

// sweep fills in the next layer, until the band leaves nothing.
func (l *layers) sweep(starts window) {
	e := envelope{bottom: l.bottom, top: l.top}
	for t := starts.first; t < len(l.blocks) && l.spend(len(e.pieces)); t++ {
		if t <= starts.last && l.worthJumping(t) {
			e.offer(l.now.cost[t], t)
		}
		cost, from := e.extend(&l.blocks[t])
		l.spare.cost[t+1], l.spare.from[t+1] = cost, int32(from)
		if l.band.excludes(cost, len(l.runs)+1, t+1) {
			e.pieces = e.pieces[:0]
			if t >= starts.last {
				l.live.last = t + 1
				return
			}
		}
	}
}

// record keeps the layer's back-pointers, of which few differ from their neighbours.
func (l *layers) record() {
	var runs []run
	for t := l.live.first; t <= l.live.last; t++ {
		if t == l.live.first || l.now.from[t] != l.now.from[t-1] {
			runs = append(runs, run{int32(t), l.now.from[t]})
		}
	}
	l.runs = append(l.runs, runs)
	l.spend(l.live.last - l.live.first)
	if l.held += cap(runs); l.held > l.room && l.err == nil {
		l.room = l.held + l.held/4 + len(l.blocks)
		l.err = sysmem.Reserve(l.ctx, bytesPerSample*float64(len(l.Y))+8*float64(l.room))
	}
}

// jumps returns the positions of the best fit with k jumps.
func (l *layers) jumps(k int) []int {
	jumps, t := make([]int, k), len(l.blocks)
	for k--; k >= 0; k-- {
		runs := l.runs[k]
		t = int(runs[sort.Search(len(runs), func(i int) bool { return int(runs[i].first) > t })-1].from)
		jumps[k] = t
	}
	return jumps
}
