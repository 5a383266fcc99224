package propagate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

func TestCompleteFindsUpToThreeMissingColumns(t *testing.T) {
	const m, n, k = 20, 60, 8
	random := rand.New(rand.NewPCG(1, 2))
	a, x := linalg.NewDense(m, n), make([]float64, n)
	for i := range a.Data {
		a.Data[i] = random.NormFloat64() / math.Sqrt(m)
	}
	for j := range k {
		x[j] = 0.2 + random.Float64()
	}
	set := &region.Set{A: a, Y: make([]float64, m), Lower: make([]float64, n)}
	a.MulAdd(1, x, set.Y)
	model := New(set, work.NewMeter(t.Context()), random, x)
	for missing := range 5 {
		var cols []int
		for j := range m - Spare {
			cols = append(cols, missing+j)
		}
		got := model.Complete(cols, 1e-9)
		if (got == nil) != (missing > 3) {
			t.Fatalf("%d missing: got %v", missing, got)
		}
		for j := 0; got != nil && j < k; j++ {
			if !slices.Contains(got, j) {
				t.Errorf("%d missing: %v lacks column %d", missing, got, j)
			}
		}
	}
}
