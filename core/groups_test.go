package core_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/relax"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// directOnly is purego without its cone solver, to show that a solve needs no cone program.
type directOnly struct {
	conic.Backend
	relax.Direct
}

func (directOnly) Open(context.Context, *conic.Program) (conic.Session, error) {
	return nil, errors.New("a cone program was opened")
}

func withoutPrograms() conic.Backend { return directOnly{purego.New(), purego.New().(relax.Direct)} }

// grouped draws a feasible problem of any shape that has groups, with any of the constraints.
func grouped(t *rapid.T) core.Problem {
	coin := func(name string) bool { return rapid.Bool().Draw(t, name) }
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
	spec := experiment.Spec{
		M: 4 + rng.IntN(40), N: 6 * (1 + rng.IntN(12)), K: 1 + rng.IntN(2), Complex: coin("complex"), RelativeEps: true,
		Joint: rapid.IntRange(0, 4).Draw(t, "joint"), GroupSize: rapid.IntRange(1, 3).Draw(t, "size"),
		Eps: rapid.SampledFrom([]float64{0.3, 1e-2, 1e-5, 0}).Draw(t, "eps"),
	}
	if spec.Joint < 2 && !spec.Complex {
		spec.GroupSize = max(spec.GroupSize, 2)
	}
	if !spec.Complex && coin("inequalities") {
		spec.L = 1 + rng.IntN(10)
	}
	p, x, err := spec.Generate(rng.Uint64(), 0)
	if err != nil {
		t.Fatal(err)
	}
	if !spec.Complex && coin("bounds") {
		for row := range slices.Chunk(x, max(p.Joint, 1)) {
			p.Lower, p.Upper = append(p.Lower, min(slices.Min(row), 0)), append(p.Upper, max(slices.Max(row), 0.1))
		}
	}
	if !spec.Complex && p.Joint < 2 && coin("equalities") {
		p.Aeq = gaussian(rng.Uint64(), 2, spec.N)
		p.Beq = times(p.Aeq, x)
	}
	if p.Intercept = coin("intercept"); coin("keep") {
		p.Keep = []int{rng.IntN(spec.N)}
	}
	return p
}

func TestTheGroupSolverAgreesWithTheConeProgram(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		p := grouped(t)
		o := core.Options{Backend: withoutPrograms(), Method: rapid.SampledFrom([]core.Method{core.L1, core.CWB}).Draw(t, "method"), Raw: rapid.Bool().Draw(t, "raw")}
		if p.Joint < 2 && p.Eps == 0 { // with one copy of A, a degenerate optimum may be left to the cone program
			o.Backend = purego.New()
		}
		got, err := core.Solve(t.Context(), p, o)
		if err != nil || got.Status != core.Solved {
			t.Fatal(err, got)
		}
		o.Backend = purego.NewIPM()
		want, err := core.Solve(t.Context(), p, o)
		if err != nil || want.Status != core.Solved {
			t.Fatal(err, want)
		}
		if a, b := got.Iterations[0].Objective, want.Iterations[0].Objective; math.Abs(a-b) > 1e-6*(1+b) {
			t.Fatalf("the optimum is %.9g, but the cone program's is %.9g", a, b)
		}
		if !o.Raw && !slices.Equal(got.Support, want.Support) {
			t.Fatalf("the support is %v, but the cone program's is %v", got.Support, want.Support)
		}
	})
}

