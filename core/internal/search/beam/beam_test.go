package beam

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func randomSet(seed uint64, m, n int) (*region.Set, linalg.Dense) {
	r, a := rand.New(rand.NewPCG(seed, 0)), linalg.NewDense(m, n+1)
	for i := range a.Data {
		a.Data[i] = r.NormFloat64()
	}
	return &region.Set{
		A: a.View(0, 0, m, n), Y: a.Col(n), B: linalg.NewDense(0, n),
		Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n),
	}, a
}

// leastSquares fits a support with gonum.
func leastSquares(a linalg.Dense, y []float64, cols []int) (rss float64, z []float64) {
	part := mat.NewDense(a.Rows, len(cols), nil)
	for k, j := range cols {
		part.SetCol(k, a.Col(j))
	}
	var x, r mat.VecDense
	_ = x.SolveVec(part, mat.NewVecDense(len(y), y))
	r.MulVec(part, &x)
	r.SubVec(&r, mat.NewVecDense(len(y), y))
	return mat.Dot(&r, &r), x.RawVector().Data
}

// Both ways of pricing must keep the supports that fitting every extension keeps.
func TestLevelsAreThoseOfTheDefinition(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		const count = 4
		m, n, width := rapid.IntRange(8, 40).Draw(t, "m"), rapid.IntRange(6, 25).Draw(t, "n"), rapid.IntRange(1, 12).Draw(t, "width")
		set, a := randomSet(rapid.Uint64().Draw(t, "seed"), m, n)
		want := []Support{{}}
		for got := range New(set, work.NewMeter(t.Context()), Options{Count: count, Gram: new(lsq.Gram)}).Levels(width, width) {
			var next []Support
			seen := map[string]bool{}
			for _, s := range want {
				for j := range n {
					cols := slices.Sorted(slices.Values(append(slices.Clone(s.Columns), j)))
					if key := fmt.Sprint(cols); !slices.Contains(s.Columns, j) && !seen[key] {
						rss, _ := leastSquares(a, set.Y, cols)
						seen[key], next = true, append(next, Support{cols, rss})
					}
				}
			}
			slices.SortFunc(next, func(a, b Support) int { return cmp.Compare(a.RSS, b.RSS) })
			want = next[:min(width, len(next))]
			if !slices.EqualFunc(got, want, func(g, w Support) bool {
				return slices.Equal(slices.Sorted(slices.Values(g.Columns)), w.Columns) && math.Abs(g.RSS-w.RSS) < 1e-9*w.RSS
			}) {
				t.Fatalf("got %v, want %v", got, want)
			}
			if len(want[0].Columns) == count {
				return
			}
		}
		t.Fatal("the beam ended early")
	})
}

func TestLevelsKeepTheSignsAndTheHeldColumns(t *testing.T) {
	set, a := randomSet(1, 15, 60)
	clear(set.Lower)
	set.Lower[7] = 0.1
	levels := 0
	for supports := range New(set, work.NewMeter(t.Context()), Options{Count: 15, Gram: new(lsq.Gram)}).Levels(10, 10) {
		for _, s := range supports {
			if _, z := leastSquares(a, set.Y, s.Columns); s.Columns[0] != 7 || slices.Min(z[1:]) <= 0 {
				t.Errorf("the fit on %v is %v", s.Columns, z)
			}
		}
		levels++
	}
	if levels < 8 {
		t.Errorf("only %d levels", levels)
	}
}

func TestATaperedBeamNarrowsToItsFloor(t *testing.T) {
	set, _ := randomSet(2, 12, 60)
	var widths []int
	for supports := range New(set, work.NewMeter(t.Context()), Options{Count: 12, Taper: 3, Gram: new(lsq.Gram)}).Levels(400, 400) {
		widths = append(widths, len(supports))
	}
	if want := []int{60, 400, 400, 240, 144, 100, 100}; !slices.Equal(widths[:len(want)], want) {
		t.Errorf("widths %v, want %v first", widths, want)
	}
}

func TestTiedMovesAreNotAllKept(t *testing.T) {
	const m, width = 4, 10
	set, _ := randomSet(3, m, 3000)
	s := New(set, work.NewMeter(t.Context()), Options{Count: m, Gram: new(lsq.Gram)})
	levels := 0
	for range s.Levels(width, 1) { // from m − 1 columns, every move fits exactly
		if levels++; len(s.next.moves) > 3*width {
			t.Errorf("level %d lists %d moves", levels, len(s.next.moves))
		}
	}
	if levels < m {
		t.Errorf("only %d levels", levels)
	}
}
