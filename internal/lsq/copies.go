package lsq

import (
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Basis is what least squares needs of a factorisation. The methods are Factor's.
type Basis interface {
	Len() int
	Expect(columns int)
	Append(j int) []float64
	AppendDamped(j int)
	Delete(i int)
	Truncate(k int)

	Damped(i int) bool
	Distance(i int) float64
	Norm(i int) float64
	Size(i int) float64
	Amplification() float64
	Dependence(j int) Dependence

	Coordinates(v, coef []float64)
	Expand(coef, v []float64)
	Solve(v []float64)
	SolveTrans(v []float64)
}

// NewBasis returns the factorisation of no columns of a, with the given Gross.
// That of I⊗A has a small factor for each copy, and no zeros between them.
func NewBasis(a linalg.Matrix, storage Storage, gross []float64) Basis {
	block, count := linalg.BlockOf(a)
	c := &copies{}
	c.rows, c.cols = block.Dims()
	for range count {
		f := New(block, storage)
		if f.Gross = gross; count == 1 {
			return f
		}
		c.parts = append(c.parts, &part{Factor: f})
	}
	return c
}

// copies is the Basis of a linalg.Repeated.
type copies struct {
	rows, cols int
	parts      []*part
	// owners holds the part of each column, in order.
	owners  []*part
	scratch []float64
}

// part is the factor of one copy, with the places of its columns among all.
type part struct {
	*Factor
	places []int
}

// at returns the part of the i-th column, and its place there.
func (c *copies) at(i int) (*part, int) {
	local, _ := slices.BinarySearch(c.owners[i].places, i)
	return c.owners[i], local
}

func (c *copies) Len() int { return len(c.owners) }

func (c *copies) Expect(columns int) {
	for _, p := range c.parts {
		p.Expect((columns + len(c.parts) - 1) / len(c.parts))
	}
}

func (c *copies) Append(j int) []float64 {
	p := c.parts[j/c.cols]
	q := p.Append(j % c.cols)
	if q != nil {
		p.places, c.owners = append(p.places, len(c.owners)), append(c.owners, p)
	}
	return q
}

func (c *copies) AppendDamped(j int) {
	p := c.parts[j/c.cols]
	p.AppendDamped(j % c.cols)
	p.places, c.owners = append(p.places, len(c.owners)), append(c.owners, p)
}

func (c *copies) Delete(i int) {
	owner, local := c.at(i)
	owner.Delete(local)
	owner.places, c.owners = slices.Delete(owner.places, local, local+1), slices.Delete(c.owners, i, i+1)
	for _, p := range c.parts {
		for k := len(p.places) - 1; k >= 0 && p.places[k] > i; k-- {
			p.places[k]--
		}
	}
}

func (c *copies) Truncate(k int) {
	c.owners = c.owners[:k]
	for _, p := range c.parts {
		kept, _ := slices.BinarySearch(p.places, k)
		p.places = p.places[:kept]
		p.Truncate(kept)
	}
}

func (c *copies) Damped(i int) bool      { p, local := c.at(i); return p.Damped(local) }
func (c *copies) Distance(i int) float64 { p, local := c.at(i); return p.Distance(local) }
func (c *copies) Norm(i int) float64     { p, local := c.at(i); return p.Norm(local) }
func (c *copies) Size(i int) float64     { p, local := c.at(i); return p.Size(local) }
func (c *copies) Amplification() float64 { return c.owners[len(c.owners)-1].Amplification() }

func (c *copies) Dependence(j int) Dependence {
	p := c.parts[j/c.cols]
	d := p.Dependence(j % c.cols)
	c.scratch = linalg.Zeros(c.scratch, c.Len())
	p.scatter(d.Combination, c.scratch)
	d.Combination = c.scratch
	return d
}

func (p *part) scatter(own, all []float64) {
	for k, i := range p.places {
		all[i] = own[k]
	}
}

// gather returns the entries of v that belong to p, in scratch memory.
func (c *copies) gather(p *part, v []float64) []float64 {
	c.scratch = c.scratch[:0]
	for _, i := range p.places {
		c.scratch = append(c.scratch, v[i])
	}
	return c.scratch
}

func (c *copies) Coordinates(v, coef []float64) {
	for k, p := range c.parts {
		own := c.gather(p, coef)
		p.Coordinates(v[k*c.rows:][:c.rows], own)
		p.scatter(own, coef)
	}
}

func (c *copies) Expand(coef, v []float64) {
	for k, p := range c.parts {
		p.Expand(c.gather(p, coef), v[k*c.rows:][:c.rows])
	}
}

func (c *copies) Solve(v []float64)      { c.solve((*Factor).Solve, v) }
func (c *copies) SolveTrans(v []float64) { c.solve((*Factor).SolveTrans, v) }

func (c *copies) solve(solve func(*Factor, []float64), v []float64) {
	for _, p := range c.parts {
		if own := c.gather(p, v); linalg.Nonzeros(own) > 0 {
			solve(p.Factor, own)
			p.scatter(own, v)
		}
	}
}
