package ldl

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/order"
)

const none = -1

// tree is the elimination tree of the columns before the border. Columns are
// numbered by their place in the order.
type tree struct {
	mem   *arena.Arena
	graph order.Graph
	// node and place map columns to the graph's nodes and back.
	node, place []int32
	// parent is the first row below the diagonal, or none if it is in the border.
	parent []int32
	// count is the number of entries of L below the diagonal.
	count []int32
}

// newTree returns the tree, unless the factor has too many entries to index, or ctx ends.
func newTree(ctx context.Context, mem *arena.Arena, g order.Graph, nodes []int32, border int) (t *tree, fits bool) {
	inner := len(nodes) - border
	t = &tree{
		mem: mem, graph: g, node: nodes, place: arena.Make[int32](mem, len(nodes)),
		parent: arena.Make[int32](mem, inner), count: arena.Make[int32](mem, inner),
	}
	for j, v := range nodes {
		t.place[v] = int32(j)
	}
	for j := range t.parent {
		t.parent[j] = none
	}
	var entries int64
	for _, columns := range t.rows {
		for _, j := range columns {
			t.count[j]++
		}
		if entries += int64(len(columns)); entries > math.MaxInt32 || len(columns) > 100 && ctx.Err() != nil {
			return nil, false
		}
	}
	return t, true
}

// rows yields the columns, before the border, of each row of L in turn. They are
// the paths from the matrix's own entries up the tree, which the first pass
// links as it goes.
func (t *tree) rows(yield func(i int32, columns []int32) bool) {
	inner := int32(len(t.parent))
	reachedBy, columns := arena.Make[int32](t.mem, int(inner)), arena.Room[int32](t.mem, int(inner))
	for row, v := range t.node {
		i := int32(row)
		columns = columns[:0]
		for _, u := range t.graph.Neighbours(v) {
			for j := t.place[u]; j != none && j < min(i, inner) && reachedBy[j] != i; j = t.parent[j] {
				reachedBy[j], columns = i, append(columns, j)
				if t.parent[j] == none && i < inner {
					t.parent[j] = i
				}
			}
		}
		if !yield(i, columns) {
			return
		}
	}
}

// arrange renumbers the columns, without changing the fill: first the thin
// ones, whose number it returns, and then the rest in postorder, which makes
// the columns of a supernode consecutive.
func (t *tree) arrange() (thin int) {
	wide := arena.Make[bool](t.mem, len(t.parent))
	sequence := arena.Room[int32](t.mem, len(t.parent))
	for j, parent := range t.parent {
		if !wide[j] && t.count[j] <= thinLimit {
			sequence = append(sequence, int32(j))
			continue
		}
		wide[j] = true
		if parent != none {
			wide[parent] = true
		}
	}
	if thin, sequence = len(sequence), t.byLevel(sequence, wide); thin < len(t.parent) {
		sequence = t.appendPostorder(sequence, wide)
	}
	t.renumber(sequence)
	return thin
}

// byLevel sorts the columns that are not wide by their height in the tree, their length and their node.
// A model repeats a few rows for each entry of x, and those copies are then eliminated in step.
func (t *tree) byLevel(columns []int32, wide []bool) []int32 {
	const levels = 64 // any higher columns stay in their order
	height, start := arena.Make[uint8](t.mem, len(t.parent)), arena.Make[int32](t.mem, levels*(thinLimit+1)+2)
	key := func(j int32) int32 {
		return min(int32(height[j])*(thinLimit+1)+t.count[j], levels*(thinLimit+1))
	}
	for _, j := range columns {
		if parent := t.parent[j]; parent != none {
			height[parent] = max(height[parent], min(height[j]+1, levels))
		}
		start[key(j)+1]++
	}
	for k := range start[1:] {
		start[k+1] += start[k]
	}
	sorted := arena.Make[int32](t.mem, len(t.parent))[:len(columns)]
	put := func(j int32) {
		sorted[start[key(j)]] = j
		start[key(j)]++
	}
	for _, j := range t.place {
		if int(j) < len(wide) && !wide[j] && height[j] < levels {
			put(j)
		}
	}
	for _, j := range columns {
		if height[j] == levels {
			put(j)
		}
	}
	return sorted
}

// appendPostorder appends the picked columns, each after its descendants and
// directly after its longest child, with which it is most likely to merge.
func (t *tree) appendPostorder(sequence []int32, picked []bool) []int32 {
	children := map[int32][]int32{}
	var stack []int32
	for j, parent := range t.parent {
		switch {
		case !picked[j]:
		case parent == none:
			stack = append(stack, int32(j))
		default:
			children[parent] = append(children[parent], int32(j))
		}
	}
	from := len(sequence)
	for len(stack) > 0 {
		j := stack[len(stack)-1]
		slices.SortStableFunc(children[j], func(a, b int32) int { return int(t.count[a] - t.count[b]) })
		sequence, stack = append(sequence, j), append(stack[:len(stack)-1], children[j]...)
	}
	slices.Reverse(sequence[from:])
	return sequence
}

// renumber makes column sequence[j] the j-th.
func (t *tree) renumber(sequence []int32) {
	node, parent, count := arena.Clone(t.mem, t.node), arena.Clone(t.mem, t.parent), arena.Clone(t.mem, t.count)
	for j, old := range sequence {
		t.node[j], t.place[node[old]], t.count[j] = node[old], int32(j), count[old]
	}
	for j, old := range sequence {
		if t.parent[j] = parent[old]; parent[old] != none {
			t.parent[j] = t.place[node[parent[old]]]
		}
	}
}

// bandEnd returns the end, up to limit, of the columns from first on that have
// one length and include no parent of theirs.
func (t *tree) bandEnd(first, limit int) (end int) {
	for end = first; end < limit && t.count[end] == t.count[first]; end++ {
		if t.parent[end] != none {
			limit = min(limit, int(t.parent[end]))
		}
	}
	return end
}

// supernodeEnd returns the end of the supernode that starts at column first. A
// supernode may store some zeros, since wider panels make faster products.
func (t *tree) supernodeEnd(first int) int {
	zeros, end := 0, first+1
	for ; end < len(t.parent) && int(t.parent[end-1]) == end; end++ {
		width := end - first
		added := width * int(t.count[end]+1-t.count[end-1])
		stored := (width + 1) * (int(t.count[end]) + 1 + width/2)
		if zeros += added; added > 0 && zeros > stored/8 && (width > 8 || zeros > stored/3) {
			break
		}
	}
	return end
}
