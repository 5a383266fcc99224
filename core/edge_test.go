package core_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// awkward is a problem that has a point with atMost nonzeros which the methods should match.
type awkward struct {
	core.Problem
	atMost int
}

func awkwardProblems() map[string]awkward {
	three := map[int]float64{2: 1.5, 7: -1, 11: 2}
	positive := map[int]float64{2: 1.5, 7: 1, 11: 2}
	base := func() *mat.Dense { return gaussian(1, 16, 30) }
	with := func(p core.Problem, change func(p *core.Problem)) awkward {
		change(&p)
		return awkward{p, 3}
	}
	rng := rand.New(rand.NewPCG(3, 0))
	odd, dependent, paired := base(), base(), gaussian(5, 2, 30)
	odd.SetCol(0, make([]float64, 16))
	odd.SetCol(1, mat.Col(nil, 2, odd))
	odd.SetCol(3, floats.ScaleTo(make([]float64, 16), -2, mat.Col(nil, 7, odd)))
	dependent.SetRow(0, make([]float64, 30))
	dependent.SetRow(1, dependent.RawRowView(2))
	dependent.SetRow(3, floats.AddTo(make([]float64, 30), dependent.RawRowView(4), dependent.RawRowView(5)))
	paired.SetRow(1, floats.ScaleTo(make([]float64, 30), -3, paired.RawRowView(0)))
	pattern := fill(18, 30, func(int, int) float64 { return float64(rng.IntN(2)) })
	blur := fill(40, 40, func(i, j int) float64 { return math.Exp(-float64((i-j)*(i-j)) / 8) })
	polynomial := fill(40, 12, func(i, j int) float64 { return math.Pow(float64(i)/4, float64(j)) })
	scaled := func(a, x float64) awkward {
		m := base()
		m.Scale(a, m)
		return awkward{planted(m, 1e-4*a*x, map[int]float64{2: 1.5 * x, 7: -x, 11: 2 * x}), 3}
	}

	return map[string]awkward{
		"noiseless":             {planted(base(), 0, three), 3},
		"tiny eps":              {planted(base(), 1e-11, three), 3},
		"tall":                  {planted(gaussian(2, 40, 12), 1e-3, three), 3},
		"tall, noiseless":       {planted(gaussian(2, 40, 12), 0, three), 3},
		"one row":               {planted(gaussian(2, 1, 12), 0, three), 1},
		"one column":            {planted(gaussian(2, 5, 1), 0.01, map[int]float64{0: 3}), 1},
		"twin and zero columns": {planted(odd, 1e-4, three), 3},
		"dependent rows":        {planted(dependent, 0, three), 3},
		"0/1 pattern":           {planted(pattern, 0, map[int]float64{2: 1, 7: 1, 11: 1}), 3},
		"blur":                  {planted(blur, 1e-3, map[int]float64{8: 1, 19: 2, 31: 1}), 3},
		"blur, noiseless":       {planted(blur, 0, map[int]float64{8: 1, 19: 2, 31: 1}), 3},
		"polynomial":            {planted(polynomial, 1e-2, map[int]float64{0: 5, 3: -1}), 2},
		"A times 1e9":           scaled(1e9, 1),
		"A times 1e-9":          scaled(1e-9, 1),
		"x times 1e9":           scaled(1, 1e9),
		"x times 1e-9":          scaled(1, 1e-9),
		"infinite bounds": with(planted(base(), 1e-4, three), func(p *core.Problem) {
			p.B, p.RHS = gaussian(4, 3, 30), []float64{math.Inf(1), 50, math.Inf(1)}
			p.Lower, p.Upper = []float64{math.Inf(-1)}, []float64{math.Inf(1)}
		}),
		"huge bounds": with(planted(base(), 1e-4, three), func(p *core.Problem) {
			p.B, p.RHS = gaussian(4, 3, 30), []float64{1e20, 50, math.MaxFloat64}
			p.Lower, p.Upper = []float64{-1e9}, []float64{1e30}
		}),
		"redundant bounds": with(planted(base(), 1e-4, positive), func(p *core.Problem) {
			p.B = fill(61, 30, func(i, j int) float64 { return -float64((1 + i/30) * btoi(i%30 == j && i < 60)) })
			p.RHS, p.Lower = make([]float64, 61), []float64{-1}
		}),
		"paired rows": with(planted(base(), 1e-4, three), func(p *core.Problem) {
			p.B, p.RHS = paired, planted(paired, 0, three).Y
		}),
		"hidden equality": with(planted(base(), 1e-4, three), func(p *core.Problem) {
			b := gaussian(6, 3, 30) // the rows sum to zero, so each holds with equality
			b.Apply(func(i, j int, v float64) float64 { return []float64{v, v, -b.At(0, j) - b.At(1, j)}[i] }, b)
			p.B, p.RHS = b, planted(b, 0, three).Y
		}),
		"fixed entry": with(planted(base(), 1e-4, three), func(p *core.Problem) {
			p.Lower, p.Upper = repeat(-5, 30), repeat(5, 30)
			p.Lower[2], p.Upper[2], p.Lower[11] = 1.5, 1.5, 1
		}),
		"zero y": with(core.Problem{A: gaussian(7, 2, 8), Y: make([]float64, 2)}, func(p *core.Problem) {
			p.Aeq, p.Beq = mat.NewDense(1, 8, repeat(1, 8)), []float64{1}
		}),
		"zero A": {core.Problem{
			A: mat.NewDense(2, 8, nil), Y: []float64{1, 0}, Eps: 2, B: gaussian(8, 2, 8), RHS: []float64{-1, -1},
		}, 1},
	}
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

func TestAwkwardProblems(t *testing.T) {
	for name, p := range awkwardProblems() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			eachBackend(t, func(t *testing.T, backend conic.Backend) {
				for _, method := range core.Methods() {
					r := mustSolve(t, p.Problem, core.Options{Backend: backend, Method: method})
					if r.NNZ > p.atMost || len(r.Warnings) > 0 {
						t.Errorf("%s: %d nonzeros, want at most %d; warnings %q", method, r.NNZ, p.atMost, r.Warnings)
					}
					raw := mustSolve(t, p.Problem, core.Options{Backend: backend, Method: method, Raw: true})
					if _, err := json.Marshal([]*core.Result{r, raw}); err != nil {
						t.Errorf("%s: %v", method, err)
					}
				}
			})
		})
	}
}

