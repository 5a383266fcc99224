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
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// paperMethods leaves out Auto and Exact.
var paperMethods = core.Methods()[2:]

// eachBackend runs a test with and without the active-set path.
func eachBackend(t *testing.T, test func(t *testing.T, backend conic.Backend)) {
	for _, backend := range []conic.Backend{purego.New(), purego.NewIPM()} {
		t.Run(backend.Info().Name, func(t *testing.T) { test(t, backend) })
	}
}

func solve(t testing.TB, p core.Problem, o core.Options) *core.Result {
	t.Helper()
	if o.Backend == nil {
		o.Backend = purego.New()
	}
	r, err := core.Solve(t.Context(), p, o)
	if err != nil {
		t.Fatalf("%s: %v", o.Method, err)
	}
	return r
}

// mustSolve also checks, by arithmetic of its own, that the answer is in T.
func mustSolve(t testing.TB, p core.Problem, o core.Options) *core.Result {
	t.Helper()
	r := solve(t, p, o)
	assertInT(t, p, r)
	return r
}

func assertInT(t testing.TB, p core.Problem, r *core.Result) {
	t.Helper()
	if r.Status != core.Solved {
		t.Fatalf("%s: status %s: %s", r.Method, r.Status, r.Message)
	}
	size := floats.Norm(p.Y, 2)
	if size == 0 { // the terms of Ax must cancel
		size = mat.Norm(p.A, 2) * floats.Norm(r.X, 2)
	}
	if residual := floats.Distance(times(p.A, r.X), p.Y, 2); !(residual <= max(p.Eps*(1+1e-6), 1e-9*size)) {
		t.Fatalf("%s: residual %g exceeds eps %g", r.Method, residual, p.Eps)
	}
	if v := violation(p, r.X); !(v <= 1e-8*(1+floats.Norm(r.X, 2))) {
		t.Fatalf("%s: a constraint is broken by %g", r.Method, v)
	}
}

func violation(p core.Problem, x []float64) (worst float64) {
	for i, v := range times(p.B, x) {
		worst = max(worst, v-p.RHS[i])
	}
	for i, v := range times(p.Aeq, x) {
		worst = max(worst, math.Abs(v-p.Beq[i]))
	}
	for j, v := range x {
		if p.Lower != nil {
			worst = max(worst, p.Lower[j%len(p.Lower)]-v)
		}
		if p.Upper != nil {
			worst = max(worst, v-p.Upper[j%len(p.Upper)])
		}
	}
	return worst
}

func times(m mat.Matrix, x []float64) []float64 {
	if m == nil {
		return nil
	}
	var y mat.VecDense
	y.MulVec(m, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func generate(t testing.TB, spec experiment.Spec, trial int) (core.Problem, []float64) {
	t.Helper()
	p, signal, err := spec.Generate(1, trial)
	if err != nil {
		t.Fatal(err)
	}
	return p, signal
}

func fill(rows, cols int, entry func(i, j int) float64) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, m)
	return m
}

func gaussian(seed uint64, rows, cols int) *mat.Dense {
	rng := rand.New(rand.NewPCG(seed, 0))
	return fill(rows, cols, func(int, int) float64 { return rng.NormFloat64() })
}

// planted returns the problem whose y is A times the vector with the given nonzeros.
func planted(a mat.Matrix, eps float64, nonzeros map[int]float64) core.Problem {
	_, n := a.Dims()
	x := make([]float64, n)
	for j, v := range nonzeros {
		x[j] = v
	}
	return core.Problem{A: a, Y: times(a, x), Eps: eps}
}

func repeat(v float64, n int) []float64 { return slices.Repeat([]float64{v}, n) }

// assertClose compares in the largest entry, relative to want's.
func assertClose(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d entries, want %d", what, len(got), len(want))
	}
	if d := floats.Distance(got, want, math.Inf(1)); !(d <= tolerance*floats.Norm(want, math.Inf(1))) {
		t.Errorf("%s is off by %.3g, against a size of %.3g", what, d, floats.Norm(want, math.Inf(1)))
	}
}
