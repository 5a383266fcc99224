package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// greedyStart returns the point that greedy steps reach from 0.
func greedyStart(t *testing.T, set *region.Set) []float64 {
	t.Helper()
	start, ok := pruneIn(t.Context(), set, make([]float64, len(set.Lower)))
	if !ok {
		t.Fatal("no start")
	}
	return start
}

// The same number of nonzeros is out of reach without the constraints.
func TestSearchUsesTheConstraints(t *testing.T) {
	const m, n, k, trials = 30, 120, 18, 6
	for name, constrain := range map[string]func(*rand.Rand, *region.Set, []float64){
		"signs": func(_ *rand.Rand, set *region.Set, _ []float64) { clear(set.Lower) },
		"equalities": func(r *rand.Rand, set *region.Set, x []float64) {
			setRows(set, gaussianMatrix(r, 15, n), 15, x, nil)
		},
		"inequalities": func(r *rand.Rand, set *region.Set, x []float64) {
			setRows(set, gaussianMatrix(r, 40, n), 0, x, func() float64 { return 0.02 * r.Float64() })
		},
	} {
		r, recovered := rand.New(rand.NewPCG(1, 2)), 0
		for range trials {
			set, x := planted(r, gaussianMatrix(r, m, n), k, func() float64 { return math.Abs(r.NormFloat64()) }, 1e-7)
			constrain(r, set, x)
			if found := searchIn(t.Context(), set, greedyStart(t, set), Options{Effort: 0.3}); distance(found.X, x) < 1e-4 {
				recovered++
			}
		}
		if recovered < trials/2 {
			t.Errorf("%s: recovered %d of %d", name, recovered, trials)
		}
	}
}

func TestExactProvesATallProblem(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	set, x := planted(r, gaussianMatrix(r, 200, 60), 15, func() float64 { return 1 + r.Float64() }, 0.05)
	// There are over 10¹³ supports of 14 columns.
	if proof := exactIn(t.Context(), set, x, 10000); !proof.Proven || proof.LowerBound != 15 {
		t.Errorf("bound %d, want 15", proof.LowerBound)
	}
}

func TestExactProvesOrthonormalColumnsWithoutATree(t *testing.T) {
	y := gaussianMatrix(rand.New(rand.NewPCG(5, 6)), 300, 1).Data
	set, _ := newSet(linalg.NewDense(300, 300), y, 0.5*linalg.Norm(y))
	set.A = linalg.Identity(300)
	squares := slices.Clone(set.Y)
	linalg.Mul(squares, squares, squares)
	slices.Sort(squares)
	want := len(squares)
	for left := set.Eps * set.Eps; squares[0] <= left; squares = squares[1:] {
		left -= squares[0]
		want--
	}
	if proof := exactIn(t.Context(), set, greedyStart(t, set), 1); !proof.Proven || proof.LowerBound != want {
		t.Errorf("bound %d after one node at most, want %d", proof.LowerBound, want)
	}
}

// wideSparse returns a problem whose A would take 8 GB if dense, and its k-sparse point.
func wideSparse(t testing.TB, k int) (*region.Set, []float64) {
	const m, n, perColumn = 10_000, 100_000, 4
	r := rand.New(rand.NewPCG(7, 8))
	a := &sparse.Matrix{Rows: m, Cols: n, ColPtr: make([]int, n+1)}
	for j := range n {
		for band := range perColumn {
			a.RowIdx = append(a.RowIdx, band*m/perColumn+r.IntN(m/perColumn))
			a.Values = append(a.Values, float64(r.IntN(2))-0.5)
		}
		a.ColPtr[j+1] = len(a.Values)
	}
	if err := a.Validate(); err != nil {
		t.Fatal(err)
	}
	set := &region.Set{
		A: linalg.Sparse{Matrix: a}, Y: make([]float64, m), Eps: 1e-6, B: linalg.NewDense(0, n),
		Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n),
	}
	x := make([]float64, n)
	for _, j := range r.Perm(n)[:k] {
		x[j] = (1 + r.Float64()) / float64(k)
	}
	set.A.MulAdd(1, x, set.Y)
	return set, x
}

func TestALargeSparseProblem(t *testing.T) {
	set, x := wideSparse(t, 200)
	start, ok := pruneIn(t.Context(), set, dusted(rand.New(rand.NewPCG(9, 9)), x, 1e-8))
	if !ok || !slices.Equal(linalg.Support(start), linalg.Support(x)) {
		t.Fatalf("Prune left %d nonzeros, want those of x", linalg.Nonzeros(start))
	}
	var stages []string
	found := searchIn(t.Context(), set, start, Options{Hint: x, OnStage: func(stage string, _ goal.Point, _ int) { stages = append(stages, stage) }})
	if distance(found.X, start) > 1e-16 || found.Stage != "" || !slices.Equal(stages, []string{"swaps"}) {
		t.Errorf("Search went through %v to %d nonzeros", stages, linalg.Nonzeros(found.X))
	}
	if proof := exactIn(t.Context(), set, start, 0); proof.Proven || proof.LowerBound < 2 || distance(proof.X, start) > 1e-16 {
		t.Errorf("Exact gave the bound %d, proven %t", proof.LowerBound, proof.Proven)
	}
}

// With more columns than the swaps' pool holds, the one that replaces two must get into it.
func TestSearchChoosesAPool(t *testing.T) {
	r := rand.New(rand.NewPCG(10, 11))
	a := gaussianMatrix(r, 60, 2*maxPool)
	linalg.AddScaled(a.Col(a.Cols-1), a.Col(0), 1, a.Col(1))
	x, y := make([]float64, a.Cols), make([]float64, a.Rows)
	copy(x, []float64{1, 1, 1, 1})
	a.MulAdd(1, x, y)
	set, factors := newSet(a, y, 0)
	linalg.Mul(x, x, factors)
	if found := searchIn(t.Context(), set, x, Options{}); !slices.Equal(linalg.Support(found.X), []int{2, 3, a.Cols - 1}) {
		t.Errorf("found the support %v", linalg.Support(found.X))
	}
}

func TestACacheChangesNoAnswer(t *testing.T) {
	r, cache := rand.New(rand.NewPCG(12, 13)), new(lsq.Gram)
	set, _ := planted(r, gaussianMatrix(r, 40, 150), 30, r.NormFloat64, 0.2)
	var wait sync.WaitGroup
	for range 4 {
		other := *set
		other.Y = gaussianMatrix(r, 40, 1).Data
		linalg.Scale(1/linalg.Norm(other.Y), other.Y)
		start := greedyStart(t, &other)
		wait.Go(func() {
			alone := searchIn(t.Context(), &other, start, Options{Effort: 0.1})
			if shared := searchIn(t.Context(), &other, start, Options{Effort: 0.1, Gram: cache}); !slices.Equal(shared.X, alone.X) {
				t.Error("the cache changed the answer")
			}
		})
	}
	wait.Wait()
}

func BenchmarkSearchSparse(b *testing.B) {
	set, x := wideSparse(b, 200)
	for b.Loop() {
		searchIn(b.Context(), set, x, Options{})
	}
}
