package core_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// provenProblem reads one of the real problems whose fewest nonzeros are known.
func provenProblem(t testing.TB, name string, fewest int) core.Problem {
	t.Helper()
	return sharedProblem(t, "sparsest", fmt.Sprintf("%s_%d.npz", name, fewest))
}

func eachProvenProblem(t *testing.T, test func(t *testing.T, p core.Problem, fewest int)) {
	for name, counts := range map[string][]int{
		"cgh": {12, 20}, "diabetes": {4, 6}, "microbiome": {3}, "warming": {8, 12, 30}, "warming_rising": {6, 10},
	} {
		for _, fewest := range counts {
			t.Run(fmt.Sprint(name, "_", fewest), func(t *testing.T) { test(t, provenProblem(t, name, fewest), fewest) })
		}
	}
}

func TestAutoReachesTheProvenCounts(t *testing.T) {
	eachProvenProblem(t, func(t *testing.T, p core.Problem, fewest int) {
		if r := mustSolve(t, p, core.Options{}); r.NNZ != fewest || r.LowerBound > fewest {
			t.Errorf("%d nonzeros and a lower bound of %d, want %d", r.NNZ, r.LowerBound, fewest)
		}
	})
}

// stepResiduals returns, by dynamic programming, the least squared residual of a
// step function that starts at 0 and has at most k jumps, for each k up to most.
func stepResiduals(y []float64, most int) []float64 {
	sum, squares := make([]float64, len(y)+1), make([]float64, len(y)+1)
	for i, v := range y {
		sum[i+1], squares[i+1] = sum[i]+v, squares[i]+v*v
	}
	best := slices.Clone(squares) // of each prefix
	least := []float64{best[len(y)]}
	for range most {
		for end := len(y); end > 0; end-- {
			for start := range end {
				total := sum[end] - sum[start]
				best[end] = min(best[end], best[start]+squares[end]-squares[start]-total*total/float64(end-start))
			}
		}
		least = append(least, best[len(y)])
	}
	return least
}

func TestAutoMatchesDynamicProgramming(t *testing.T) {
	p := provenProblem(t, "warming", 8)
	least := stepResiduals(p.Y, 25)
	for _, fewest := range []int{5, 10, 16, 25} {
		p.Eps = math.Sqrt(0.95*least[fewest] + 0.05*least[fewest-1])
		if r := mustSolve(t, p, core.Options{Seed: uint64(fewest)}); r.NNZ != fewest {
			t.Errorf("%d nonzeros, want %d", r.NNZ, fewest)
		}
	}
}

func TestExactProvesTheSmallRealProblems(t *testing.T) {
	for _, c := range []struct {
		name   string
		fewest int
	}{{"diabetes", 4}, {"diabetes", 6}, {"microbiome", 3}} {
		// So little effort leaves the proof to the tree.
		r := mustSolve(t, provenProblem(t, c.name, c.fewest), core.Options{Method: core.Exact, Effort: 1e-9})
		if !r.Proven || r.NNZ != c.fewest || r.LowerBound != c.fewest {
			t.Errorf("%s: %d nonzeros, bound %d, proven %t; want %d", c.name, r.NNZ, r.LowerBound, r.Proven, c.fewest)
		}
	}
}

func TestExactAtItsLimit(t *testing.T) {
	p := provenProblem(t, "warming", 12)
	if r := mustSolve(t, p, core.Options{}); !r.Proven || r.NNZ != 12 {
		t.Errorf("as a step function: %d nonzeros, proven %t", r.NNZ, r.Proven)
	}
	var doubled mat.Dense // which hides the steps from the dynamic programme
	doubled.Scale(2, p.A)
	p.A = &doubled
	r := mustSolve(t, p, core.Options{Method: core.Exact, MaxNodes: 500})
	if r.Proven || r.Stopped || r.NNZ != 12 || r.LowerBound < 4 || r.LowerBound >= 12 {
		t.Errorf("%d nonzeros, bound %d, proven %t, stopped %t", r.NNZ, r.LowerBound, r.Proven, r.Stopped)
	}
}

