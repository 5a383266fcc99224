package order

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
)

// fill eliminates the nodes one by one, and counts the entries of the factor.
// A nil order stands for exact minimum degree.
func fill(g Graph, order []int32) (entries int) {
	adjacent := make([]map[int32]bool, g.Len())
	for i := range adjacent {
		adjacent[i] = map[int32]bool{}
		for _, j := range g.Neighbours(int32(i)) {
			adjacent[i][j] = true
		}
	}
	for step := range adjacent {
		pivot := int32(none)
		for i, set := range adjacent {
			if set != nil && (pivot == none || len(set) < len(adjacent[pivot])) {
				pivot = int32(i)
			}
		}
		if order != nil {
			pivot = order[step]
		}
		for i := range adjacent[pivot] {
			for j := range adjacent[pivot] {
				adjacent[i][j] = true
			}
			delete(adjacent[i], i)
			delete(adjacent[i], pivot)
		}
		entries, adjacent[pivot] = entries+len(adjacent[pivot]), nil
	}
	return entries
}

func randomGraph(r *rand.Rand, n, count int) Graph {
	edges := make([]Edge, count)
	for k := range edges {
		edges[k] = Edge{r.Int32N(int32(n)), r.Int32N(int32(n))}
	}
	return NewGraph(nil, n, edges)
}

func TestGraphDropsLoopsAndRepeats(t *testing.T) {
	g := NewGraph(nil, 4, []Edge{{0, 1}, {1, 0}, {2, 2}, {1, 2}, {0, 1}})
	for i, want := range [][]int32{{1}, {0, 2}, {1}, {}} {
		if got := g.Neighbours(int32(i)); !slices.Equal(got, want) {
			t.Errorf("node %d has neighbours %v, want %v", i, got, want)
		}
	}
}

func TestOrderHasEachIncludedNodeOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n := 1 + r.IntN(60)
		roles, want := make([]Role, n), []int32{}
		for i := range roles {
			if roles[i] = Role(r.IntN(int(Excluded) + 1)); roles[i] != Excluded {
				want = append(want, int32(i))
			}
		}
		got := MinimumDegree(context.Background(), nil, randomGraph(r, n, r.IntN(6*n)), roles)
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Fatalf("ordered %v, want %v", got, want)
		}
	}
}

func TestTreeHasNoFill(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	edges := make([]Edge, 200)
	for k := range edges {
		edges[k] = Edge{int32(k + 1), r.Int32N(int32(k + 1))}
	}
	g := NewGraph(nil, len(edges)+1, edges)
	if got := fill(g, MinimumDegree(context.Background(), nil, g, make([]Role, g.Len()))); got != len(edges) {
		t.Errorf("the factor has %d entries, want %d", got, len(edges))
	}
}

func TestFillIsNearExactMinimumDegree(t *testing.T) {
	const side = 20
	var grid []Edge
	for i := range int32(side) {
		for j := range int32(side - 1) {
			grid = append(grid, Edge{i*side + j, i*side + j + 1}, Edge{j*side + i, (j+1)*side + i})
		}
	}
	r := rand.New(rand.NewPCG(3, 3))
	for _, g := range []Graph{NewGraph(nil, side*side, grid), randomGraph(r, 300, 500), randomGraph(r, 150, 600)} {
		if got, exact := fill(g, MinimumDegree(context.Background(), nil, g, make([]Role, g.Len()))), fill(g, nil); got > exact*11/10 {
			t.Errorf("%d entries, against %d by exact minimum degree", got, exact)
		}
	}
}

func TestWaitingNodeFollowsANeighbour(t *testing.T) {
	// Leaves 3 and 4 hang off a triangle, and would otherwise go first.
	g := NewGraph(nil, 5, []Edge{{0, 1}, {1, 2}, {2, 0}, {3, 0}, {4, 1}})
	order := MinimumDegree(context.Background(), nil, g, []Role{3: Waiting, 4: Waiting})
	if slices.Index(order, 3) < slices.Index(order, 0) || slices.Index(order, 4) < slices.Index(order, 1) {
		t.Errorf("order %v", order)
	}
}

func TestLateNodeFollowsItsTwin(t *testing.T) {
	g := NewGraph(nil, 4, []Edge{{0, 1}, {2, 3}})
	order := MinimumDegree(context.Background(), nil, g, []Role{0: Late, 3: Late})
	if slices.Index(order, 0) < slices.Index(order, 1) || slices.Index(order, 3) < slices.Index(order, 2) {
		t.Errorf("order %v", order)
	}
}
