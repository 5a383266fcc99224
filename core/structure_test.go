package core_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// structured draws a small problem with an orthonormal basis, or a step function.
func structured(t *rapid.T) core.Problem {
	coin := func(name string) bool { return rapid.Bool().Draw(t, name) }
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 3))
	n := 2 + rng.IntN(8)
	p := core.Problem{
		Basis:   rapid.SampledFrom([]core.Basis{core.Steps, core.Steps, core.DCT, core.Haar, core.Fourier, "db2"}).Draw(t, "basis"),
		Samples: rng.Perm(n), Shape: []int{n}, Intercept: coin("intercept"), ConstrainCoefficients: true,
	}
	if p.Basis == core.Steps {
		p.Samples = p.Samples[:n-rng.IntN(n-1)]
	}
	sigma := coin("sigma")
	for _, i := range p.Samples {
		if p.Y = append(p.Y, rng.NormFloat64()+float64(i)/2); sigma {
			p.Sigma = append(p.Sigma, 2+float64(rng.IntN(2))*map[core.Basis]float64{core.Steps: 1}[p.Basis])
		}
	}
	if coin("keep") {
		p.Keep = []int{0}
	}
	if p.Basis != core.Fourier && coin("signed") {
		if p.Lower = repeat(0, n); coin("free start") {
			p.Lower[0] = math.Inf(-1)
		}
	}
	return p
}

// Doubling A and y hides the structure and changes nothing else, so the tree can check what the structure gives.
func TestStructureAgreesWithTheTree(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		p := structured(t)
		n := p.Shape[0]
		hidden := p
		hidden.A = fill(n, n, func(i, j int) float64 { return map[bool]float64{true: 2}[i == j] })
		hidden.Y = floats.ScaleTo(make([]float64, len(p.Y)), 2, p.Y)

		o := core.Options{Backend: purego.New(), Method: core.Exact}
		want, err := core.Frontier(t.Context(), hidden, o)
		if err != nil {
			t.Fatal(err)
		}
		got, err := core.Frontier(t.Context(), p, core.Options{Backend: purego.New(), Effort: 1e-9})
		// db2 stays orthogonal beside an intercept only in special cases; otherwise it is left to the search.
		outright := p.Basis != "db2" || !p.Intercept
		if err != nil || outright && len(got) != len(want) {
			t.Fatal(err, len(got), len(want))
		}
		for k, r := range got {
			if outright && (!r.Proven || r.Count != want[k].Count || !near(r.Residual, want[k].Residual/2) || r.ResidualBound > want[k].Residual/2*(1+1e-9)) {
				t.Fatalf("count %d: residual %g ≥ %g, proven %t; want count %d and %g", r.Count, r.Residual, r.ResidualBound, r.Proven, want[k].Count, want[k].Residual/2)
			}
		}
		row := rapid.SampledFrom(want).Draw(t, "row")
		p.Eps, hidden.Eps = (row.Residual/2+1e-6)*1.001, (row.Residual+2e-6)*1.001
		a, errA := core.Solve(t.Context(), p, core.Options{Backend: purego.New()})
		b, errB := core.Solve(t.Context(), hidden, o)
		if errA != nil || errB != nil || a.Count != b.Count || outright && !a.Proven || !near(a.Residual, b.Residual/2) {
			t.Fatalf("%v, %v: %+v, want %+v", errA, errB, a, b)
		}
	})
}

func TestLongSignalsAreProvenWithoutASolver(t *testing.T) {
	const n = 20011
	tones, stairs := make([]float64, n), make([]float64, n)
	rng := rand.New(rand.NewPCG(1, 2))
	var entries []sparse.Entry
	for i := range n {
		noise := 0.01 * rng.NormFloat64()
		tones[i] = math.Cos(float64(2*i+1)*70*math.Pi/(2*n)) + math.Cos(float64(2*i+1)*9000*math.Pi/(2*n)) + noise
		if stairs[i] = 5 + float64(i/7000) + noise; i > 0 {
			entries = append(entries, sparse.Entry{Row: i - 1, Col: i - 1, Value: 1}, sparse.Entry{Row: i - 1, Col: i, Value: -1})
		}
	}
	falls, _ := sparse.New(n-1, n, entries)
	for name, c := range map[string]struct {
		core.Problem
		support []int
	}{
		"tones":    {core.Problem{Y: tones, Basis: core.DCT}, []int{70, 9000}},
		"steps":    {core.Problem{Y: stairs, Basis: core.Steps}, []int{0, 7000, 14000}},
		"monotone": {core.Problem{Y: stairs, Basis: core.Steps, Intercept: true, B: falls, RHS: make([]float64, n-1)}, []int{7000, 14000}},
	} {
		c.Eps = 0.0102 * math.Sqrt(n)
		if r := solve(t, c.Problem, core.Options{}); !r.Proven || !slices.Equal(r.Support, c.support) || len(r.Iterations) != 1 {
			t.Errorf("%s: %s with the support %v, proven %t, in %d steps", name, r.Status, r.Support, r.Proven, len(r.Iterations))
		}
		c.Eps, c.MaxNonzeros = 0, len(c.support)
		if r := solve(t, c.Problem, core.Options{}); !r.Proven || !slices.Equal(r.Support, c.support) {
			t.Errorf("%s within a budget: %s with the support %v, proven %t", name, r.Status, r.Support, r.Proven)
		}
	}
	rising := core.Problem{Y: stairs, Basis: core.Steps, B: falls, RHS: make([]float64, n-1), Eps: 0.5}
	r := solve(t, rising, core.Options{})
	if rising.Eps = r.MinEps; r.Status != core.Infeasible || solve(t, rising, core.Options{}).Status != core.Solved {
		t.Errorf("below the noise: %s (%s)", r.Status, r.Message)
	}
}