func TestZeroInT(t *testing.T) {
	p := core.Problem{A: gaussian(1, 3, 5), Y: []float64{3, 0, 4}, Eps: 5, B: gaussian(2, 1, 5), RHS: []float64{0}}
	for _, method := range core.Methods() {
		if r := mustSolve(t, p, core.Options{Method: method}); floats.Norm(r.X, 1) != 0 || r.NNZ != 0 || !r.Proven {
			t.Errorf("%s: x = %v, proven %v", method, r.X, r.Proven)
		}
	}
}

func TestZeroWeights(t *testing.T) {
	p := planted(gaussian(1, 10, 20), 1e-3, map[int]float64{1: 1, 2: -2, 3: 1, 4: 3, 5: 1, 6: -1, 15: 2})
	some := repeat(1, 20)
	clear(some[:7])
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		r := mustSolve(t, p, core.Options{Backend: backend, Method: core.L1, Raw: true, Weights: some})
		if got := floats.Norm(r.X[7:], 1); got > 2 {
			t.Errorf("the objective is %g, but the planted point has 2", got)
		}
		for _, method := range []core.Method{core.L1, core.CWB, core.DRA5} {
			for _, raw := range []bool{true, false} {
				mustSolve(t, p, core.Options{Backend: backend, Method: method, Raw: raw, Weights: make([]float64, 20)})
			}
		}
	})
}

