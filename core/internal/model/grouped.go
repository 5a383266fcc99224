package model

import (
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// newGrouped is NewWeighted for a set with groups.
func newGrouped(t *region.Set) (p *Weighted, err error) {
	m, n := t.A.Dims()
	b, counted := newBuilder(t, 2*n+2*m), t.Atoms.Counted(n)
	p = &Weighted{OverT: OverT{WeightedL1: conic.WeightedL1{X: b.variables(n), T: b.variables(len(counted)), R: b.variables(m)}}}
	b.membership(t, &p.WeightedL1)
	b.diagonal(p.Fit, p.R, 0)
	for k, g := range counted {
		p.cones = append(p.cones, b.norm(p.T.Start+k, p.X, t.Atoms.Members(g)))
	}
	p.Ball = b.ball(constant(1), p.R, 1)
	p.Editor, err = b.finish()
	return p, err
}

// norm adds the cone that holds some entries of v within a radius, and returns its first row.
func (b *builder) norm(radius int, v conic.Span, entries []int) int {
	first := b.cone(len(entries) + 1).Start
	b.entry(first, radius, -1)
	for i, j := range entries {
		b.entry(first+1+i, v.Start+j, -1)
	}
	return first
}

// eachGroupRow visits the entries of the counted atoms, each with the number of its atom among those, and its row.
func (p *Weighted) eachGroupRow(t *region.Set, visit func(k, row, j int)) {
	for k, g := range t.Atoms.Counted(p.X.Len) {
		for i, j := range t.Atoms.Members(g) {
			visit(k, p.cones[k]+1+i, j)
		}
	}
}

func (p *Weighted) setGroupWeights(t *region.Set, w []float64) {
	largest := t.Atoms.OfCounted(t.Atoms.Largest(w))
	p.eachGroupRow(t, func(k, row, j int) {
		if p.setCost(p.T.Start+k, largest[k]); largest[k] > 0 {
			p.setEntry(row, p.X.Start+j, -w[j]/largest[k])
		} else {
			p.setEntry(row, p.X.Start+j, -1)
		}
	})
}

// Read is OverT's, with the slopes of any groups.
func (p *Weighted) Read(t *region.Set, s *conic.Solution) *relax.Solution {
	read := p.OverT.Read(t, s)
	if matrix := p.Program.Sparse; read.Fit != nil && t.Atoms.Grouped() {
		p.eachGroupRow(t, func(_, row, j int) {
			at, _ := matrix.Index(row, p.X.Start+j)
			read.Slope[j] = matrix.Values[at] * s.Z[row]
		})
	}
	return read
}
