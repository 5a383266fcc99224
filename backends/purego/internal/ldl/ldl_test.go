package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sparsecone/sparsecone/backends/purego/internal/order"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// shape describes a random matrix: its block is short×long, and its border has
// extra nodes after the block's. With copies, each edge is repeated at the next nodes, as in a model.
type shape struct{ n, edges, short, long, extra, copies int }

// randomFactor returns a loaded factor of a diagonally dominant matrix with
// mixed signs, and that matrix in full.
func randomFactor(t *testing.T, r *rand.Rand, s shape) (*Factor, linalg.Dense) {
	t.Helper()
	full, inner := linalg.NewDense(s.n, s.n), s.n-s.short-s.extra
	add := func(i, j int, v float64) {
		full.Col(i)[j] += v
		full.Col(j)[i] += v
	}
	edges, values := make([]order.Edge, s.edges), make([]float64, s.edges)
	var i, j int
	for k := range edges {
		if s.copies == 0 {
			i, j = r.IntN(s.n), r.IntN(s.n)
		} else if i, j = i+1, j+1; k%s.copies == 0 {
			i, j = s.copies*r.IntN(s.n/s.copies), s.copies*r.IntN(s.n/s.copies)
		}
		if i != j {
			edges[k], values[k] = order.Edge{I: int32(i), J: int32(j)}, r.NormFloat64()
			add(i, j, values[k])
		}
	}
	structure := Structure{Graph: order.NewGraph(nil, s.n, edges), Signs: make([]float64, s.n), Border: s.n - inner}
	if s.short > 0 {
		structure.Block = &Block{Dense: linalg.NewDense(s.short, s.long), First: inner - s.long}
		for k := range structure.Block.Data {
			structure.Block.Data[k] = r.NormFloat64()
			add(inner+k%s.short, inner-s.long+k/s.short, structure.Block.Data[k])
		}
	}
	roles := make([]order.Role, s.n)
	for i := range s.n {
		structure.Signs[i] = float64(2*r.IntN(2) - 1)
		size := 1.0
		for _, v := range full.Col(i) {
			size += math.Abs(v)
		}
		full.Col(i)[i] = structure.Signs[i] * size
		if i >= inner {
			roles[i], structure.Order = order.Excluded, append(structure.Order, int32(i))
		}
	}
	structure.Order = append(order.MinimumDegree(context.Background(), nil, structure.Graph, roles), structure.Order...)

	f, err := Analyse(context.Background(), nil, structure)
	if err != nil {
		t.Fatal(err)
	}
	for k, e := range edges {
		f.Values[f.Slot(e.I, e.J)] += values[k]
	}
	for i := range s.n {
		f.Values[f.Slot(int32(i), int32(i))] = full.Col(i)[i]
	}
	return f, full
}

func TestSolveInvertsTheMatrix(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	shapes := []shape{
		{}, {n: 1}, {n: 400, edges: 1600}, {n: 300, edges: 900, short: 20, long: 100, extra: 3},
		{n: stripWidth + 100, edges: 60000}, {n: stripWidth + 200, edges: 300, short: 9, long: stripWidth + 50},
		{n: stripWidth + 200, edges: 6000, extra: stripWidth + 40},
	}
	for range 200 {
		n := 10 + r.IntN(120)
		shapes = append(shapes, shape{n, r.IntN(5 * n), r.IntN(n / 3), 1 + r.IntN(n/3), r.IntN(3), 0})
	}
	for range 50 {
		copies, kinds := leastBand+r.IntN(20), 2+r.IntN(6)
		shapes = append(shapes, shape{copies * kinds, copies * r.IntN(3*kinds), r.IntN(copies), r.IntN(copies) + 1, 0, copies})
	}
	for _, s := range shapes {
		f, full := randomFactor(t, r, s)
		if dropped, err := f.Factorise(t.Context(), Options{}); dropped != 0 || err != nil {
			t.Fatalf("%+v: dropped %d, error %v", s, dropped, err)
		}
		x, b := make([]float64, s.n), make([]float64, s.n)
		for i := range x {
			x[i] = r.NormFloat64()
		}
		full.MulAdd(1, x, b)
		f.Solve(b)
		if linalg.Axpy(-1, x, b); !(linalg.NormInf(b) < 1e-12) {
			t.Errorf("%+v: error %g", s, linalg.NormInf(b))
		}
	}
}

func TestSeparateColumnsOfTheBlockAreNotCopied(t *testing.T) {
	// Each column's node has a tail of two more nodes; only columns 0 and 1 meet.
	const long = 6
	edges := []order.Edge{{I: 2 * long, J: 2*long + 1}}
	structure := Structure{Signs: make([]float64, 3*long+2), Border: 2, Block: &Block{Dense: linalg.NewDense(2, long)}}
	for i := range int32(len(structure.Signs)) {
		if structure.Order = append(structure.Order, i); i < 2*long {
			edges = append(edges, order.Edge{I: i, J: i + long})
		}
	}
	structure.Graph = order.NewGraph(nil, len(structure.Signs), edges)
	f, err := Analyse(context.Background(), nil, structure)
	if err != nil || f.block.mixed.Cols != 1 {
		t.Errorf("%d stored combinations and error %v, want 1", f.block.mixed.Cols, err)
	}
}

func TestWrongSignDropsTheEquation(t *testing.T) {
	for border := range 3 {
		f, err := Analyse(context.Background(), nil, Structure{
			Graph: order.NewGraph(nil, 2, []order.Edge{{I: 0, J: 1}}), Signs: []float64{1, 1}, Order: []int32{0, 1}, Border: border,
		})
		if err != nil {
			t.Fatal(err)
		}
		f.Values[f.Slot(0, 0)], f.Values[f.Slot(0, 1)], f.Values[f.Slot(1, 1)] = 2, 2, 1
		dropped, _ := f.Factorise(t.Context(), Options{})
		x := []float64{4, 7}
		if f.Solve(x); dropped != 1 || math.Abs(x[0]-2)+math.Abs(x[1]) > 1e-15 {
			t.Errorf("border %d: dropped %d and solved to %v, want 1 and [2 0]", border, dropped, x)
		}
	}
}

func TestAnalyseRefusesWhatDoesNotFit(t *testing.T) {
	for _, n := range []int{5000, 50000} { // Past the memory, and past the indices.
		s := Structure{Graph: order.NewGraph(nil, n, nil), Signs: make([]float64, n), Border: n}
		for i := range int32(n) {
			s.Order = append(s.Order, i)
		}
		if _, err := Analyse(sysmem.WithLimit(t.Context(), 100<<20), nil, s); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%d dense nodes: error %v", n, err)
		}
	}
}

func TestFactoriseStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	f, _ := randomFactor(t, rand.New(rand.NewPCG(2, 2)), shape{n: 100, edges: 2000})
	if _, err := f.Factorise(ctx, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
