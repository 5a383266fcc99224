package core_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/core"
)

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("it takes long")
	}
}

// The number that ends each name is the least count that other tools have reached.
func TestAutoReachesTheKnownCounts(t *testing.T) {
	skipIfShort(t)
	for _, name := range []string{
		"filter_22", "dynamics_3", "deconvolution_8", "flux_core_42", "flux_mito_50", "flux_genome_398.mat",
		"leukemia_8", "riboflavin_18", "correlated_20", "index_tracking_12", "tall_70", "banded_8",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			known, _ := strconv.Atoi(strings.TrimSuffix(name[strings.LastIndex(name, "_")+1:], ".mat"))
			if r := mustSolve(t, hardProblem(t, name), core.Options{}); r.Count > known {
				t.Errorf("%d nonzeros, want at most %d", r.Count, known)
			}
		})
	}
}

func TestAutoIsNoDenserThanACheapMethod(t *testing.T) {
	skipIfShort(t)
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			p := f.draw(t, rand.New(rand.NewPCG(3, 0)))
			// With next to no effort, that must hold by construction.
			for effort, rivals := range map[float64][]core.Method{1e-9: {core.L1, core.CWB}, 0.3: {core.RA, core.Arctan}} {
				auto := mustSolve(t, p, core.Options{Effort: effort})
				for _, method := range rivals {
					if r := mustSolve(t, p, core.Options{Method: method}); r.Count < auto.Count {
						t.Errorf("%s has %d nonzeros, and auto %d at an effort of %g", method, r.Count, auto.Count, effort)
					}
				}
			}
		})
	}
}

func TestAutoFindsSpikesUnderAWideWavelet(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(3) {
		r := rand.New(rand.NewPCG(seed, 5))
		if found := mustSolve(t, planted(ricker(150, 7), 0, spikes(r, 150, 13, 0.3, 3)), core.Options{Iterations: 1}); found.Count > 13 {
			t.Errorf("seed %d: %d nonzeros for 13 spikes", seed, found.Count)
		}
	}
}

func boxed(p core.Problem, limit float64) core.Problem {
	p.Lower, p.Upper = []float64{-limit}, []float64{limit}
	return p
}

// Trying every support would take from 10¹⁵ to 10⁸⁹ nodes.
func TestExactProvesWithinFewNodes(t *testing.T) {
	skipIfShort(t)
	r := rand.New(rand.NewPCG(4, 4))
	banded := hardProblem(t, "banded_8")
	for name, c := range map[string]struct {
		p     core.Problem
		count int
	}{
		"150 of 300":  {noisy(r, planted(correlated(r, 1000, 300, 0), 0, spikes(r, 300, 150, 1, 2)), 100), 150},
		"tall_70":     {hardProblem(t, "tall_70"), 70},
		"7 in a box":  {boxed(noisy(r, planted(correlated(r, 500, 1000, 0.8), 0, spikes(r, 1000, 7, 1, 1)), 6), 1.5), 7},
		"5 of 5000":   {boxed(noisy(r, planted(correlated(r, 500, 5000, 0), 0, spikes(r, 5000, 5, 1, 1)), 6), 1.5), 5},
		"banded, box": {boxed(banded, 1.5*floats.Norm(mustSolve(t, banded, core.Options{}).X, math.Inf(1))), 8},
	} {
		if found := mustSolve(t, c.p, core.Options{Method: core.Exact, MaxNodes: 50_000}); !found.Proven || found.Count != c.count {
			t.Errorf("%s: %d nonzeros and a bound of %d, want %d", name, found.Count, found.LowerBound, c.count)
		}
	}
}

func TestExactShowsItsProgress(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	var bounds []int
	found := mustSolve(t, noisy(r, planted(correlated(r, 25, 50, 0.5), 0, spikes(r, 50, 6, 1, 2)), 100), core.Options{
		Method: core.Exact, Effort: 1e-9, Proving: func(step core.Iteration) {
			if bounds = append(bounds, step.LowerBound); step.Count <= step.LowerBound {
				t.Errorf("a count of %d with a bound of %d", step.Count, step.LowerBound)
			}
		},
	})
	if last := found.Iterations[len(found.Iterations)-1]; !found.Proven || last.Count != found.Count || last.LowerBound != found.Count {
		t.Errorf("the trace ends with %+v", last)
	}
	if !slices.IsSorted(bounds) || len(slices.Compact(bounds)) < 3 {
		t.Errorf("showed the bounds %v", bounds)
	}
}

// BenchmarkLeaveOut gives the table of docs/search.md: the nonzeros of Auto on ten problems of each
// family, in all, without each strategy. The strategies were tuned on other seeds.
func BenchmarkLeaveOut(b *testing.B) {
	for _, strategy := range append([]string{"nothing"}, core.Strategies()...) {
		b.Run(strategy, func(b *testing.B) {
			defer core.LeaveOut(strategy)()
			for b.Loop() {
				for _, f := range families {
					total := 0
					for trial := range uint64(10) {
						total += mustSolve(b, f.draw(b, rand.New(rand.NewPCG(100, trial))), core.Options{}).Count
					}
					b.ReportMetric(float64(total), f.name)
				}
			}
		})
	}
}
