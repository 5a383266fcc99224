package branch

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

const (
	// gainError is the share of the squared residual that subtracting a gain from it may be off by.
	gainError = 1e-9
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
	// terms holds the size of what has cancelled in each candidate, as in lsq's rule
	// for rank, and residualTerms the same for y. Rounding grows with them.
	terms         []float64
	residualTerms float64
}

// spanned reports whether candidate p, of the given length, is dependent on the chosen columns.
func (n *node) spanned(p int, length float64) bool { return length <= lsq.Rounding*n.terms[p] }

// root returns the node that has chosen the forced columns.
func (tr *Tree) root() *node {
	t := tr.t
	cols := slices.Clone(tr.forced)
	for j := range t.Lower {
		if !t.Forced(j) && t.Lower[j] < t.Upper[j] {
			cols = append(cols, j)
		}
	}
	m := len(t.Y)
	n := &node{cols: cols, vectors: linalg.NewDense(m+t.Equalities, len(cols)), residual: slices.Concat(t.Y, t.RHS[:t.Equalities])}
	linalg.Scale(equalityWeight, n.residual[m:])
	n.terms, n.residualTerms = slices.Repeat([]float64{1}, len(cols)), linalg.Norm(n.residual)
	b := make([]float64, len(t.RHS))
	for i, j := range cols {
		if t.Gross != nil {
			n.terms[i] = t.Gross[j]
		}
		v := n.vectors.Col(i)
		t.A.ColAxpy(j, 1, v[:m])
		if t.Equalities > 0 {
			clear(b)
			t.B.ColAxpy(j, equalityWeight, b)
			copy(v[m:], b)
			linalg.Scale(1/cmp.Or(linalg.Norm(v), 1), v)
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
		qr.Append(n.vectors.Col(i), lsq.Rounding)
	}
	qr.Append(n.residual, lsq.Rounding)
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
	if !child.eliminate(n.vectors.Col(i), n.terms[i], tr.noise) || !tr.conic {
		return
	}
	for p := len(child.cols) - 1; p >= 0; p-- {
		if child.spanned(p, linalg.Norm(child.vectors.Col(p))) {
			child.discard(p)
		}
	}
}

// copyFrom makes n a copy of src from candidate first on.
func (n *node) copyFrom(src *node, first int) {
	n.cols, n.residual = append(n.cols[:0], src.cols[first:]...), append(n.residual[:0], src.residual...)
	n.terms, n.residualTerms = append(n.terms[:0], src.terms[first:]...), src.residualTerms
	n.vectors = reshape(n.vectors, src.vectors.Rows, len(n.cols))
	copy(n.vectors.Data, src.vectors.Data[first*src.vectors.Rows:])
}

// eliminate removes from the node the direction of u, which has the given terms, unless u is dependent.
func (n *node) eliminate(u []float64, terms, noise float64) bool {
	square := linalg.Dot(u, u)
	if math.Sqrt(square) <= lsq.Rounding*terms {
		return false
	}
	for p := range n.cols {
		v := n.vectors.Col(p)
		share := linalg.Dot(u, v) / square
		linalg.Axpy(-share, u, v)
		n.terms[p] = math.Sqrt(n.terms[p]*n.terms[p] + share*share*terms*terms)
	}
	n.residualTerms = n.termsAfter(u, terms, noise)
	linalg.Axpy(-linalg.Dot(u, n.residual)/square, u, n.residual)
	return true
}

// termsAfter returns the residual's terms once u is eliminated. The error in the
// direction of u may hide a part of the residual, and so of its coefficient.
func (n *node) termsAfter(u []float64, terms, noise float64) float64 {
	square := linalg.Dot(u, u)
	if math.Sqrt(square) <= lsq.Rounding*terms {
		return n.residualTerms
	}
	product := math.Abs(linalg.Dot(u, n.residual)) + noise*terms*linalg.Norm(n.residual)
	return math.Hypot(n.residualTerms, product/square*terms)
}

// discard removes candidate p. The last takes its place.
func (n *node) discard(p int) {
	last := len(n.cols) - 1
	n.cols[p], n.terms[p] = n.cols[last], n.terms[last]
	copy(n.vectors.Col(p), n.vectors.Col(last))
	n.cols, n.terms, n.vectors.Cols = n.cols[:last], n.terms[:last], last
}

// gain returns how much of the squared residual candidate p explains.
func (n *node) gain(p int) float64 {
	v := n.vectors.Col(p)
	square, product := linalg.Dot(v, v), linalg.Dot(v, n.residual)
	if n.spanned(p, math.Sqrt(square)) {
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
	order := linalg.Indices(len(n.cols))
	slices.SortStableFunc(order, func(p, q int) int { return cmp.Compare(score[n.cols[q]], score[n.cols[p]]) })
	branches := len(rest.cols)

	tr.spare.copyFrom(n, 0)
	for p, q := range order {
		n.cols[p], n.terms[p] = tr.spare.cols[q], tr.spare.terms[q]
		copy(n.vectors.Col(p), tr.spare.vectors.Col(q))
	}
	tr.meter.Add(len(order) * (2*n.vectors.Rows + 4*callCost))

	// The constraints may rule out a longer tail. Asking costs a few large fits.
	size := float64(len(n.cols) + len(tr.chosen))
	if tr.bounded && combin.LogGeneralizedBinomial(float64(len(n.cols)), float64(left)) > math.Log(size*size*(size+float64(n.vectors.Rows))) && size < 1000 {
		nested := slices.Concat(tr.chosen, n.cols)
		slices.Reverse(nested[len(tr.chosen):]) // so that each fit keeps the last one's factor
		f := tr.fits[0]
		first := sort.Search(branches, func(i int) bool { f.Load(nested[:len(nested)-i]); return f.Solve() != fit.Inside })
		if first < branches && f.Excludes(nested[:len(nested)-first]) {
			return first
		}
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
		terms := rest.terms[weakest]
		copy(u, rest.vectors.Col(weakest))
		reach := tr.radius + tr.noise*rest.termsAfter(u, terms, tr.noise)
		if linalg.Dot(rest.residual, rest.residual)*(1-gainError)-least <= reach*reach {
			break
		}
		rest.discard(weakest)
		rest.eliminate(u, terms, tr.noise)
	}
	return rest
}
