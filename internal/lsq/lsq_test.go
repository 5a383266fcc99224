package lsq

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func gaussian(seed uint64, rows, cols int) linalg.Dense {
	r, a := rand.New(rand.NewPCG(seed, 0)), linalg.NewDense(rows, cols)
	for i := range a.Data {
		a.Data[i] = r.NormFloat64() / math.Sqrt(float64(rows))
	}
	return a
}

// After any additions and deletions, steps on the factor reach the residual that an SVD gives.
func TestStepsReachTheLeastResidual(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		m := rapid.IntRange(1, 9).Draw(t, "m")
		a := gaussian(rapid.Uint64().Draw(t, "seed"), m, 13)
		y := a.Col(12)
		copy(a.Col(1), a.Col(0))
		clear(a.Col(2))
		f, cols := New(a, Storage(rapid.Bool().Draw(t, "stored"))), []int{}
		for _, j := range rapid.SliceOfN(rapid.IntRange(0, 11), 0, 40).Draw(t, "toggles") {
			if p := slices.Index(cols, j); p >= 0 {
				cols = slices.Delete(cols, p, p+1)
				f.Delete(p)
			} else {
				cols = append(cols, j)
				f.AppendDamped(j)
			}
		}
		residual, step := slices.Clone(y), make([]float64, len(cols))
		chosen := mat.NewDense(m, len(cols)+1, nil) // a spare column, as gonum has no empty matrix
		for range 8 {
			f.Coordinates(residual, step)
			f.R().Solve(step)
			for p, j := range cols {
				a.ColAxpy(j, -step[p], residual)
				chosen.SetCol(p, a.Col(j))
			}
		}
		var svd mat.SVD
		var u mat.Dense
		svd.Factorize(chosen, mat.SVDFull)
		svd.UTo(&u)
		var want float64
		for k := svd.Rank(1e-12); k < m; k++ {
			want = math.Hypot(want, floats.Dot(mat.Col(nil, k, &u), y))
		}
		if got := linalg.Norm(residual); math.Abs(got-want) > 1e-9 {
			t.Fatalf("on %v the residual is %g, want %g", cols, got, want)
		}
	})
}

func TestRankIsJudgedAgainstWhatCancels(t *testing.T) {
	for _, c := range []struct {
		gap              float64
		implicit, stored bool
	}{{1e-5, true, true}, {1e-9, false, true}, {1e-13, false, true}, {1e-17, false, false}} {
		a := gaussian(1, 20, 3)
		linalg.AddScaled(a.Col(1), a.Col(0), c.gap, a.Col(2))
		for storage, want := range map[Storage]bool{Implicit: c.implicit, Stored: c.stored} {
			f := New(a, storage)
			if f.Append(0); (f.Append(1) != nil) != want {
				t.Errorf("stored %t: a twin at %g is resolved %t", storage, c.gap, !want)
			}
			// Column 2 is the twins' difference, which rounding has left far more than 1e-14 away.
			if d := f.Dependence(2); want && (d.Distance > Rounding*d.Terms || f.Append(2) != nil) {
				t.Errorf("stored %t: the difference of twins at %g is independent: %+v", storage, c.gap, d)
			}
		}
	}
}

func TestLoseReturnsWhatTheSpanLost(t *testing.T) {
	a := gaussian(2, 9, 5)
	for _, storage := range []Storage{Implicit, Stored} {
		f := New(a, storage)
		for j := range 5 {
			f.Append(j)
		}
		lost, products := f.Lose(1), make([]float64, 5)
		a.MulTransAdd(1, lost, products)
		own := products[1]
		if products[1] = 0; linalg.Norm(products) > 1e-13 || math.Abs(own) < 0.1 || math.Abs(linalg.Norm(lost)-1) > 1e-13 {
			t.Errorf("stored %t: products %v and %g, at a norm of %g", storage, products, own, linalg.Norm(lost))
		}
	}
}

func TestGramForgetsAtItsCapacity(t *testing.T) {
	const n = GramCapacity / 32
	var g Gram
	fills := 0
	get := func(j int) float64 {
		return g.ColumnOf(n, j, func() []float64 { fills++; return []float64{float64(j)} })[0]
	}
	for _, j := range append(linalg.Indices(32), 7) {
		if get(j) != float64(j) {
			t.Fatalf("column %d is another's", j)
		}
	}
	if kept := fills; kept != 32 || get(32) != 32 || get(7) != 7 || fills != 34 {
		t.Errorf("%d fills within the capacity, and %d in all; want 32 and 34", kept, fills)
	}
}