// With groups the dual is: maximise λ3ᵀy − λ1·eps − λ2ᵀb, with ‖(Aᵀλ3 − Bᵀλ2)_g‖ + λ6_g = w_g and λ6 ≥ 0.
func TestGroupDuality(t *testing.T) {
	const size = 3
	p, _ := generate(t, experiment.Spec{M: 20, N: 60, L: 8, K: 3, Eps: 0.1, GroupSize: size}, 2)
	p.Keep = []int{4}
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		for _, method := range paperMethods {
			r := mustSolve(t, p, core.Options{Backend: backend, Method: method, Raw: true, Iterations: 2})
			d, primal := r.Dual, 0.0
			slopes := times(p.A.T(), d.Lambda3)
			floats.Sub(slopes, times(p.B.T(), d.Lambda2))
			tolerance := 1e-6 * slices.Max(d.Weights)
			for g, lambda6 := range d.Lambda6 {
				w, norm, pull := d.Weights[size*g], floats.Norm(r.X[size*g:][:size], 2), floats.Norm(slopes[size*g:][:size], 2)
				if primal += w * norm; math.Abs(pull+lambda6-w) > tolerance || lambda6 < 0 || lambda6*norm > tolerance || (g == 1) != (w == 0) {
					t.Errorf("%s: group %d has the norm %g, the slope %g, λ6 = %g and w = %g", method, g, norm, pull, lambda6, w)
				}
			}
			dual := floats.Dot(d.Lambda3, p.Y) - p.Eps*floats.Norm(d.Lambda3, 2) - floats.Dot(d.Lambda2, p.RHS)
			if len(d.Lambda6) != 20 || slices.Min(d.Lambda2) < 0 || math.Abs(primal-dual) > 1e-5*primal || math.Abs(d.Objective-dual) > 1e-6*primal {
				t.Errorf("%s: the objective is %.9g, the dual's %.9g, and it is reported as %.9g", method, primal, dual, d.Objective)
			}
		}
	})
}

func TestGroupsOfOneChangeNothing(t *testing.T) {
	p, _ := generate(t, experiment.Spec{M: 15, N: 30, L: 4, K: 6, Eps: 0.01}, 1)
	q := p
	q.Groups = rand.New(rand.NewPCG(1, 1)).Perm(30)
	for _, method := range core.Methods() {
		o := core.Options{Method: method, Iterations: 2, MaxNodes: 1000}
		want, got := mustSolve(t, p, o), mustSolve(t, q, o)
		if !slices.Equal(got.X, want.X) || !reflect.DeepEqual(got.Dual, want.Dual) || len(got.Groups) != got.NNZ || got.Groups[0] != q.Groups[got.Support[0]] {
			t.Errorf("%s: x = %v in the groups %v, want %v", method, got.X, got.Groups, want.X)
		}
	}
}

// Splitting every column in two halves, each a group, leaves the weights of a dual-density step as they were.
func TestDualDensityWeightsOfGroups(t *testing.T) {
	p, _ := generate(t, experiment.Spec{M: 10, N: 20, K: 4, Eps: 0.01}, 3)
	q := core.Problem{A: fill(10, 40, func(i, j int) float64 { return p.A.At(i, j/2) / math.Sqrt2 }), Y: p.Y, Eps: p.Eps}
	for j := range 40 {
		q.Groups = append(q.Groups, j/2)
	}
	for _, method := range []core.Method{core.DRA1, core.DRA3, core.DRA4, core.DRA5, core.DRA6} {
		o := core.Options{Method: method, Raw: true, Iterations: 1, KeepIterates: true}
		want, got := mustSolve(t, p, o).Iterations[1], mustSolve(t, q, o).Iterations[1]
		weights := make([]float64, 20)
		for j := range weights {
			weights[j] = got.Weights[2*j]
		}
		assertClose(t, string(method)+"'s weights", weights, want.Weights, 1e-2)
		assertClose(t, string(method)+"'s optimum", []float64{got.DensityObjective}, []float64{want.DensityObjective}, 1e-4)
	}
}

func TestAnEmptyJointProblemNeedsNoConeProgram(t *testing.T) {
	p := core.Problem{A: gaussian(1, 30, 6), Y: gaussian(2, 30, 4).RawMatrix().Data, Joint: 4, Eps: 1}
	var x, misfit mat.Dense
	y := mat.NewDense(30, 4, p.Y)
	if err := x.Solve(p.A, y); err != nil {
		t.Fatal(err)
	}
	misfit.Mul(p.A, &x)
	misfit.Sub(y, &misfit)
	r := solve(t, p, core.Options{Backend: withoutPrograms()})
	if least := mat.Norm(&misfit, 2); r.Status != core.Infeasible || math.Abs(r.MinEps-least) > 1e-5*least {
		t.Errorf("status %s (%s) and the smallest eps %g, want infeasible and %g", r.Status, r.Message, r.MinEps, least)
	}
}
