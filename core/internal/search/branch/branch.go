// Package branch decides, by branch and bound, whether any support of a given
// size holds a point of T.
//
// A node has chosen some columns and may choose among some candidates. If the fit
// on the chosen columns and a set U of candidates together misses T, so does every
// subset, and the node need only branch on which candidate outside U comes first.
// That is the only bound: it assumes nothing about the size of x. A node tracks
// its own rounding, and leaves to the judge whatever that could change.
package branch

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// maxEntries is the size of the largest dense matrix that a node may hold, and
// maxHeld is the most that the nodes on a path hold together.
const (
	maxEntries = 1 << 24
	maxHeld    = 1 << 27
)

// Outcome is the result of searching one size.
type Outcome int

const (
	// RuledOut means that no support of the size holds a point of T.
	RuledOut Outcome = iota
	// Found means that one does.
	Found
	// Undecided means that none was found, but rounding left some support in doubt.
	Undecided
	// Unfinished means that a limit came first, or the problem is too large.
	Unfinished
)

// Limits end the search.
type Limits struct {
	Nodes int64
	// Work is the reading of the meter at which to stop.
	Work float64
}

// Tree is the state of the search.
type Tree struct {
	t *region.Set
	// The nodes work on one block of A, with a residual for each copy, over so many of the equalities.
	block              linalg.Matrix
	copies, equalities int
	// fits are tried in turn on a support, until one decides it.
	fits   [2]*fit.Fit
	meter  *work.Meter
	limits Limits
	nodes  int64
	// No point of T has a node's residual above radius + noise·‖x‖.
	radius, noise float64
	// conic says that the only constraints are signs. A sparsest point then has
	// independent columns, and is their unconstrained fit.
	conic bool
	// bounded says that there are constraints that the nodes leave to the fit.
	bounded bool

	held   []int
	path   []*node // path[d] has chosen d atoms besides the held ones
	chosen []int

	outcome Outcome
	point   goal.Point

	spare, other, trial node
	bulk                bulk
}

// New returns a tree over the supports of T.
func New(judge *verify.Judge, meter *work.Meter, limits Limits) *Tree {
	t := judge.Region
	tr := &Tree{t: t, meter: meter, limits: limits, noise: lsq.Rounding, held: t.HeldColumns()}
	if tr.block, tr.copies = linalg.BlockOf(t.A); tr.copies == 1 && t.Equalities > 0 {
		tr.equalities, tr.noise = t.Equalities, verify.TermShare
	}
	tr.conic, tr.bounded = len(t.RHS) == 0 && !t.Atoms.Grouped(), len(t.RHS) > tr.equalities
	for j, lower := range t.Lower {
		for _, limit := range [...]float64{lower, t.Upper[j]} {
			if !math.IsInf(limit, 0) {
				tr.bounded, tr.conic = true, tr.conic && limit == 0 && !t.Holds(j)
			}
		}
	}
	tr.Aim(judge)
	m, n := tr.block.Dims()
	if entries := (m + tr.equalities) * (n + tr.copies - 1); entries <= maxEntries && meter.Affords(3*entries) {
		tr.path = []*node{tr.root()}
	}
	return tr
}

// Aim turns the tree to the points of another judge of the same instance.
func (tr *Tree) Aim(judge *verify.Judge) {
	tr.fits = [2]*fit.Fit{fit.New(judge, tr.meter, lsq.Implicit), fit.New(judge, tr.meter, lsq.Stored)}
	tr.radius = math.Hypot(judge.Radius(), equalityWeight*verify.Allowance(linalg.Norm(tr.t.RHS[:tr.equalities]), 0))
}

// Search looks for a point of T with a count of size. RuledOut holds provided that
// every smaller size has been ruled out.
func (tr *Tree) Search(size int) (goal.Point, Outcome) {
	if tr.path == nil || tr.meter.Stopped() {
		return goal.Point{}, Unfinished
	}
	root, left := tr.path[0], size-tr.t.Atoms.Cost(tr.held)
	n := len(root.cols)
	if held := left * n * root.vectors.Rows; left >= 3 && (n*n > maxEntries || held > maxHeld || !tr.meter.Affords(n*n+held)) {
		return goal.Point{}, Unfinished
	}
	tr.outcome, tr.chosen = RuledOut, slices.Clone(tr.held)
	switch {
	case left < 0:
	case tr.t.Atoms.Grouped():
		tr.exploreGroups(0, left)
	default:
		tr.explore(0, left)
	}
	if tr.outcome == RuledOut && tr.meter.Stopped() { // an elimination may have been cut short
		tr.outcome = Unfinished
	}
	return tr.point, tr.outcome
}

// child returns the memory of the node below path[depth].
func (tr *Tree) child(depth int) *node {
	if depth+1 == len(tr.path) {
		tr.path = append(tr.path, new(node))
	}
	return tr.path[depth+1]
}

// visit counts a node, and reports whether the search goes on.
func (tr *Tree) visit() bool {
	if tr.ended() {
		return false
	}
	if tr.nodes >= tr.limits.Nodes || !tr.meter.Within(tr.limits.Work) {
		tr.outcome = Unfinished
		return false
	}
	tr.nodes++
	return true
}

func (tr *Tree) ended() bool { return tr.outcome == Found || tr.outcome == Unfinished }

// explore searches the ways to choose left more columns at path[depth].
func (tr *Tree) explore(depth, left int) {
	n := tr.path[depth]
	if len(n.cols) < left || !tr.visit() {
		return
	}
	if left <= 3 {
		tr.finish(n, left)
		return
	}
	branches := min(tr.arrange(n, left), len(n.cols)-left+1)
	for i := 0; i < branches && !tr.ended(); i++ {
		tr.choose(tr.child(depth), n, i)
		tr.chosen = append(tr.chosen, n.cols[i])
		tr.explore(depth+1, left-1)
		tr.chosen = tr.chosen[:len(tr.chosen)-1]
	}
}

// leaf decides the support made of the chosen columns and some more.
func (tr *Tree) leaf(more ...int) {
	if !tr.visit() {
		return
	}
	for _, f := range tr.fits {
		if f.Excludes(append(tr.chosen, more...)) {
			return
		}
		if found := f.Point(); found.Fits {
			tr.outcome, tr.point = Found, found
			return
		}
	}
	tr.outcome = Undecided
}

// reshape returns a rows×cols matrix in the memory of d, and zero.
func reshape(d linalg.Dense, rows, cols int) linalg.Dense {
	return linalg.Dense{Rows: rows, Cols: cols, Stride: rows, Data: linalg.Zeros(d.Data, rows*cols)}
}
