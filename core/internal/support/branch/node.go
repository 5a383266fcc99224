package branch

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// spanned is the distance from the chosen columns' span under which a column counts as in it.
	spanned = 1e-13
	// equalityWeight makes the equalities extra measurements. Any weight gives a
	// lower bound on the residual, and a large one a close bound.
	equalityWeight = 100
	// callCost is the work charged for the calls of vector kernels on a column.
	callCost = 250
)

// node holds the candidates and y, less their parts in the span of the chosen columns.
type node struct {
	cols     []int
	vectors  linalg.Dense
	residual []float64
}

// root returns the node that has chosen the forced columns.
func (tr *Tree) root() *node {
	t := tr.t
	cols := slices.Clone(tr.forced)
	for j := range t.Lower {
		if !fit.Forced(t, j) && t.Lower[j] < t.Upper[j] {
			cols = append(cols, j)
		}
	}
	m := len(t.Y)
	n := &node{cols: cols, vectors: linalg.NewDense(m+t.Equalities, len(cols)), residual: slices.Concat(t.Y, t.RHS[:t.Equalities])}
	linalg.Scale(equalityWeight, n.residual[m:])
	b := make([]float64, len(t.RHS))
	for i, j := range cols {
		v := n.vectors.Col(i)
		t.A.ColAxpy(j, 1, v[:m])
		if t.Equalities > 0 {
			clear(b)
			t.B.ColAxpy(j, equalityWeight, b)
			copy(v[m:], b)
			linalg.Scale(1/max(linalg.Norm(v), 1), v)
		}
	}
	tr.compress(n)
	for range tr.forced {
		child := new(node)
		tr.choose(child, n, 0)
		n = child
	}
	return n
}

// compress rewrites a tall node in an orthonormal basis of its own span.
func (tr *Tree) compress(n *node) {
	if n.vectors.Rows <= len(n.cols)*3/2+1 {
		return
	}
	var qr linalg.QR
	qr.Reset(n.vectors.Rows)
	for i := range n.cols {
		if tr.meter.Stopped() {
			return
		}
		qr.Append(n.vectors.Col(i), spanned/100)
	}
	qr.Append(n.residual, spanned/100)
	vectors, residual := linalg.NewDense(qr.Len(), len(n.cols)), make([]float64, qr.Len())
	new(linalg.Workspace).GemmTN(vectors, 1, qr.Q(), n.vectors)
	qr.Q().MulTransAdd(1, n.residual, residual)
	n.vectors, n.residual = vectors, residual
}

// choose makes child the node that chooses candidate i of n and keeps the later ones.
func (tr *Tree) choose(child, n *node, i int) {
	rows := n.vectors.Rows
	child.copyFrom(n, i+1)
	tr.meter.Add(len(child.cols) * (4*rows + callCost))
	if !child.eliminate(n.vectors.Col(i)) || !tr.conic {
		return
	}
	for p := len(child.cols) - 1; p >= 0; p-- {
		if v := child.vectors.Col(p); linalg.Dot(v, v) <= spanned*spanned {
			child.discard(p)
		}
	}
}

// copyFrom makes n a copy of src from candidate first on.
func (n *node) copyFrom(src *node, first int) {
	n.cols, n.residual = append(n.cols[:0], src.cols[first:]...), append(n.residual[:0], src.residual...)
	n.vectors = reshape(n.vectors, src.vectors.Rows, len(n.cols))
	copy(n.vectors.Data, src.vectors.Data[first*src.vectors.Rows:])
}

// eliminate removes the direction of u from the node, unless u is only rounding.
func (n *node) eliminate(u []float64) bool {
	square := linalg.Dot(u, u)
	if square <= spanned*spanned {
		return false
	}
	for p := range n.cols {
		v := n.vectors.Col(p)
		linalg.Axpy(-linalg.Dot(u, v)/square, u, v)
	}
	linalg.Axpy(-linalg.Dot(u, n.residual)/square, u, n.residual)
	return true
}

// discard removes candidate p. The last takes its place.
func (n *node) discard(p int) {
	last := len(n.cols) - 1
	n.cols[p] = n.cols[last]
	copy(n.vectors.Col(p), n.vectors.Col(last))
	n.cols, n.vectors.Cols = n.cols[:last], last
}

// gain returns how much of the squared residual candidate p explains.
func (n *node) gain(p int) float64 {
	v := n.vectors.Col(p)
	square, product := linalg.Dot(v, v), linalg.Dot(v, n.residual)
	if square <= spanned*spanned {
		return 0
	}
	return product * product / square
}

// arrange orders the candidates of n so that a long tail of them cannot reach T,
// and the others come best first. It returns how many come before that tail.
func (tr *Tree) arrange(n *node, left int) int {
	rest := tr.absorb(n)
	score := make(map[int]float64, len(rest.cols))
	for p, j := range rest.cols {
		score[j] = 1 + rest.gain(p)
	}
	order := make([]int, len(n.cols))
	for p := range order {
		order[p] = p
	}
	slices.SortStableFunc(order, func(p, q int) int { return cmp.Compare(score[n.cols[q]], score[n.cols[p]]) })
	branches := len(rest.cols)

	tr.spare.copyFrom(n, 0)
	for p, q := range order {
		n.cols[p] = tr.spare.cols[q]
		copy(n.vectors.Col(p), tr.spare.vectors.Col(q))
	}
	tr.meter.Add(len(order) * (2*n.vectors.Rows + 4*callCost))

	// The constraints may rule out a longer tail. Asking costs a few large fits.
	size := float64(len(n.cols) + len(tr.chosen))
	if tr.bounded && subsets(len(n.cols), left) > size*size*(size+float64(n.vectors.Rows)) && size < 1000 {
		return sort.Search(branches, func(i int) bool { return tr.verdict(n.cols[i:]...).Excludes() })
	}
	return branches
}

// absorb adds the least useful candidate to the fit, again and again, while the
// fit still misses T. It returns the node of the candidates left over.
func (tr *Tree) absorb(n *node) *node {
	rest := &tr.spare
	rest.copyFrom(n, 0)
	u := make([]float64, n.vectors.Rows)
	for len(rest.cols) > 0 && !tr.meter.Stopped() {
		weakest, least := 0, math.Inf(1)
		for p := range rest.cols {
			if g := rest.gain(p); g < least {
				weakest, least = p, g
			}
		}
		tr.meter.Add(len(rest.cols) * (4*len(u) + callCost))
		if linalg.Dot(rest.residual, rest.residual)*(1-1e-9)-least <= tr.radius2 {
			break
		}
		copy(u, rest.vectors.Col(weakest))
		rest.discard(weakest)
		rest.eliminate(u)
	}
	return rest
}

// subsets returns the binomial coefficient, roughly.
func subsets(n, k int) float64 {
	count := 1.0
	for i := range k {
		count *= float64(n-i) / float64(i+1)
	}
	return count
}
