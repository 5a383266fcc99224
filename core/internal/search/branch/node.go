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
	// callCost is the work charged for the calls of vector kernels on a column.
	callCost = 250
)

// node holds the candidates and the columns of y, less their parts in the span of the chosen columns.
type node struct {
	cols     []int
	vectors  linalg.Dense
	residual []float64
	// terms has an entry for each candidate. residualTerms is as their most, for y.
	terms         []terms
	residualTerms float64
}

// terms brackets the size of what has cancelled in a candidate, as in lsq's rule for rank. The
// least is the column's own, and decides dependence. The most adds up every step, although
// these may cancel each other, and so is fit only to bound the rounding.
type terms struct{ least, most float64 }

// spanned reports whether a candidate of the given length is surely dependent on the chosen columns.
func (t terms) spanned(length float64) bool { return length <= lsq.Rounding*t.least }

// root returns the node that has chosen the held atoms, or nil if it is too large.
func (p *Prover) root() *node {
	m, width := p.block.Dims()
	if entries := (m + p.equalities) * (width + p.copies - 1); entries > maxEntries || !p.meter.Affords(3*entries) {
		return nil
	}
	inBlock := func(entries []int) []int {
		return slices.DeleteFunc(slices.Clone(entries), func(j int) bool { return j >= width })
	}
	n := p.newNode(slices.Concat(inBlock(p.held), inBlock(p.candidates)))
	if count := len(n.cols); lsq.Tall(n.vectors.Rows, count) {
		// Compress drops what looks dependent, as a column may do beside the weighted equalities.
		c, err := lsq.Compress(p.meter.Context, n.vectors, linalg.Columns(n.residual, p.copies))
		if err == nil && (p.equalities == 0 || c.A.Rows > count) {
			n.vectors, n.residual = c.A, c.Y.Data
		}
	}
	(&lane{Prover: p, meter: p.meter}).take(n, len(inBlock(p.held)))
	return n
}

// newNode returns the node that has chosen nothing. With equalities, it scales the columns to norm 1 again.
func (p *Prover) newNode(cols []int) *node {
	t, n := p.t, &node{cols: cols}
	m, _ := p.block.Dims()
	if p.equalities > 0 {
		n.vectors, n.residual = t.WithEqualities(cols)
		p.scales = make([]float64, len(t.Lower))
	} else {
		n.vectors, n.residual = linalg.NewDense(m, len(cols)), slices.Clone(t.Y)
	}
	n.terms, n.residualTerms = slices.Repeat([]terms{{1, 1}}, len(cols)), linalg.Norm(n.residual)
	for i, j := range cols {
		v := n.vectors.Col(i)
		if t.Gross != nil {
			n.terms[i] = terms{t.Gross[j], t.Gross[j]}
		}
		if p.equalities == 0 {
			p.block.ColAxpy(j, 1, v)
			continue
		}
		p.scales[j] = cmp.Or(linalg.Norm(v), 1)
		if linalg.Scale(1/p.scales[j], v); linalg.Nonzeros(v[:m]) > 0 { // the weight must not make the column of A look like rounding
			n.terms[i].least /= p.scales[j]
		}
	}
	return n
}

