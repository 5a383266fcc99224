package branch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// maxEntries is the size of the largest dense matrix that a node may hold, and
// maxHeld is the most that the nodes of a tree hold together.
const (
	maxEntries = 1 << 24
	maxHeld    = 1 << 27
)

// forwardTree returns the tree that chooses left atoms, or nil if it is too large. Fewer than least have been ruled out.
//
// A node has chosen some columns and may choose among some candidates. If the fit
// on the chosen columns and a set U of candidates together misses T, so does every
// subset, and the node need only branch on which candidate outside U comes first.
func (p *Prover) forwardTree(least, left int) *tree {
	m, n := p.block.Dims()
	rows := min(m+p.equalities, 3*n/2+2) // a taller matrix is compressed
	t := &tree{width: mostLanes, numbers: 4 * rows * n, share: 1, rootWork: float64(m) * float64(n)}
	if left >= 3 {
		t.numbers += n * n
		t.width = min(maxHeld/max((left-3)*rows*n, 1), mostLanes)
	}
	for t.width > 1 && !p.meter.Affords(t.numbers+t.width*max(left-3, 0)*rows*n) {
		t.width /= 2
	}
	if left >= 3 && n*n > maxEntries || t.width == 0 || !p.meter.Affords(t.numbers+max(left-3, 0)*rows*n) {
		return nil
	}
	if left >= 2 || m > n {
		t.rootWork *= float64(n)
	}
	supports := math.Exp(combin.LogGeneralizedBinomial(float64(max(n, left)), float64(left)))
	if p.limits.Supports > 0 && supports > p.limits.Supports {
		return nil
	}
	// Unless it can try every support, another tree is the likelier to finish.
	if supports > everySupport {
		t.share = 1.0 / 8
	}
	if !p.conic { // then a smaller support is searched as part of a larger one
		least = left
	}
	t.plant = func() (branches, bool) {
		root := p.forward()
		return branches{next: least, end: left + 1, search: func(l *lane, left int) {
			l.chosen = append(l.chosen[:0], p.held...)
			l.child.copyFrom(root, 0)
			l.explore(left)
		}}, root != nil
	}
	return t
}

// everySupport is about the most supports that are worth trying one by one.
const everySupport = 1e9

// explore searches the ways to choose left more atoms at the node in l.child.
func (l *lane) explore(left int) {
	if l.t.Atoms.Grouped() {
		l.exploreGroups(left)
		return
	}
	if len(l.child.cols) < left || !l.visit() {
		return
	}
	if left <= 3 {
		l.finish(&l.child, left)
		return
	}
	n, chosen := new(node), slices.Clone(l.chosen)
	n.copyFrom(&l.child, 0)
	l.push(branches{end: min(l.arrange(n, left), len(n.cols)-left+1), search: func(l *lane, i int) {
		l.choose(&l.child, n, i)
		l.chosen = append(append(l.chosen[:0], chosen...), n.cols[i])
		l.explore(left - 1)
	}})
}

// reshape returns a rows×cols matrix in the memory of d, and zero.
func reshape(d linalg.Dense, rows, cols int) linalg.Dense {
	return linalg.Dense{Rows: rows, Cols: cols, Stride: rows, Data: linalg.Zeros(d.Data, rows*cols)}
}
