// Package branch decides, by branch and bound, whether any support of a given
// size holds a point of T.
//
// A node has chosen some columns and may choose among some candidates. If the fit
// on the chosen columns and a set U of candidates together misses T, so does every
// subset, and the node need only branch on which candidate outside U comes first.
// That is the only bound: it assumes nothing about the size of x.
package branch

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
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
	t       *region.Set
	fit     *fit.Fit
	meter   *work.Meter
	limits  Limits
	nodes   int64
	radius2 float64
	// conic says that the only constraints are signs. A sparsest point then has
	// independent columns, and is their unconstrained fit.
	conic bool
	// bounded says that there are constraints that the nodes leave to the fit.
	bounded bool

	forced []int
	path   []*node // path[d] has chosen d columns besides the forced ones
	chosen []int

	outcome Outcome
	point   []float64

	spare node
	bulk  bulk
}

// New returns a tree over the supports of T.
func New(t *region.Set, f *fit.Fit, meter *work.Meter, limits Limits) *Tree {
	tr := &Tree{
		t: t, fit: f, meter: meter, limits: limits, radius2: t.Radius() * t.Radius(),
		conic: len(t.RHS) == 0, bounded: len(t.RHS) > t.Equalities, forced: fit.ForcedColumns(t),
	}
	for _, limit := range slices.Concat(t.Lower, t.Upper) {
		if !math.IsInf(limit, 0) {
			tr.bounded, tr.conic = true, tr.conic && limit == 0
		}
	}
	if (len(t.Y)+t.Equalities)*len(t.Lower) <= maxEntries {
		tr.path = []*node{tr.root()}
	}
	return tr
}

// Nodes returns the number of nodes visited so far.
func (tr *Tree) Nodes() int64 { return tr.nodes }

// Search looks for a point of T with size nonzeros. RuledOut holds provided that
// every smaller size has been ruled out.
func (tr *Tree) Search(size int) ([]float64, Outcome) {
	if tr.path == nil {
		return nil, Unfinished
	}
	root, left := tr.path[0], size-len(tr.forced)
	if n := len(root.cols); left >= 3 && (n*n > maxEntries || left*n*root.vectors.Rows > maxHeld) {
		return nil, Unfinished
	}
	tr.outcome, tr.chosen = RuledOut, slices.Clone(tr.forced)
	if left >= 0 {
		tr.explore(0, left)
	}
	return tr.point, tr.outcome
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
	if depth+1 == len(tr.path) {
		tr.path = append(tr.path, new(node))
	}
	branches := min(tr.arrange(n, left), len(n.cols)-left+1)
	for i := 0; i < branches && !tr.ended(); i++ {
		tr.choose(tr.path[depth+1], n, i)
		tr.chosen = append(tr.chosen, n.cols[i])
		tr.explore(depth+1, left-1)
		tr.chosen = tr.chosen[:len(tr.chosen)-1]
	}
}

// verdict fits the chosen columns and some more.
func (tr *Tree) verdict(more ...int) fit.Verdict {
	tr.fit.Load(append(tr.chosen, more...))
	return tr.fit.Solve()
}

// leaf decides the support made of the chosen columns and some more.
func (tr *Tree) leaf(more ...int) {
	if !tr.visit() {
		return
	}
	verdict := tr.verdict(more...)
	if verdict.Excludes() {
		return
	}
	tr.outcome = Undecided
	if verdict == fit.Inside {
		if x, ok := tr.fit.Point(); ok {
			tr.outcome, tr.point = Found, x
		}
	}
}

// reshape returns a rows×cols matrix in the memory of d, with any contents.
func reshape(d linalg.Dense, rows, cols int) linalg.Dense {
	return linalg.Dense{Rows: rows, Cols: cols, Stride: rows, Data: resize(d.Data, rows*cols)}
}

func resize(x []float64, n int) []float64 { return slices.Grow(x[:0], n)[:n] }
