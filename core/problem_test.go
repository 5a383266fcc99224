package core_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
)

func solveAsGiven(t *testing.T, p core.Problem, wantSupport ...int) *core.Result {
	t.Helper()
	r := solve(t, p, core.Options{})
	if r.Status != core.Solved || !slices.Equal(r.Support, wantSupport) {
		t.Fatalf("status %s (%s), support %v; want %v", r.Status, r.Message, r.Support, wantSupport)
	}
	return r
}

func TestInterceptIsFree(t *testing.T) {
	a := gaussian(1, 15, 20)
	a.SetCol(0, repeat(0.1, 15)) // the intercept's twin must not be used
	p := planted(a, 1e-6, map[int]float64{4: 2, 9: -1})
	floats.AddConst(150, p.Y)
	p.Intercept = true
	for _, p.Sigma = range [][]float64{nil, floats.Span(make([]float64, 15), 1, 9)} {
		assertClose(t, "the intercept", []float64{solveAsGiven(t, p, 4, 9).Intercept}, []float64{150}, 1e-10)
	}
}

func TestSigmaDiscountsNoisyMeasurements(t *testing.T) {
	p := planted(gaussian(1, 15, 20), core.NoiseEps(1, 15), map[int]float64{4: 2, 9: -1})
	p.Sigma = repeat(0.01, 15)
	p.Y[3], p.Sigma[3] = p.Y[3]+40, 20
	assertClose(t, "the residual", []float64{solveAsGiven(t, p, 4, 9).Residual}, []float64{2}, 1e-4)
}

func TestNoiseEpsCoversMostNoise(t *testing.T) {
	rng, covered := rand.New(rand.NewPCG(1, 0)), 0
	for eps, trial := core.NoiseEps(3, 7), 0; trial < 10000; trial++ {
		var norm float64
		for range 7 {
			norm = math.Hypot(norm, 3*rng.NormFloat64())
		}
		covered += btoi(norm <= eps)
	}
	if covered < 9430 || covered > 9570 {
		t.Errorf("%d of 10000 are covered, want 9500", covered)
	}
}

func TestBases(t *testing.T) {
	const n = 32
	for basis, c := range map[core.Basis]struct {
		at      func(i int) float64
		support []int
	}{
		core.DCT:   {func(i int) float64 { return 1 + math.Cos(5*math.Pi*(float64(i)+0.5)/n) }, []int{0, 5}},
		core.Haar:  {func(i int) float64 { return float64(btoi(i < 8)) }, []int{0, 1, 2}},
		core.Steps: {func(i int) float64 { return float64(2*btoi(i >= 7) - btoi(i >= 20)) }, []int{7, 20}},
	} {
		signal := fill(1, n, func(_, i int) float64 { return c.at(i) }).RawRowView(0)
		a := gaussian(1, 20, n)
		for _, p := range []core.Problem{{Y: signal}, {A: a, Y: times(a, signal)}} {
			p.Basis, p.Lower = basis, []float64{0}
			assertClose(t, string(basis), solveAsGiven(t, p, c.support...).Signal, signal, 1e-9)
		}
	}
}

func TestConstraintsOnSignalOrCoefficients(t *testing.T) {
	p := core.Problem{Y: []float64{1, 1, 3, 3, 2, 2}, Eps: 0.1, Basis: core.Steps, Lower: []float64{0}}
	solveAsGiven(t, p, 0, 2, 4)
	p.ConstrainCoefficients = true // the signal may only rise
	if r := solve(t, p, core.Options{}); r.Status != core.Infeasible || math.Abs(r.MinEps-1) > 1e-5 {
		t.Errorf("status %s, smallest eps %g; want infeasible and 1", r.Status, r.MinEps)
	}
}

func TestTradeoff(t *testing.T) {
	// With A the identity, the sparsest point keeps the largest entries of y.
	y := []float64{8, -4, 2, 1, 0.5, -0.25}
	p := core.Problem{A: mat.NewDiagDense(6, repeat(1, 6)), Y: y}
	results, err := core.Tradeoff(t.Context(), p, core.Options{Backend: purego.New()}, nil)
	if err != nil || len(results) != 12 {
		t.Fatalf("%d results, %v", len(results), err)
	}
	for _, r := range results {
		want := 0
		for floats.Norm(y[want:], 2) > r.Eps {
			want++
		}
		if r.NNZ != want {
			t.Errorf("%d nonzeros at eps %g, want %d", r.NNZ, r.Eps, want)
		}
	}
	if results[0].NNZ != 1 || results[11].NNZ != 6 {
		t.Errorf("the range covers %d to %d nonzeros, want 1 to 6", results[0].NNZ, results[11].NNZ)
	}
}
