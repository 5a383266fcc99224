package kkt

import (
	"context"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/ldl"
	"github.com/sparsecone/sparsecone/backends/purego/internal/order"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// termList holds the terms of the reduced matrix. Its nodes are the variables, the kept rows and the
// cones' auxiliary entries. Weight 0 is the constant 1, and the others are the entries of the cones' V².
type termList struct {
	edges []order.Edge
	// links has each term's weight as its Col.
	links      []linalg.Link
	factors    []factorPair
	lastWeight int32
}

// factorPair names the two of the matrix's values whose product is a term's coefficient.
type factorPair struct{ p, q int32 }

// add adds a term of the last weight.
func (t *termList) add(u, v, p, q int32) {
	t.edges, t.factors = append(t.edges, order.Edge{I: u, J: v}), append(t.factors, factorPair{p, q})
	t.links = append(t.links, linalg.Link{Col: t.lastWeight})
}

func (s *System) listTerms(mem *arena.Arena) *termList {
	a, n, room := s.a, int32(s.a.Cols), 2*len(s.a.Entries)+3*s.kept
	t := &termList{edges: arena.Room[order.Edge](mem, room), links: arena.Room[linalg.Link](mem, room), factors: arena.Room[factorPair](mem, room)}
	one, minusOne := int32(len(a.Entries)), int32(len(a.Entries)+1)
	for _, e := range a.byRow[:a.split] {
		t.add(n+e.row, e.col, e.at, one)
	}
	s.layout.Kept.Pattern(func(i, j int) {
		t.lastWeight++
		t.add(n+int32(i), n+int32(j), minusOne, one)
	})
	s.layout.Folded.Pattern(func(i, j int) {
		t.lastWeight++
		upper := a.row(s.kept + j)
		for _, p := range a.row(s.kept + i) {
			for _, q := range upper {
				if i != j || q.col <= p.col {
					t.add(p.col, q.col, p.at, q.at)
				}
				if i != j && p.col == q.col { // Both (i, j) and (j, i) land here.
					t.add(p.col, q.col, p.at, q.at)
				}
			}
		}
	})
	return t
}

// analyse orders the reduced matrix and lays out its factor.
func (s *System) analyse(ctx context.Context, mem *arena.Arena) error {
	regular := s.a.Cols + s.kept
	nodes, terms := regular, s.listTerms(mem)
	edges := terms.edges
	for _, e := range edges {
		nodes = max(nodes, int(e.I)+1)
	}
	s.weights, s.reduced, s.signs = arena.Make[float64](mem, int(terms.lastWeight)+1), arena.Make[float64](mem, nodes), arena.Make[float64](mem, nodes)
	roles := arena.Make[order.Role](mem, nodes)
	for v := range nodes {
		roles[v], s.signs[v] = order.Waiting, -1
		if v < s.a.Cols || v >= regular && (v-regular)%2 == 1 {
			s.signs[v] = 1
		}
	}
	for _, e := range edges {
		if e.I == e.J {
			roles[e.I] = order.Free
		}
	}

	structure := s.structure(ctx, mem, order.NewGraph(mem, nodes, edges), roles)
	if err := ctx.Err(); err != nil {
		return err
	}
	factor, err := ldl.Analyse(ctx, mem, structure)
	if err != nil {
		return err
	}
	s.factor, s.coefficients, s.diagonal = factor, arena.Make[float64](mem, len(edges)), arena.Make[int32](mem, regular)
	for k, e := range edges {
		terms.links[k].Row = factor.Slot(e.I, e.J)
	}
	s.terms, s.factors = linalg.NewScatter(terms.links, false), terms.factors
	for v := range int32(regular) {
		s.diagonal[v] = factor.Slot(v, v)
	}
	return nil
}

// structure chooses the order of elimination. Last come the dense block's
// shorter side and then the other dense nodes.
func (s *System) structure(ctx context.Context, mem *arena.Arena, g order.Graph, roles []order.Role) ldl.Structure {
	structure := ldl.Structure{Graph: g, Signs: s.signs}
	var short, long conic.Span
	if b := s.a.Block; b != nil {
		short, long = conic.Span{Start: s.a.Cols + b.Rows.Start, Len: b.Rows.Len}, b.Cols
		if b.Transposed {
			short, long = long, short
		}
		structure.Block = &ldl.Block{Dense: b.Dense, First: long.Start}
	}
	last := arena.Make[int32](mem, short.Len)
	for k := range last {
		last[k] = int32(short.Start + k)
	}
	limit := order.DenseDegree(g.Len())
	for v := range g.Len() {
		if neighbours := g.Neighbours(int32(v)); !short.Contains(v) && !long.Contains(v) &&
			(len(neighbours) > limit || coversMost(neighbours, short)) {
			last = append(last, int32(v))
		}
	}
	for v := long.Start; v < long.End(); v++ {
		if roles[v] == order.Free { // it passes its column of the block on to all that follow
			roles[v] = order.Late
		}
	}
	for _, v := range last {
		roles[v] = order.Excluded
	}
	structure.Order = append(order.MinimumDegree(ctx, mem, g, roles), last...)
	if structure.Block != nil {
		structure.Border = len(last)
	}
	return structure
}

// coversMost reports whether most of a span, and more than a few nodes, are
// among the neighbours. The ordering cannot see these edges into the border.
func coversMost(neighbours []int32, span conic.Span) bool {
	inside := 0
	for _, v := range neighbours {
		if span.Contains(int(v)) {
			inside++
		}
	}
	return inside > max(8, span.Len/2)
}
