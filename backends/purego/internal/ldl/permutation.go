package ldl

// leastMove is the mean length from which runs are quicker copied than taken entry by entry.
const leastMove = 8

// permutation carries vectors from the order of the nodes to that of the columns, and back.
type permutation struct {
	// node has the node of each column.
	node []int32
	// moves is the same map in runs, or nil if they are short.
	moves []move
}

// move is a run of consecutive nodes that are consecutive columns.
type move struct{ column, node, count int32 }

func newPermutation(node []int32) permutation {
	var moves []move
	for j, v := range node {
		if j == 0 || v != node[j-1]+1 {
			if len(moves) >= len(node)/leastMove {
				return permutation{node: node}
			}
			moves = append(moves, move{column: int32(j), node: v})
		}
		moves[len(moves)-1].count++
	}
	return permutation{node, moves}
}

func (p *permutation) toColumns(x, b []float64) {
	for _, m := range p.moves {
		copy(x[m.column:m.column+m.count], b[m.node:])
	}
	if x = x[:len(p.node)]; p.moves == nil {
		for j, v := range p.node {
			x[j] = b[v]
		}
	}
}

func (p *permutation) toNodes(b, x []float64) {
	for _, m := range p.moves {
		copy(b[m.node:], x[m.column:m.column+m.count])
	}
	if x = x[:len(p.node)]; p.moves == nil {
		for j, v := range p.node {
			b[v] = x[j]
		}
	}
}