// choose makes child the node that chooses candidate i of n and keeps the later ones.
func (l *lane) choose(child, n *node, i int) {
	rows := n.vectors.Rows
	child.copyFrom(n, i+1)
	l.meter.Add(len(child.cols) * (4*rows + callCost))
	if !child.eliminate(n.vectors.Col(i), n.terms[i], l.noise) || !l.conic {
		return
	}
	for p := len(child.cols) - 1; p >= 0; p-- {
		if child.terms[p].spanned(linalg.Norm(child.vectors.Col(p))) {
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
func (n *node) eliminate(u []float64, t terms, noise float64) bool {
	square := linalg.Dot(u, u)
	if t.spanned(math.Sqrt(square)) {
		return false
	}
	for p := range n.cols {
		v := n.vectors.Col(p)
		share := linalg.Dot(u, v) / square
		linalg.Axpy(-share, u, v)
		n.terms[p].most = math.Sqrt(n.terms[p].most*n.terms[p].most + share*share*t.most*t.most)
	}
	n.residualTerms = n.termsAfter(u, t, noise)
	for residual := range slices.Chunk(n.residual, len(u)) {
		linalg.Axpy(-linalg.Dot(u, residual)/square, u, residual)
	}
	return true
}

// termsAfter returns the residual's terms once u is eliminated. The error in the
// direction of u may hide a part of the residual, and so of its coefficient.
func (n *node) termsAfter(u []float64, t terms, noise float64) float64 {
	square := linalg.Dot(u, u)
	if t.spanned(math.Sqrt(square)) {
		return n.residualTerms
	}
	product := noise * t.most * linalg.Norm(n.residual)
	for residual := range slices.Chunk(n.residual, len(u)) {
		product += math.Abs(linalg.Dot(u, residual))
	}
	return math.Hypot(n.residualTerms, product/square*t.most)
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
	if n.terms[p].spanned(math.Sqrt(square)) {
		return 0
	}
	return product * product / square
}

// arrange orders the candidates of n so that a long tail of them cannot reach T,
// and the others come best first. It returns how many come before that tail.
func (l *lane) arrange(n *node, left int) int {
	rest := l.absorb(n)
	score := make(map[int]float64, len(rest.cols))
	for p, j := range rest.cols {
		score[j] = 1 + rest.gain(p)
	}
	order := linalg.Indices(len(n.cols))
	slices.SortStableFunc(order, func(p, q int) int { return cmp.Compare(score[n.cols[q]], score[n.cols[p]]) })
	branches := len(rest.cols)

	l.spare.copyFrom(n, 0)
	for p, q := range order {
		n.cols[p], n.terms[p] = l.spare.cols[q], l.spare.terms[q]
		copy(n.vectors.Col(p), l.spare.vectors.Col(q))
	}
	l.meter.Add(len(order) * (2*n.vectors.Rows + 4*callCost))

	if l.worthFitting(n, len(n.cols), left) {
		nested := slices.Concat(l.chosen, n.cols)
		slices.Reverse(nested[len(l.chosen):]) // so that each fit keeps the last one's factor
		first := sort.Search(branches, func(i int) bool { return l.seemsOutside(nested[:len(nested)-i]) })
		if first < branches && l.fit(0).Excludes(nested[:len(nested)-first]) {
			return first
		}
	}
	return branches
}

// worthFitting reports whether to ask if the constraints rule out a longer tail, which costs a few large fits.
func (l *lane) worthFitting(n *node, atoms, left int) bool {
	size, supports := float64(len(n.cols)+len(l.chosen)), combin.LogGeneralizedBinomial(float64(atoms), float64(left))
	if l.t.Atoms.Grouped() { // each support costs a fit, and not a few products
		supports += math.Log(size * size)
	}
	return l.bounded && supports > math.Log(size*size*(size+float64(n.vectors.Rows))) && size < 1000
}

func (l *lane) seemsOutside(cols []int) bool {
	l.fit(0).Load(cols)
	return l.fit(0).Solve() != fit.Inside
}

// absorb adds the least useful candidate to the fit, again and again, while the
// fit still misses T. It returns the node of the candidates left over.
func (l *lane) absorb(n *node) *node {
	rest := &l.spare
	rest.copyFrom(n, 0)
	u := make([]float64, n.vectors.Rows)
	for len(rest.cols) > 0 && !l.meter.Stopped() {
		weakest, least := 0, math.Inf(1)
		for p := range rest.cols {
			if g := rest.gain(p); g < least {
				weakest, least = p, g
			}
		}
		l.meter.Add(len(rest.cols) * (4*len(u) + callCost))
		terms := rest.terms[weakest]
		copy(u, rest.vectors.Col(weakest))
		reach := l.radius + l.noise*rest.termsAfter(u, terms, l.noise)
		if linalg.Dot(rest.residual, rest.residual)*(1-gainError)-least <= reach*reach {
			break
		}
		rest.discard(weakest)
		rest.eliminate(u, terms, l.noise)
	}
	return rest
}
