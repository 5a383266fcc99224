package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// dusted returns x with a random change of about the given relative size in every entry.
func dusted(r *rand.Rand, x []float64, size float64) []float64 {
	dusty := slices.Clone(x)
	linalg.Axpy(size*linalg.NormInf(x), gaussianMatrix(r, len(x), 1).Data, dusty)
	return dusty
}

func TestPruneIgnoresDust(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(500) {
		set, x := awkward(seed, 14)
		want, _ := pruneIn(t.Context(), set, x)
		for _, size := range []float64{1e-12, 1e-8, 1e-6} {
			got, ok := pruneIn(t.Context(), set, dusted(r, x, size))
			if !ok || !contains(set, got) || !slices.Equal(got, want) {
				t.Errorf("seed %d, dust %g: got %v, want %v", seed, size, got, want)
			}
		}
	}
}

func TestPruneLeavesNothingToDrop(t *testing.T) {
	for seed := range uint64(300) {
		set, x := awkward(seed, 5)
		pruned, _ := pruneIn(t.Context(), set, x)
		cols := linalg.Support(pruned)
		if got, least := linalg.Norm(set.Residual(pruned)), leastResidual(set, cols); math.Abs(got-least) > 1e-9 {
			t.Errorf("seed %d: residual %g, and the least on that support is %g", seed, got, least)
		}
		for p, j := range cols {
			if !set.Forced(j) && leastResidual(set, slices.Delete(slices.Clone(cols), p, p+1)) <= radius(set) {
				t.Errorf("seed %d: column %d of %v can go", seed, j, cols)
			}
		}
	}
}

func TestPruneGrowsAnyStartIntoT(t *testing.T) {
	for seed := range uint64(1000) {
		set, x := awkward(seed, 14)
		if got, ok := pruneIn(t.Context(), set, make([]float64, len(x))); !ok || !contains(set, got) {
			t.Errorf("seed %d: got %v, %t", seed, got, ok)
		}
	}
}

func TestPruneKeepsSmallEntriesThatMatter(t *testing.T) {
	r, size := rand.New(rand.NewPCG(3, 4)), 10.0
	set, x := planted(r, gaussianMatrix(r, 30, 90), 8, func() float64 { size /= 10; return size }, 0)
	got, ok := pruneIn(t.Context(), set, dusted(r, x, 1e-12))
	if !ok || !slices.Equal(linalg.Support(got), linalg.Support(x)) || distance(got, x) > 1e-14 {
		t.Errorf("got the support %v, want %v", linalg.Support(got), linalg.Support(x))
	}
}

func TestPruneAndRepairRefuse(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	set, x := planted(r, gaussianMatrix(r, 20, 6), 3, r.NormFloat64, 0.1)
	empty := *set
	empty.Eps /= 100
	notFinite := slices.Clone(x)
	notFinite[0] = math.NaN()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, mend := range map[string]func(context.Context, *region.Set, []float64) ([]float64, bool){"Prune": pruneIn, "Repair": repairIn} {
		if got, ok := mend(t.Context(), &empty, x); ok {
			t.Errorf("%s found %v in an empty T", name, got)
		}
		if got, ok := mend(t.Context(), set, notFinite); ok {
			t.Errorf("%s made %v of NaN", name, got)
		}
		if got, ok := mend(ended, set, x); !ok || distance(got, x) > 1e-15 {
			t.Errorf("%s lost a point of T when its context ended: %v", name, got)
		}
	}
	if got, ok := repairIn(t.Context(), set, dusted(r, x, 1)); ok {
		t.Errorf("Repair passed off %v as a far point", got)
	}
}

func TestRepairMovesLittle(t *testing.T) {
	r, outside := rand.New(rand.NewPCG(7, 8)), 0
	for seed := range uint64(1000) {
		set, x := awkward(seed, 14)
		if set.Eps > 0 && linalg.Norm(set.Y) > 0 {
			set.Eps = linalg.Norm(set.Residual(x)) // x is on the edge, like an ℓ1 solution
		}
		loose := dusted(r, x, 1e-7)
		if !contains(set, loose) {
			outside++
		}
		got, ok := repairIn(t.Context(), set, loose)
		if !ok || !contains(set, got) || distance(got, x) > 1e-4*linalg.Norm(x) {
			t.Errorf("seed %d: got %v, %t, want about %v", seed, got, ok, x)
		}
	}
	if outside < 500 {
		t.Errorf("only %d points needed repair", outside)
	}
}

func BenchmarkPrune(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	set, x := planted(r, gaussianMatrix(r, 50, 200), 12, r.NormFloat64, 3e-6)
	for _, j := range r.Perm(200)[:38] {
		x[j] += 1e-6 * r.NormFloat64()
	}
	b.ReportAllocs()
	for b.Loop() {
		pruneIn(b.Context(), set, x)
	}
}
