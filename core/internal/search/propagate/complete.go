package propagate

import (
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// Spare is the number of dimensions that the columns given to Complete leave free.
const Spare = 4

const (
	// determinantError is the rounding in a ratio of Gram determinants.
	determinantError = 1e-13
	// twins is the squared sine under which that ratio has no digits for a pair.
	twins = 1e-10
)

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
	g := p.gauss
	rows := g.c.Rows - g.slacks
	c := g.c.View(0, 0, rows, g.c.Cols)
	p.meter.Add(2*rows*rows*rows + 7*c.Cols*c.Cols)
	if p.factor == nil {
		p.factor = lsq.New(c, lsq.Stored)
	}
	p.factor.Truncate(0)
	for _, j := range cols {
		p.factor.Append(j)
	}
	free, residual := p.complement(g.rhs[:rows])
	if residual <= radius {
		return cols
	}
	outsiders := make([]outsider, 0, c.Cols)
	for j := range c.Cols {
		var part [Spare]float64
		if free.MulTransAdd(1, c.Col(j), part[:free.Cols]); linalg.Norm(part[:]) > lsq.ImplicitResolution {
			outsiders = append(outsiders, outsider{j, part[0], [Spare - 1]float64(part[1:]), linalg.Dot(part[1:], part[1:])})
		}
	}
	share := radius / residual
	if i, j := bestPair(outsiders, share*share+determinantError); i >= 0 {
		return append(slices.Clone(cols), i, j)
	}
	return nil
}

// complement returns an orthonormal basis of what the factor leaves free, which
// starts along the residual of rhs, and the norm of that residual.
func (p *Model) complement(rhs []float64) (free linalg.Dense, residual float64) {
	var basis linalg.QR
	basis.Reset(len(rhs))
	direction, coef := slices.Clone(rhs), make([]float64, p.factor.Len())
	residual = p.factor.Project(direction, coef)
	for basis.Append(direction, 0); residual > 0 && basis.Len() < min(Spare, len(rhs)-len(coef)); {
		for i := range direction { // any other directions will do
			direction[i] = p.random.Float64() - 0.5
		}
		p.factor.Project(direction, coef)
		basis.Append(direction, lsq.ImplicitResolution)
	}
	return basis.Q(), residual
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
			if across < limit*whole && whole > twins*a.square*b.square {
				first, second, limit = a.col, b.col, across/whole
			}
		}
	}
	return first, second
}
