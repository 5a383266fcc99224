package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// decays returns noise to be fitted, within a box, by exponentials that are dependent to rounding.
func decays(seed uint64) *region.Set {
	const m, n = 45, 30
	rng, a := rand.New(rand.NewPCG(seed, 1)), linalg.NewDense(m, n)
	for j := range n {
		for i := range m {
			a.Col(j)[i] = math.Exp(-float64(i) / m * math.Pow(10, 3*float64(j)/n-1))
		}
		linalg.Scale(1/linalg.Norm(a.Col(j)), a.Col(j))
	}
	t := &region.Set{
		A: a, B: linalg.Sparse{Matrix: &sparse.Matrix{Cols: n, ColPtr: make([]int, n+1)}},
		Lower: slices.Repeat([]float64{-1}, n), Upper: slices.Repeat([]float64{1e5}, n),
	}
	for range m {
		t.Y = append(t.Y, rng.NormFloat64())
	}
	linalg.Scale(1/linalg.Norm(t.Y), t.Y)
	return t
}

func TestTooFarMeansTheLeastResidual(t *testing.T) {
	verdicts := 0
	for seed := range uint64(200) {
		set := decays(seed)
		judge := pose(set)
		meter, all := work.NewMeter(t.Context()), rand.New(rand.NewPCG(seed, 2)).Perm(len(set.Lower))
		for _, f := range []*fit.Fit{fit.New(judge.Judge, meter, lsq.Implicit), fit.New(judge.Judge, meter, lsq.Stored)} {
			if f.Load(all); f.Solve() != fit.TooFar {
				continue
			}
			verdicts++
			x := f.Point().X
			set := judge.Region
			slope := make([]float64, len(x))
			set.A.MulTransAdd(1, set.Residual(x), slope)
			for j, s := range slope {
				if s > 1e-3 && x[j] < set.Upper[j] || s < -1e-3 && x[j] > set.Lower[j] {
					t.Errorf("seed %d: entry %d is free to lower the residual, at a rate of %g", seed, j, s)
				}
			}
		}
	}
	if verdicts < 20 {
		t.Errorf("only %d fits were certain", verdicts)
	}
}
