// Package branch decides, by branch and bound, whether any support of at most a given size holds a point of T.
//
// Up to three trees race for the answer. The forward tree chooses columns, and suits any problem. The
// backward tree drops them, and needs them independent. The boxed tree bounds its nodes by a convex
// relaxation, and needs finite bounds on x, which no tree ever assumes. Each allows for its own
// rounding, and leaves to the judge whatever that could change.
package branch

import (
	"math"
	"slices"
	"sync"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Outcome is the state of the search of one size.
type Outcome int

const (
	// RuledOut means that no support of at most the size holds a point of T.
	RuledOut Outcome = iota
	// Found means that one does.
	Found
	// Undecided means that none was found, but rounding left some support in doubt.
	Undecided
	// Unfinished means that a limit came first, or the problem is too large.
	Unfinished
	// Running means that the search has not ended.
	Running
)

// Limits end the search.
type Limits struct {
	Nodes int64
	// Work is the reading of the meter at which to stop.
	Work float64
	// Supports, if not 0, leaves out the forward tree where it may have to try more than so many.
	Supports float64
	// Threads is the most goroutines at work. It changes no result.
	Threads int
}

// Prover holds what the trees of one problem share.
type Prover struct {
	t      *region.Set
	judge  *verify.Judge
	meter  *work.Meter
	limits Limits
	nodes  int64

	// The nodes work on one block of A, with a residual for each copy, over so many of the equalities.
	block              linalg.Matrix
	copies, equalities int
	// No point of T has a node's residual above radius + noise·‖x‖.
	radius, noise float64
	// conic says that the only constraints are signs. A sparsest point then has
	// independent columns, and is their unconstrained fit.
	conic bool
	// bounded says that there are constraints that the forward tree leaves to the fit.
	bounded bool
	// held are the columns of every support, and candidates the others that may be nonzero.
	held, candidates []int

	// The roots of the trees are made on first use. Each is nil if its tree does not suit the problem.
	forward  func() *node
	backward func() *inverse
	boxed    func() *box
	// scales has the norms of the columns with the equalities, if there are any.
	scales  []float64
	scratch []*scratch // one for each goroutine
}

// New returns a prover for the supports of T.
func New(judge *verify.Judge, meter *work.Meter, limits Limits) *Prover {
	t := judge.Region
	p := &Prover{t: t, meter: meter, limits: limits, noise: lsq.Rounding, held: t.HeldColumns()}
	if p.block, p.copies = linalg.BlockOf(t.A); p.copies == 1 && t.Equalities > 0 {
		p.equalities, p.noise = t.Equalities, verify.TermShare
	}
	p.conic, p.bounded = len(t.RHS) == 0 && !t.Atoms.Grouped(), len(t.RHS) > p.equalities
	for j, lower := range t.Lower {
		for _, limit := range [...]float64{lower, t.Upper[j]} {
			if !math.IsInf(limit, 0) {
				p.bounded, p.conic = true, p.conic && limit == 0 && !t.Holds(j)
			}
		}
	}
	for g := range t.Atoms.Len(len(t.Lower)) {
		if !t.Holds(g) && (t.Atoms.Grouped() || t.Lower[g] < t.Upper[g]) {
			p.candidates = append(p.candidates, t.Atoms.Members(g)...)
		}
	}
	p.forward, p.backward, p.boxed = sync.OnceValue(p.root), sync.OnceValue(p.invert), sync.OnceValue(p.newBox)
	p.Aim(judge)
	return p
}

// Aim turns the prover to the points of another judge of the same instance. Earlier attempts are then void.
func (p *Prover) Aim(judge *verify.Judge) {
	p.judge = judge
	p.radius = math.Hypot(judge.Radius(), region.EqualityWeight*verify.Allowance(linalg.Norm(p.t.RHS[:p.equalities]), 0))
}

// Attempt is the search of one size, which goes on a step at a time.
type Attempt struct {
	prover *Prover
	trees  []*tree
	// Size is the largest count in question, and Spent the work so far.
	Size  int
	Spent float64
	// Point is the point of T, once one is Found.
	Point goal.Point
}

// Start begins to look for a point of T with a count of at most size. Counts under least have been ruled out.
func (p *Prover) Start(least, size int) *Attempt {
	a, forced := &Attempt{prover: p, Size: size}, p.t.Atoms.Cost(p.held)
	left := min(size-forced, len(p.t.Atoms.Touched(p.candidates)))
	if left < 0 {
		a.trees = []*tree{{share: 1}}
		return a
	}
	forward := p.forwardTree(min(max(least-forced, 0), left), left)
	if a.trees = []*tree{forward}; !p.t.Atoms.Grouped() && left > 1 {
		a.trees = append(a.trees, p.backwardTree(left), p.boxedTree(left))
	}
	a.trees = slices.DeleteFunc(a.trees, func(t *tree) bool { return t == nil })
	return a
}

// Step takes the tree that has had the least of its share of the work a little further.
func (a *Attempt) Step() Outcome {
	p := a.prover
	if len(a.trees) == 0 || p.nodes >= p.limits.Nodes || !p.meter.Within(p.limits.Work) {
		return Unfinished
	}
	next := 0
	for i, t := range a.trees {
		if t.turn() < a.trees[next].turn() {
			next = i
		}
	}
	t, before := a.trees[next], p.meter.Spent
	outcome := t.wave(p)
	t.spent, a.Spent, a.Point = t.spent+p.meter.Spent-before, a.Spent+p.meter.Spent-before, t.point
	switch {
	case outcome != Found && p.meter.Stopped(): // an elimination may have been cut short
		return Unfinished
	case outcome == Unfinished: // another tree may yet fit in the limits
		a.trees = slices.Delete(a.trees, next, next+1)
		return Running
	}
	return outcome
}

// Finish takes steps until the search has ended.
func (a *Attempt) Finish() Outcome {
	for {
		if outcome := a.Step(); outcome != Running {
			return outcome
		}
	}
}
