package branch

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// box is the root of the forward tree, with finite bounds on every candidate.
type box struct {
	*node
	lower, upper []float64
	// products are those of the candidates with the residual, and square is that of the residual.
	products []float64
	square   float64
	gram     lsq.Gram
	// reach is the most terms that one entry of x adds to the residual.
	reach float64
}

// choice is a node of the boxed tree. It has chosen some candidates, may choose left more of the
// open ones, and holds a point from which to solve its relaxation. Candidates go by their places in the box.
type choice struct {
	chosen, open []int
	left         int
	start        []entry
}

type entry struct {
	place int
	value float64
}

// boxedTree returns the tree that chooses left candidates within their bounds, or nil if one has none.
//
// Each entry is at most its bound, so the shares of their bounds that the open entries use add up to
// at most the number that may yet be chosen. That relaxation is convex. Its dual rules out a node, or
// else some of its candidates, and the node then branches on the largest share.
func (p *Prover) boxedTree(left int) *tree {
	if !Boxed(p.t) {
		return nil
	}
	t := &tree{share: 1, width: mostLanes}
	t.plant = func() (branches, bool) {
		b := p.boxed()
		return branches{end: 1, search: func(l *lane, _ int) {
			l.relax(b, choice{open: linalg.Indices(len(b.cols)), left: left})
		}}, b != nil
	}
	return t
}

// Boxed reports whether every entry that may be zero has finite bounds.
func Boxed(t *region.Set) bool {
	for j, lower := range t.Lower {
		if !(t.Upper[j]-lower < math.MaxFloat32) && !t.Holds(t.Atoms.Of(j)) {
			return false
		}
	}
	return true
}

func (p *Prover) newBox() *box {
	root := p.forward()
	if root == nil || !p.meter.Affords(min(len(root.cols)*len(root.cols), maxEntries)) {
		return nil
	}
	b := &box{node: root, products: make([]float64, len(root.cols)), square: linalg.Dot(root.residual, root.residual), gram: lsq.Gram{Capacity: maxEntries}}
	root.vectors.MulTransAdd(1, root.residual, b.products)
	for i, j := range root.cols {
		scale := 1 + 2*verify.Allowance(1, 1)
		if p.scales != nil {
			scale *= p.scales[j]
		}
		b.lower, b.upper = append(b.lower, scale*p.t.Lower[j]), append(b.upper, scale*p.t.Upper[j])
		b.reach = max(b.reach, root.terms[i].most*max(-b.lower[i], b.upper[i]))
	}
	return b
}

// column returns the products of a candidate with them all.
func (b *box) column(i int) []float64 { return b.gram.Column(b.vectors, i) }

// worth returns the most that candidate i adds to the product of Ax with a residual, given its own product with that.
func (b *box) worth(i int, product float64) float64 {
	if product > 0 {
		return product * b.upper[i]
	}
	return product * b.lower[i]
}

// used returns the share of its bound that an entry uses.
func (b *box) used(e entry) float64 {
	if e.value > 0 {
		return e.value / b.upper[e.place]
	}
	return e.value / b.lower[e.place]
}

// relax searches a node of the boxed tree.
func (l *lane) relax(b *box, c choice) {
	if !l.visit() {
		return
	}
	r := &l.relaxation
	if r.solve(l, b, &c) {
		return
	}
	if c.start = r.point(); c.left == 0 || len(c.open) <= c.left {
		l.chosen = append(l.chosen[:0], l.held...)
		for _, i := range slices.Concat(c.chosen, c.open[:min(c.left, len(c.open))]) {
			l.chosen = append(l.chosen, b.cols[i])
		}
		l.leaf()
		return
	}
	at, most := 0, 0.0
	for _, e := range c.start {
		if k, open := slices.BinarySearch(c.open, e.place); open && b.used(e) > most {
			at, most = k, b.used(e)
		}
	}
	rest := slices.Concat(c.open[:at], c.open[at+1:])
	children := [...]choice{
		{append(slices.Clip(c.chosen), c.open[at]), rest, c.left - 1, c.start},
		{c.chosen, rest, c.left, c.start},
	}
	l.push(branches{end: 2, search: func(l *lane, i int) { l.relax(b, children[i]) }})
}
