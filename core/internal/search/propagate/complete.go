package propagate

import (
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// Spare is the number of dimensions that the columns given to Complete leave free.
const Spare = 5

const (
	// shareError is the rounding in the share of the squared residual that a few columns leave.
	shareError = 1e-13
	// twins is the squared sine under which that share has no digits.
	twins = 1e-10
)

// Complete takes columns that number Spare fewer than the measurements and
// equalities, and returns them with up to three others that bring the residual
// within radius, or nil. A ranking that misses three true columns is then enough.
func (p *Model) Complete(cols []int, radius float64) []int {
	g := p.gauss
	rows := g.c.Rows - g.slacks
	c := g.c.View(0, 0, rows, g.c.Cols)
	p.meter.Add(2*rows*rows*rows + 20*c.Cols*c.Cols)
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
	parts, outsiders := linalg.NewDense(free.Cols, c.Cols), p.triples.outsiders[:0]
	g.workspace.GemmTN(parts, 1, free, c)
	for j := range c.Cols {
		if o := (outsider{col: j}); linalg.Norm(parts.Col(j)) > lsq.ImplicitResolution {
			copy(o.part[:], parts.Col(j))
			outsiders = append(outsiders, o)
		}
	}
	if more := p.triples.find(outsiders, radius/residual); more != nil {
		return slices.Concat(cols, more)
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
