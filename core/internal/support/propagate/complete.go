package propagate

import (
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Spare is the number of dimensions that the columns given to Complete leave free.
const Spare = 4

// outsider is a column's part outside the span of the given ones: along the
// residual, and across it.
type outsider struct {
	col    int
	along  float64
	across [Spare - 1]float64
	square float64 // of across
}

// Complete takes columns that number Spare fewer than the measurements and
// equalities, and returns them with any two others that bring the residual
// within radius, or nil. A ranking that misses two true columns is then enough,
// and as only Spare dimensions are left, trying every pair is cheap.
func (p *Model) Complete(cols []int, radius float64) []int {
	g, qr := p.gauss, &p.qr
	rows := g.c.Rows - g.slacks
	c := g.c.View(0, 0, rows, g.c.Cols)
	p.meter.Add(2*rows*rows*rows + 7*c.Cols*c.Cols)
	qr.Reset(rows)
	for _, j := range cols {
		qr.Append(c.Col(j), 1e-10)
	}
	rank := qr.Len()
	if !qr.Append(g.rhs, 1e-15) || qr.R.At(rank, rank) <= radius {
		return cols
	}
	// Any other directions will do for the rest of the basis.
	for direction := make([]float64, rows); qr.Len() < min(rank+Spare, rows); qr.Append(direction, 1e-6) {
		for i := range direction {
			direction[i] = p.random.Float64() - 0.5
		}
	}
	free := qr.Q().View(0, rank, rows, qr.Len()-rank)
	outsiders := make([]outsider, 0, c.Cols)
	for j := range c.Cols {
		var part [Spare]float64
		if free.MulTransAdd(1, c.Col(j), part[:free.Cols]); linalg.Norm(part[:]) > 1e-8 {
			outsiders = append(outsiders, outsider{j, part[0], [Spare - 1]float64(part[1:]), linalg.Dot(part[1:], part[1:])})
		}
	}
	share := radius / qr.R.At(rank, rank)
	if i, j := bestPair(outsiders, share*share+1e-13); i >= 0 {
		return append(slices.Clone(cols), i, j)
	}
	return nil
}

// bestPair returns the two columns that leave the least share of the squared
// residual, if that is under limit, or −1. The share is the ratio of the pair's
// Gram determinants across the residual and in all.
func bestPair(outsiders []outsider, limit float64) (first, second int) {
	first, second = -1, -1
	for i, a := range outsiders {
		for j := range outsiders[:i] {
			b := &outsiders[j]
			product := a.across[0]*b.across[0] + a.across[1]*b.across[1] + a.across[2]*b.across[2]
			across := a.square*b.square - product*product
			whole := across + a.along*a.along*b.square + b.along*b.along*a.square - 2*a.along*b.along*product
			if across < limit*whole && whole > 1e-10*a.square*b.square { // not twins
				first, second, limit = a.col, b.col, across/whole
			}
		}
	}
	return first, second
}
