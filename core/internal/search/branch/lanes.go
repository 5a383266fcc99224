package branch

import (
	"slices"
	"sync/atomic"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

const (
	// quantum is the work of a lane in one wave.
	quantum = 1e7
	// mostLanes is the most lanes of a tree, and so the most cores that it can use.
	mostLanes = 64
)

// tree is a search in lanes, each of which goes depth first through its own part. In a wave every
// lane works for a quantum, and then the idle ones take branches from the others. No lane sees
// another meanwhile, so the result does not depend on how many goroutines run them.
type tree struct {
	// plant returns the first branches, and false if the tree does not suit the problem after all.
	plant func() (branches, bool)
	// The tree gets its share of the work, and is charged for its root, which may be dear, in advance.
	share, rootWork, spent float64
	// width is the most lanes, and numbers the scratch memory of a goroutine.
	width, numbers int

	lanes     []*lane
	waves     int
	undecided bool
	point     goal.Point
}

func (t *tree) turn() float64 { return max(t.spent, t.rootWork) / t.share }

// branches are the children of a node that are still to be searched: those from next up to end.
type branches struct {
	search    func(l *lane, i int)
	next, end int
}

// lane is the state of one part of a search.
type lane struct {
	*Prover
	*scratch
	stack []branches
	// meter and nodes count from the start of the wave, against the limits.
	meter  *work.Meter
	nodes  int64
	limits Limits
	// fits are tried in turn on a support, until one decides it.
	fits   []*fit.Fit
	chosen []int

	outcome Outcome
	point   goal.Point
}

// scratch is memory that the lanes borrow, and whose contents never matter.
type scratch struct {
	child, spare, other, trial node
	bulk                       bulk
	relaxation                 relaxation
	doubtful                   []doubtful
	rises                      []float64
}

// wave takes the search further.
func (t *tree) wave(p *Prover) Outcome {
	if t.waves++; t.plant != nil {
		first, ok := t.plant()
		if !ok {
			return Unfinished
		}
		t.plant, t.lanes = nil, []*lane{p.newLane()}
		t.lanes[0].push(first)
	}
	busy := t.deal(p)
	p.run(busy, t.numbers)
	outcome := RuledOut
	for _, l := range slices.Backward(busy) {
		p.meter.Spent, p.nodes = p.meter.Spent+l.meter.Spent, p.nodes+l.nodes
		switch t.undecided = t.undecided || l.outcome == Undecided; {
		case l.outcome == Found:
			outcome, t.point = Found, l.point
		case l.outcome == Unfinished && outcome != Found:
			outcome = Unfinished
		case len(l.stack) > 0 && outcome == RuledOut:
			outcome = Running
		}
	}
	if outcome == RuledOut && t.undecided {
		return Undecided
	}
	return outcome
}

func (p *Prover) newLane() *lane { return &lane{Prover: p, meter: work.NewMeter(p.meter.Context)} }

// deal gives each idle lane the branch nearest the root, and returns those that then have work. Lanes
// are added slowly, so that the most promising branches have a start.
func (t *tree) deal(p *Prover) (busy []*lane) {
	if len(t.lanes) > 0 && len(t.lanes) < min(t.width, 1+t.waves/2) {
		t.lanes = append(t.lanes, p.newLane())
	}
	for _, l := range t.lanes {
		var giver *lane
		for _, other := range t.lanes {
			if len(l.stack) == 0 && other.spares() && (giver == nil || len(other.stack) > len(giver.stack)) {
				giver = other
			}
		}
		if giver != nil {
			l.push(giver.next(0))
		}
		if len(l.stack) > 0 {
			busy = append(busy, l)
		}
	}
	return busy
}

// run lets each lane work for a quantum.
func (p *Prover) run(lanes []*lane, numbers int) {
	threads := min(max(p.limits.Threads, 1), len(lanes))
	for len(p.scratch) < threads && (len(p.scratch) == 0 || p.meter.Affords(2*numbers*(len(p.scratch)+1))) {
		p.scratch = append(p.scratch, new(scratch))
	}
	var taken atomic.Int64
	threads = min(threads, len(p.scratch))
	linalg.Share(threads, threads, func(own int) {
		for i := int(taken.Add(1)) - 1; i < len(lanes); i = int(taken.Add(1)) - 1 {
			lanes[i].work(p.scratch[own], len(lanes))
		}
	})
}

// work searches for a quantum, or for the lane's part of the nodes that are left.
func (l *lane) work(s *scratch, lanes int) {
	p := l.Prover
	l.scratch, l.meter.Spent, l.nodes = s, 0, 0
	l.limits = Limits{Nodes: p.limits.Nodes - p.nodes, Work: p.limits.Work - p.meter.Spent}
	for len(l.stack) > 0 && !l.ended() && l.meter.Spent < quantum && l.nodes <= l.limits.Nodes/int64(lanes) {
		b := l.next(len(l.stack) - 1)
		b.search(l, b.next)
	}
}

func (l *lane) push(b branches) {
	if b.next < b.end {
		l.stack = append(l.stack, b)
	}
}

// next removes the next branch of the node at place i in the stack.
func (l *lane) next(i int) branches {
	b := l.stack[i]
	if b.end, l.stack[i].next = b.next+1, b.next+1; b.end == l.stack[i].end {
		l.stack = slices.Delete(l.stack, i, i+1)
	}
	return b
}

// spares reports whether the lane has more than one branch.
func (l *lane) spares() bool {
	return len(l.stack) > 1 || len(l.stack) == 1 && l.stack[0].end-l.stack[0].next > 1
}

// visit counts a node, and reports whether the search goes on.
func (l *lane) visit() bool {
	if l.ended() {
		return false
	}
	if l.nodes >= l.limits.Nodes || !l.meter.Within(l.limits.Work) {
		l.outcome = Unfinished
		return false
	}
	l.nodes++
	return true
}

func (l *lane) ended() bool { return l.outcome == Found || l.outcome == Unfinished }

// fit returns the lane's fit with Q implicit, or else stored.
func (l *lane) fit(i int) *fit.Fit {
	if l.fits == nil {
		judge := l.judge.Fork()
		l.fits = []*fit.Fit{fit.New(judge, l.meter, lsq.Implicit), fit.New(judge, l.meter, lsq.Stored)}
	}
	return l.fits[i]
}

// leaf decides the support made of the chosen columns and some more, and so each of its subsets.
func (l *lane) leaf(more ...int) {
	if !l.visit() {
		return
	}
	for i := range 2 {
		if l.fit(i).Excludes(append(l.chosen, more...)) {
			return
		}
		if found := l.fit(i).Point(); found.Fits {
			l.outcome, l.point = Found, found
			return
		}
	}
	l.outcome = Undecided
}