func TestAutoRecoversWhatReweightingMisses(t *testing.T) {
	with := func(spec experiment.Spec, matrix experiment.MatrixKind, signal experiment.SignalKind) experiment.Spec {
		spec.Matrix, spec.Signal = matrix, signal
		return spec
	}
	for name, c := range map[string]struct {
		spec            experiment.Spec
		atLeast, trials int
	}{
		"N1":                {experiment.N1(20), 6, 8},
		"N1 near the limit": {experiment.N1(26), 8, 14},
		"N2":                {experiment.N2(29), 6, 8},
		"heavy tails":       {with(experiment.N1(21), experiment.GaussianMatrix, experiment.HeavySignal), 6, 8},
		"correlated A":      {with(experiment.N1(17), experiment.Correlated, experiment.GaussianSignal), 6, 8},
		"partial DCT":       {with(experiment.N1(20), experiment.PartialDCT, experiment.GaussianSignal), 6, 8},
		// Signs are the hardest. Of 50, Auto recovers 42 at k = 18 but only 21 at k = 20, and CWB
		// none and one. The floors lie well below those rates.
		"18 signs": {with(experiment.N1(18), experiment.GaussianMatrix, experiment.SignSignal), 10, 16},
		"20 signs": {with(experiment.N1(20), experiment.GaussianMatrix, experiment.SignSignal), 4, 20},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			recovered := map[core.Method]int{}
			for trial := range c.trials {
				p, signal := generate(t, c.spec, trial)
				nnz := map[core.Method]int{}
				for _, method := range []core.Method{core.CWB, core.Auto} {
					r := mustSolve(t, p, core.Options{Method: method})
					if nnz[method] = r.NNZ; floats.Distance(r.X, signal, 2) <= 1e-3*floats.Norm(signal, 2) {
						recovered[method]++
					}
				}
				if nnz[core.Auto] > nnz[core.CWB] {
					t.Errorf("trial %d: nonzeros %v", trial, nnz)
				}
			}
			if recovered[core.Auto] < c.atLeast || recovered[core.Auto] <= recovered[core.CWB] {
				t.Errorf("of %d trials, recovered %v; want at least %d by auto", c.trials, recovered, c.atLeast)
			}
		})
	}
}

func stagesOf(r *core.Result) []string {
	var stages []string
	for _, step := range r.Iterations {
		stages = append(stages, step.Stage)
	}
	return stages
}

func TestAutoStopsAtAPlainAnswer(t *testing.T) {
	for trial := range 20 {
		p, _ := generate(t, experiment.N1(10), trial)
		if stages := stagesOf(mustSolve(t, p, core.Options{})); stages[len(stages)-1] != "swaps" {
			t.Errorf("trial %d went through %v", trial, stages)
		}
	}
}

func TestAutoIsRepeatableAndTheSeedVariesIt(t *testing.T) {
	p, _ := generate(t, experiment.N1(40), 0) // too many nonzeros to recover
	run := func(seed uint64) []float64 { return mustSolve(t, p, core.Options{Effort: 0.05, Seed: seed}).X }
	first := run(1)
	if !slices.Equal(first, run(1)) {
		t.Error("one seed gave two answers")
	}
	if slices.Equal(first, run(2)) {
		t.Error("two seeds gave one answer")
	}
}

func TestAutoAgreesAcrossBackends(t *testing.T) {
	p := provenProblem(t, "warming_rising", 6)
	want := mustSolve(t, p, core.Options{})
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		assertClose(t, "x", mustSolve(t, p, core.Options{Backend: backend}).X, want.X, 1e-9)
	})
}

func TestSearchReturnsItsBestWhenCancelled(t *testing.T) {
	p, _ := generate(t, experiment.N1(40), 0)
	for _, method := range []core.Method{core.Auto, core.Exact} {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := core.Solve(ctx, p, core.Options{Backend: purego.New(), Method: method, Progress: func(step core.Iteration) {
			if step.Stage == "swaps" {
				cancel()
			}
		}})
		cancel()
		if err != nil || r.Status != core.Solved || !r.Stopped || r.Proven || slices.Contains(stagesOf(r), "kicks") {
			t.Fatalf("%s: error %v, result %+v", method, err, r)
		}
		assertInT(t, p, r)
	}
}

func BenchmarkAuto(b *testing.B) {
	for _, k := range []int{12, 20, 40} {
		b.Run(fmt.Sprint("k=", k), func(b *testing.B) {
			p, _ := generate(b, experiment.N1(k), 0)
			for b.Loop() {
				solve(b, p, core.Options{})
			}
		})
	}
}
