package homotopy

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// randomMatrix has Gaussian entries: all of them, or about a third.
func randomMatrix(r *rand.Rand, m, n int, dense bool) linalg.Matrix {
	a, entries := linalg.NewDense(m, n), []sparse.Entry{}
	for k := range a.Data {
		if a.Data[k] = r.NormFloat64() / math.Sqrt(float64(m)); r.IntN(3) == 0 {
			entries = append(entries, sparse.Entry{Row: k % m, Col: k / m, Value: a.Data[k]})
		}
	}
	if dense {
		return a
	}
	s, _ := sparse.New(m, n, entries)
	return linalg.Sparse{Matrix: s}
}

func planted(r *rand.Rand, a linalg.Matrix, k int, noise float64, signed bool) *region.Set {
	m, n := a.Dims()
	t := &region.Set{A: a, Y: make([]float64, m), Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n)}
	for _, j := range r.Perm(n)[:k] {
		value := r.NormFloat64()
		if signed {
			value = math.Abs(value)
		}
		a.ColAxpy(j, value, t.Y)
	}
	if linalg.Scale(1/linalg.Norm(t.Y), t.Y); signed {
		clear(t.Lower)
	}
	t.Eps = noise
	for i := range t.Y {
		t.Y[i] += noise * (r.Float64() - 0.5) / math.Sqrt(float64(m))
	}
	return t
}

// gap returns the worst of the conditions of optimality, from A itself.
func gap(t *region.Set, w, x, z []float64) float64 {
	g, objective := make([]float64, len(x)), linalg.Terms(w, x)
	t.A.MulTransAdd(1, z, g)
	worst := math.Abs(linalg.Dot(t.Y, z)-t.Eps*linalg.Norm(z)-objective) / objective
	for j, v := range g {
		if t.Allows(j, v) {
			worst = max(worst, math.Abs(v)/w[j]-1)
		}
		worst = max(worst, t.Lower[j]-x[j])
	}
	return max(worst, (linalg.Norm(t.Residual(x))-t.Eps)/max(t.Eps, 1e-4))
}

func always() bool { return true }

// On random problems it must need no fallback, with or without a working set, cold or reweighted.
func TestSolveIsOptimal(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		shape := rapid.SampledFrom([][2]int{{30, 100}, {60, 40}, {50, 900}, {160, 1000}, {900, 200}}).Draw(t, "shape")
		a := randomMatrix(r, shape[0], shape[1], rapid.Bool().Draw(t, "dense"))
		k, noise := 1+r.IntN(min(shape[0], shape[1])/2), rapid.SampledFrom([]float64{0, 1e-6, 1e-2, 0.3}).Draw(t, "noise")
		set, s, w := planted(r, a, k, noise, rapid.Bool().Draw(t, "signed")), New(a), make([]float64, shape[1])
		for round := range 3 {
			for j, x := range s.X {
				w[j] = (1 + r.Float64()/10) / (math.Abs(x) + 0.05)
			}
			if outcome := s.Solve(set, w, set.Eps, round > 0 && noise > 0, 1, always); outcome != Optimal {
				t.Fatalf("round %d: the outcome is %d", round, outcome)
			}
			if z, _ := s.Dual(); !(gap(set, w, s.X, z) < 1e-8) {
				t.Fatalf("round %d: off by %g", round, gap(set, w, s.X, z))
			}
		}
	})
}

func TestAColdSolveDependsOnItsProblemAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][2]int{{40, 150}, {300, 2000}, {300, 6000}} {
		a, w := randomMatrix(r, shape[0], shape[1], true), slices.Repeat([]float64{1}, shape[1])
		set, fresh, used := planted(r, a, shape[0]/5, 1e-3, false), New(a), New(a)
		fresh.Solve(set, w, set.Eps, false, 1, always)
		used.Solve(planted(r, a, shape[0]/3, 1e-5, false), w, 1e-5, false, 3, always)
		if used.Solve(set, w, set.Eps, false, 3, always); !slices.Equal(used.X, fresh.X) || linalg.Nonzeros(fresh.X) == 0 {
			t.Errorf("%v: an earlier solve or the threads changed the answer", shape)
		}
	}
}

func TestAnEmptySetIsLeftToTheCaller(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	a := randomMatrix(r, 50, 10, true)
	if outcome := New(a).Solve(planted(r, a, 3, 0.5, false), slices.Repeat([]float64{1}, 10), 1e-3, false, 1, always); outcome != Lost {
		t.Errorf("the outcome is %d", outcome)
	}
}
