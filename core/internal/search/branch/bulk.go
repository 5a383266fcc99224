package branch

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// bulk scores the last three levels of the tree from the candidates' products
// with each other, at a few operations for each support. The candidates and the
// residual are scaled to norm 1, so that one margin covers the rounding.
type bulk struct {
	unit, gram linalg.Dense
	// product and square are each candidate's product with the residual and with
	// itself, and need is how much of the squared residual must be explained.
	product, square []float64
	need, margin    float64

	first, row []float64 // scratch
	workspace  linalg.Workspace
}

// finish searches the ways to choose at most three more columns at n.
func (l *lane) finish(n *node, left int) {
	b := &l.bulk
	b.load(n, l.radius, l.noise)
	l.meter.Add(len(n.cols) * (3*n.vectors.Rows + callCost))
	switch left {
	case 0:
		l.leaf()
	case 1:
		for p, c := range b.product {
			if c*c >= b.need-b.margin {
				l.leaf(n.cols[p])
			}
		}
	case 2:
		for p := 0; p+1 < len(n.cols) && l.visit(); p++ {
			clear(b.row)
			later := b.unit.View(0, p+1, b.unit.Rows, len(n.cols)-p-1)
			later.MulTransAdd(1, b.unit.Col(p), b.row[p+1:])
			l.meter.Add(later.Stored())
			l.pairs(n, p)
		}
	default:
		l.triples(n)
	}
}

func (b *bulk) load(n *node, radius, noise float64) {
	count := len(n.cols)
	b.unit = reshape(b.unit, n.vectors.Rows, count)
	copy(b.unit.Data, n.vectors.Data)
	b.product, b.square, b.row = linalg.Zeros(b.product, count), linalg.Zeros(b.square, count), linalg.Zeros(b.row, count)
	length := max(linalg.Norm(n.residual), radius*lsq.Rounding)
	// A short vector is what cancellation left, and scaling it up scales its error.
	worst := n.residualTerms / length
	for p := range count {
		v := b.unit.Col(p)
		if norm := linalg.Norm(v); !n.terms[p].spanned(norm) {
			linalg.Scale(1/norm, v)
			b.square[p], worst = 1, max(worst, n.terms[p].most/norm)
		} else {
			clear(v)
			b.square[p] = 0
		}
		b.product[p] = linalg.Dot(v, n.residual) / length
	}
	// The tests compare Gram determinants of up to four unit vectors, and an error in one counts twice.
	b.need, b.margin = max(1-(radius/length)*(radius/length), -1), 10*lsq.Resolution+8*noise*worst
}

// triples chooses each candidate in turn, and scores every later pair with it.
func (l *lane) triples(n *node) {
	b, count := &l.bulk, len(n.cols)
	b.gram = reshape(b.gram, count, count)
	b.workspace.GemmTN(b.gram, 1, b.unit, b.unit)
	l.meter.Add(count * count * (b.unit.Rows/3 + 2))
	b.first = append(b.first[:0], b.product...)
	need := b.need
	for i := 0; i+2 < count && l.visit(); i++ {
		g := b.gram.Col(i)
		for p := i + 1; p < count; p++ {
			b.product[p], b.square[p] = b.first[p]-b.first[i]*g[p], b.gram.Col(p)[p]-g[p]*g[p]
		}
		b.need = need - b.first[i]*b.first[i]
		l.chosen = append(l.chosen, n.cols[i])
		for p := i + 1; p+1 < count && !l.ended(); p++ {
			linalg.AddScaled(b.row[p+1:], b.gram.Col(p)[p+1:], -g[p], g[p+1:])
			l.pairs(n, p)
		}
		l.chosen = l.chosen[:len(l.chosen)-1]
	}
}

// pairs scores candidate p with each later one q, given their products g in row.
// With products c and squares d, the two explain
//
//	(c_p²·d_q + c_q²·d_p − 2·c_p·c_q·g) / (d_p·d_q − g²).
//
// The test is multiplied out, so a dependent pair passes and is left to the fit.
func (l *lane) pairs(n *node, p int) {
	b := &l.bulk
	row := b.row[p+1:]
	product, square := b.product[p+1:][:len(row)], b.square[p+1:][:len(row)]
	c, d := b.product[p], b.square[p]
	l.meter.Add(10*len(row) + callCost)
	for q := 0; !l.ended(); q++ {
		if q += nextPair(row[q:], product[q:], square[q:], c, d, b.need, b.margin); q == len(row) {
			return
		}
		// These have the signs of the two coefficients.
		first, second := c*square[q]-product[q]*row[q], product[q]*d-c*row[q]
		if i, j := n.cols[p], n.cols[p+1+q]; !l.wrongSign(i, first) && !l.wrongSign(j, second) {
			l.leaf(i, j)
		}
	}
}

// nextPair returns the first q that passes the test of pairs, or len(row).
func nextPair(row, product, square []float64, c, d, need, margin float64) int {
	product, square = product[:len(row)], square[:len(row)]
	alone, twice := c*c-need*d, 2*c
	for q, g := range row {
		if cq := product[q]; alone*square[q]+d*cq*cq+g*(need*g-twice*cq) >= -margin {
			return q
		}
	}
	return len(row)
}

// wrongSign reports whether a coefficient of this sign on column j shows that
// the constrained fit lies on a smaller support, which has been ruled out.
func (l *lane) wrongSign(j int, value float64) bool {
	return l.conic && math.Abs(value) > l.bulk.margin && (value > 0 && l.t.Upper[j] == 0 || value < 0 && l.t.Lower[j] == 0)
}
