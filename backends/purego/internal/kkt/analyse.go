package kkt

import (
	"context"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/ldl"
	"github.com/sparsecone/sparsecone/backends/purego/internal/order"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// eachTerm visits the terms of the reduced matrix, always in the same order.
// Its nodes are the variables, the kept rows and the cones' auxiliary entries.
// Weight 0 is the constant 1, and the others are the entries of the cones' V².
// It returns the number of weights.
func (s *System) eachTerm(visit func(u, v, weight int32, coefficient float64)) int {
	a, n, weight := s.a, int32(s.a.Cols), int32(0)
	for _, e := range a.byRow[:a.split] {
		visit(n+e.Row, e.Col, weight, e.Value)
	}
	s.layout.Kept.Pattern(func(i, j int) {
		weight++
		visit(n+int32(i), n+int32(j), weight, -1)
	})
	s.layout.Folded.Pattern(func(i, j int) {
		weight++
		for _, p := range a.row(s.kept + i) {
			for _, q := range a.row(s.kept + j) {
				switch {
				case i != j && p.Col == q.Col: // Both (i, j) and (j, i) land here.
					visit(p.Col, q.Col, weight, 2*p.Value*q.Value)
				case i != j || q.Col <= p.Col:
					visit(p.Col, q.Col, weight, p.Value*q.Value)
				}
			}
		}
	})
	return int(weight) + 1
}

// analyse orders the reduced matrix and lays out its factor.
func (s *System) analyse(ctx context.Context, mem *arena.Arena) error {
	regular := s.a.Cols + s.kept
	nodes := regular
	edges := arena.Room[order.Edge](mem, 2*len(s.a.Entries)+3*s.kept)
	terms := arena.Room[linalg.Link](mem, cap(edges))
	weights := s.eachTerm(func(u, v, weight int32, _ float64) {
		terms = append(terms, linalg.Link{Col: weight})
		edges, nodes = append(edges, order.Edge{I: u, J: v}), max(nodes, int(u)+1)
	})
	s.weights, s.reduced, s.signs = arena.Make[float64](mem, weights), arena.Make[float64](mem, nodes), arena.Make[float64](mem, nodes)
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
		terms[k].Row = factor.Slot(e.I, e.J)
	}
	s.terms = linalg.NewScatter(terms, false)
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
