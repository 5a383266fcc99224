// Package order finds elimination orders that keep a symmetric factor sparse.
package order

import "github.com/sparsecone/sparsecone/backends/purego/internal/arena"

// Edge joins two nodes. It stands for the entries (I, J) and (J, I) of a matrix.
type Edge struct{ I, J int32 }

// Graph is the off-diagonal pattern of a symmetric matrix.
type Graph struct {
	start, adjacent []int32
}

// NewGraph returns the graph on n nodes with the given edges. It drops loops
// and repeated edges.
func NewGraph(mem *arena.Arena, n int, edges []Edge) Graph {
	start := arena.Make[int32](mem, n+1)
	for _, e := range edges {
		if e.I != e.J {
			start[e.I+1]++
			start[e.J+1]++
		}
	}
	for i := range n {
		start[i+1] += start[i]
	}
	adjacent, next := arena.Make[int32](mem, int(start[n])), arena.Make[int32](mem, n)
	copy(next, start)
	for _, e := range edges {
		if e.I != e.J {
			adjacent[next[e.I]], adjacent[next[e.J]] = e.J, e.I
			next[e.I]++
			next[e.J]++
		}
	}

	seenBy, kept := next, int32(0)
	clear(seenBy)
	for i := range int32(n) {
		all := adjacent[start[i]:start[i+1]]
		start[i] = kept
		for _, j := range all {
			if seenBy[j] != i+1 {
				seenBy[j], adjacent[kept] = i+1, j
				kept++
			}
		}
	}
	start[n] = kept
	return Graph{start: start, adjacent: adjacent[:kept]}
}

// Len returns the number of nodes.
func (g Graph) Len() int { return len(g.start) - 1 }

// Neighbours returns the nodes joined to node i, without copying.
func (g Graph) Neighbours(i int32) []int32 { return g.adjacent[g.start[i]:g.start[i+1]] }
