package kkt

import (
	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/cones"
	"github.com/sparsecone/sparsecone/core/conic"
)

// Folding a cone joins all its variables to one another, so it is only for
// cones with few entries. The ordering decides about the others.
const (
	foldRowLimit  = 4
	foldConeLimit = 10
)

// Layout orders the rows of a program for the solver: first those kept as
// nodes of the KKT matrix, then those folded into its block of variables. Each
// part has its cones grouped by kind. The dense block's rows stay consecutive.
type Layout struct {
	// Row gives the new index of each of the program's rows.
	Row          []int32
	Kept, Folded cones.Product
	// Cones is the product of Kept and Folded.
	Cones cones.Product
	// Head marks the rows where the cones' identity is 1: the nonnegative ones,
	// and the first of each second-order cone.
	Head []bool
	// SecondOrder holds the new rows of each second-order cone, and KeptCones
	// those of the kept ones.
	SecondOrder, KeptCones []conic.Span
}

// NewLayout lays out the rows of p, by its pattern alone.
func NewLayout(mem *arena.Arena, p *conic.Program) *Layout {
	l := &Layout{
		Row: arena.Make[int32](mem, len(p.B)), Head: arena.Make[bool](mem, len(p.B)),
		SecondOrder: make([]conic.Span, 0, len(p.Cones.SecondOrder)),
	}
	entries := arena.Make[int32](mem, len(p.B))
	for _, i := range p.Sparse.RowIdx {
		entries[i]++
	}
	if p.Dense != nil {
		for i := p.Dense.Rows.Start; i < p.Dense.Rows.End(); i++ {
			entries[i] += foldRowLimit + 1
		}
	}
	for i := range p.Cones.Zero {
		l.Row[i] = int32(i)
	}
	l.Kept.Add(cones.Zero(p.Cones.Zero))
	l.addPart(&l.Kept, p.Cones, entries, false)
	l.KeptCones = l.SecondOrder
	l.addPart(&l.Folded, p.Cones, entries, true)
	l.Cones.Add(&l.Kept)
	l.Cones.Add(&l.Folded)
	return l
}

// addPart appends to part the cones that are folded, or those that are not.
func (l *Layout) addPart(part *cones.Product, k conic.Cones, entries []int32, folded bool) {
	next := l.Kept.Size()
	take := func(from, size int) {
		l.Head[next] = true
		for i := from; i < from+size; i++ {
			l.Row[i] = int32(next)
			next++
		}
	}
	start, linear := next, k.Zero+k.Nonnegative
	for i := k.Zero; i < linear; i++ {
		if (entries[i] <= foldRowLimit) == folded {
			take(i, 1)
		}
	}
	part.Add(cones.NewNonnegative(next - start))

	eachCone := func(triples bool, visit func(size int)) {
		from := linear
		for _, size := range k.SecondOrder {
			if (size == 3) == triples && foldable(entries[from:from+size]) == folded {
				l.SecondOrder = append(l.SecondOrder, conic.Span{Start: next, Len: size})
				take(from, size)
				visit(size)
			}
			from += size
		}
	}
	triples := 0
	eachCone(true, func(int) { triples++ })
	part.Add(make(cones.Triples, triples))
	eachCone(false, func(size int) { part.Add(cones.NewSecondOrder(size)) })
}

// foldable reports whether to fold a second-order cone, given its rows' lengths.
func foldable(entries []int32) bool {
	var total int32
	for _, count := range entries {
		total += count
	}
	return len(entries) <= cones.SmallSize && total <= foldConeLimit
}
