package beam

import (
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// mostCancelled is the size of the terms that may cancel in a direction that is priced from the Gram matrix.
const mostCancelled = 1e3

// price gives the children their vectors, from the products of their new directions with every column, and visits each.
func (s *Search) price(children []*state, visit func(*state)) {
	_, n := s.a.Dims()
	s.products = linalg.Zeros(s.products, n*len(children))
	all := linalg.Columns(s.products, len(children))
	if !s.byGram || !s.combineProducts(children, all) {
		s.multiply(children, all)
	}
	for i, child := range children {
		products, parent := all.Col(i), child.parent
		s.release(parent) // first, so that the last child takes over its vectors
		child.vectors, child.uses, child.parent = s.newVectors(), 1, nil
		linalg.AddScaled(child.residual, parent.residual, -child.last.coordinate, child.last.q)
		linalg.AddScaled(child.slope, parent.slope, -child.last.coordinate, products)
		linalg.Mul(products, products, products)
		linalg.AddScaled(child.curvature, parent.curvature, -1, products)
		child.curvature[child.last.col], child.rss = taken, linalg.Dot(child.residual, child.residual)
		visit(child)
	}
}

func (s *Search) multiply(children []*state, all linalg.Dense) {
	s.directions = s.directions[:0]
	for _, child := range children {
		s.directions = append(s.directions, child.last.q...)
	}
	s.meter.Add(s.workspace.MulTrans(all, s.a, linalg.Columns(s.directions, len(children))))
}

// combineProducts is multiply for supports that are far shorter than a column. A direction is a combination
// of its support's columns, and the supports of a beam share most of those. It reports false if too much cancels.
func (s *Search) combineProducts(children []*state, all linalg.Dense) bool {
	var fresh []int
	combinations := make([][]float64, len(children))
	for i, child := range children {
		combinations[i] = make([]float64, child.last.count)
		combinations[i][child.last.count-1] = 1
		if child.last.solve(combinations[i]); linalg.NormOne(combinations[i]) > mostCancelled {
			return false
		}
		if j := child.last.col; !s.met[j] && !slices.Contains(fresh, j) {
			fresh = append(fresh, j)
		}
	}
	for _, j := range fresh {
		s.met[j] = true
	}
	s.gram.Columns(s.a, fresh, s.workspace.Threads)
	s.meter.Add(s.a.Stored() * (len(fresh) + 1) / 2)
	for i, child := range children {
		for e := child.last; e.count > 0; e = e.before {
			linalg.Axpy(combinations[i][e.count-1], s.gram.Column(s.a, e.col), all.Col(i))
		}
		s.meter.Add(2 * child.last.count * all.Rows)
	}
	return true
}