func TestFarBoundThatBinds(t *testing.T) {
	// The columns are nearly parallel, so x is 10⁴ times the size of y.
	p := core.Problem{A: mat.NewDense(2, 2, []float64{1, 1, 0, 1e-4}), Y: []float64{0, 1}, Eps: 0.1, Lower: []float64{-5000}}
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		if r := solve(t, p, core.Options{Backend: backend, Method: core.CWB}); r.Status != core.Infeasible || math.Abs(r.MinEps-0.5) > 1e-4 {
			t.Errorf("status %s, smallest eps %g; want infeasible and 0.5", r.Status, r.MinEps)
		}
	})
}

func TestEmptyT(t *testing.T) {
	tall := core.Problem{A: gaussian(1, 12, 4), Y: gaussian(2, 1, 12).RawRowView(0)}
	var fit mat.VecDense
	if err := fit.SolveVec(tall.A, mat.NewVecDense(12, tall.Y)); err != nil {
		t.Fatal(err)
	}
	identity := mat.NewDiagDense(3, repeat(1, 3))
	for name, c := range map[string]struct {
		core.Problem
		minEps float64
	}{
		"tall":        {tall, floats.Distance(times(tall.A, fit.RawVector().Data), tall.Y, 2)},
		"zero A":      {core.Problem{A: mat.NewDense(2, 3, nil), Y: []float64{3, 4}, Eps: 1}, 5},
		"signs":       {core.Problem{A: identity, Y: []float64{-3, 1, -4}, Eps: 4.9, Lower: []float64{0}}, 5},
		"half-space":  {core.Problem{A: identity, Y: []float64{2, 2, 1}, B: mat.NewDense(1, 3, []float64{2, 2, 1}), RHS: []float64{0}}, 3},
		"crossed":     {core.Problem{A: identity, Y: repeat(1, 3), Eps: 9, Lower: []float64{2}, Upper: []float64{1}}, 0},
		"zero row":    {core.Problem{A: identity, Y: repeat(1, 3), Eps: 9, B: mat.NewDense(1, 3, nil), RHS: []float64{-1}}, 0},
		"three-sided": {core.Problem{A: identity, Y: repeat(1, 3), Lower: []float64{0}, B: mat.NewDense(1, 3, repeat(1, 3)), RHS: []float64{-1}}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			eachBackend(t, func(t *testing.T, backend conic.Backend) {
				for _, method := range core.Methods() {
					o := core.Options{Backend: backend, Method: method, Raw: method == core.DRA4}
					r := solve(t, c.Problem, o)
					if r.Status != core.Infeasible || r.X != nil || math.Abs(r.MinEps-c.minEps) > 1e-5*c.minEps {
						t.Fatalf("%s: status %s (%s), smallest eps %g; want infeasible and %g", method, r.Status, r.Message, r.MinEps, c.minEps)
					}
					if p := c.Problem; r.MinEps > 0 {
						p.Eps = r.MinEps
						mustSolve(t, p, o)
					}
				}
			})
		})
	}
}

func TestSupportDoesNotDependOnUnits(t *testing.T) {
	p, _ := generate(t, experiment.Spec{M: 20, N: 50, L: 6, K: 9, Eps: 0.05}, 4)
	rescale := func(m mat.Matrix, by float64) mat.Matrix {
		rows, cols := m.Dims()
		return fill(rows, cols, func(i, j int) float64 { return by * m.At(i, j) * math.Pow(10, float64(j%19-9)) })
	}
	q := core.Problem{
		A: rescale(p.A, 1e7), Y: floats.ScaleTo(make([]float64, 20), 1e7, p.Y), Eps: 1e7 * p.Eps,
		B: rescale(p.B, 1e-3), RHS: floats.ScaleTo(make([]float64, 6), 1e-3, p.RHS),
	}
	for _, method := range paperMethods {
		want, got := mustSolve(t, p, core.Options{Method: method}), mustSolve(t, q, core.Options{Method: method})
		if !slices.Equal(got.Support, want.Support) {
			t.Errorf("%s: support %v, want %v", method, got.Support, want.Support)
		}
	}
}

func toSparse(t rapid.TB, m mat.Matrix) *sparse.Matrix {
	rows, cols := m.Dims()
	var entries []sparse.Entry
	for k := range rows * cols {
		if v := m.At(k/cols, k%cols); v != 0 {
			entries = append(entries, sparse.Entry{Row: k / cols, Col: k % cols, Value: v})
		}
	}
	s, err := sparse.New(rows, cols, entries)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestMatrixTypesAgree(t *testing.T) {
	thin := func(seed uint64, rows int) *mat.Dense {
		m := gaussian(seed, rows, 60)
		m.Apply(func(_, _ int, v float64) float64 { return v * float64(btoi(math.Abs(v) > 1.2)) }, m)
		return m
	}
	a, b := thin(1, 25), thin(2, 8)
	p := planted(a, 1e-3, map[int]float64{3: 1, 20: -2, 41: 1, 55: 0.5})
	p.B, p.RHS = b, repeat(0.5, 8)
	want := mustSolve(t, p, core.Options{Method: core.DRA5, Raw: true})

	var padded mat.Dense
	padded.Augment(a, a)
	for name, q := range map[string][2]mat.Matrix{
		"sparse":            {toSparse(t, a), toSparse(t, b)},
		"sparse A":          {toSparse(t, a), b},
		"sparse transposed": {toSparse(t, a.T()).T(), toSparse(t, b.T()).T()},
		"column-major":      {mat.DenseCopyOf(a.T()).T(), b},
		"strided":           {padded.Slice(0, 25, 60, 120), b},
		"opaque":            {struct{ mat.Matrix }{a}, struct{ mat.Matrix }{b}},
	} {
		p.A, p.B = q[0], q[1]
		_, isSparse := p.A.(*sparse.Matrix)
		var programs, dense int
		got := mustSolve(t, p, core.Options{Method: core.DRA5, Raw: true, Export: func(_ string, program *conic.Program) error {
			programs, dense = programs+1, dense+btoi(program.Dense != nil)
			return nil
		}})
		if programs == 0 || isSparse && dense > 0 {
			t.Errorf("%s: %d of %d programs have a dense block", name, dense, programs)
		}
		assertClose(t, name, got.X, want.X, 1e-5)
	}
}

// Small integer data make ties, dependence and empty interiors the rule.
func TestPlantedPointIsNeverMissed(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		testkit.Property(t, func(rt *rapid.T) {
			n := rapid.IntRange(1, 7).Draw(rt, "n")
			draw := func(name string, count int) []float64 {
				entry := rapid.Map(rapid.IntRange(-2, 2), func(v int) float64 { return float64(v) })
				return rapid.SliceOfN(entry, count, count).Draw(rt, name)
			}
			m, l, x := rapid.IntRange(1, 6).Draw(rt, "m"), rapid.IntRange(1, 4).Draw(rt, "l"), draw("x", n)
			p := core.Problem{A: mat.NewDense(m, n, draw("A", m*n)), B: mat.NewDense(l, n, draw("B", l*n))}
			p.Y, p.RHS = times(p.A, x), times(p.B, x)
			for i, slack := range draw("slack", l) {
				p.RHS[i] += max(slack, 0)
			}
			p.Eps = rapid.SampledFrom([]float64{0, 1e-4, 0.5}).Draw(rt, "eps")
			o := core.Options{Backend: backend, Method: rapid.SampledFrom(core.Methods()).Draw(rt, "method")}
			r, err := core.Solve(t.Context(), p, o)
			if err != nil || r.Status != core.Solved {
				rt.Fatalf("%+v, %v", r, err)
			}
			if residual := floats.Distance(times(p.A, r.X), p.Y, 2); residual > p.Eps*(1+1e-6)+1e-7 || violation(p, r.X) > 1e-7 {
				rt.Fatalf("x = %v is outside T", r.X)
			}
		})
	})
}
