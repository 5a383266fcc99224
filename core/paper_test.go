package core_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func exampleOne() core.Problem {
	return core.Problem{
		A: mat.NewDense(3, 4, []float64{1, 0, -2, 5, 0, 1, 4, -9, 1, 0, -2, 5}), Y: []float64{1, -1, 1}, Eps: 0.1,
		B: mat.NewDense(3, 4, []float64{-0.5, 0, 1, -2.5, 0.5, -0.5, -1, 2, -3, -3, -2, 3}), RHS: []float64{-0.5, 1, -1},
	}
}

func TestExampleOne(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		for _, c := range []struct{ weights, want []float64 }{
			{[]float64{1, 100, 1, 100}, []float64{0.5, 0, -0.25, 0}},
			{[]float64{100, 100, 1, 1}, []float64{0, 0, 2, 1}},
			{nil, []float64{4.0 / 9, 0, 0, 1.0 / 9}},
		} {
			r := mustSolve(t, exampleOne(), core.Options{Backend: backend, Method: core.L1, Raw: true, Weights: c.weights})
			assertClose(t, fmt.Sprint("x at w = ", c.weights), r.X, c.want, 1e-6)
		}
		for _, method := range core.Methods() {
			if r := mustSolve(t, exampleOne(), core.Options{Backend: backend, Method: method}); r.NNZ != 2 {
				t.Errorf("%s found %d nonzeros, want 2", method, r.NNZ)
			}
		}
	})
}

// TestDuality checks the reported λ against the paper's D(w), written out anew.
func TestDuality(t *testing.T) {
	p, signal := generate(t, experiment.Spec{M: 15, N: 40, L: 12, K: 7, Eps: 0.3}, 0)
	a, b := p.A.(*mat.Dense), p.B.(*mat.Dense)
	a.Apply(func(_, j int, v float64) float64 { return v * float64(1+j%3) }, a)
	p.Y = times(a, signal)
	// Rows 0 and 1 pair up into an equality, and row 2 is a bound.
	b.SetRow(1, floats.ScaleTo(make([]float64, 40), -3, b.RawRowView(0)))
	b.SetRow(2, append([]float64{-2}, make([]float64, 39)...))
	p.RHS[0] = floats.Dot(b.RawRowView(0), signal)
	p.RHS[1], p.RHS[2] = -3*p.RHS[0], -2*signal[0]-0.05
	p.Aeq = gaussian(2, 1, 40)
	p.Beq, p.Lower, p.Upper = times(p.Aeq, signal), []float64{0.8 * floats.Min(signal)}, []float64{0.8 * floats.Max(signal)}

	var all mat.Dense
	all.Stack(b, p.Aeq)
	limits := slices.Concat(p.RHS, p.Beq, repeat(-p.Lower[0], 40), repeat(p.Upper[0], 40))

	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		for _, method := range []core.Method{core.L1, core.CWB, core.DRA3} {
			r := mustSolve(t, p, core.Options{Backend: backend, Method: method, Raw: true})
			d := r.Dual
			g := times(a.T(), d.Lambda3)
			floats.Sub(g, times(all.T(), d.Lambda2[:13]))
			floats.Add(g, d.Lambda2[13:53])
			floats.Sub(g, d.Lambda2[53:])
			assertClose(t, "λ4 − λ5", floats.SubTo(make([]float64, 40), d.Lambda4, d.Lambda5), g, 1e-6)

			var primal, slackness float64
			for j, w := range d.Weights {
				primal, slackness = primal+w*math.Abs(r.X[j]), slackness+d.Lambda6[j]*math.Abs(r.X[j])
				assertClose(t, "λ4 + λ5 + λ6", []float64{d.Lambda4[j] + d.Lambda5[j] + d.Lambda6[j]}, []float64{w}, 1e-6)
			}
			signed := slices.Concat(d.Lambda2[:12], d.Lambda2[13:], d.Lambda4, d.Lambda5, d.Lambda6)
			if floats.Min(signed) < 0 || floats.Norm(d.Lambda3, 2) > d.Lambda1*(1+1e-12) {
				t.Errorf("%s: λ is outside its cones", method)
			}
			dual := -d.Lambda1*p.Eps - floats.Dot(d.Lambda2, limits) + floats.Dot(d.Lambda3, p.Y)
			assertClose(t, "the dual objective", []float64{dual, d.Objective, primal - d.Gap}, repeat(primal, 3), 1e-6)
			if slackness > 1e-6*primal {
				t.Errorf("%s: |x|ᵀλ6 = %g", method, slackness)
			}
			last := r.Iterations[len(r.Iterations)-1]
			if zeros := 40 - last.NNZ; math.Abs(last.Density*40-float64(zeros)) > 2 {
				t.Errorf("%s: λ6 has density %g, but x has %d zeros", method, last.Density, zeros)
			}
		}
	})
}

// Ψ is increasing, so under a box the centre weights are the box's upper corner.
func TestBoxMethodsAreCWB(t *testing.T) {
	for _, spec := range []experiment.Spec{experiment.N1(17), experiment.N2(22)} {
		p, _ := generate(t, spec, 3)
		for _, raw := range []bool{true, false} {
			o := core.Options{Method: core.CWB, MeritEps: 0.1, Raw: raw, Iterations: 3, KeepIterates: true}
			want := mustSolve(t, p, o)
			for _, o.Method = range []core.Method{core.DRA2, core.DRA4, core.DRA6} {
				o.MeritEps = 0
				got := mustSolve(t, p, o)
				steps := min(len(got.Iterations), len(want.Iterations))
				if steps < 3 {
					t.Errorf("%s and cwb share only %d steps", o.Method, steps)
				}
				for i := range steps {
					g, w := got.Iterations[i], want.Iterations[i]
					if g.Programs < 3 {
						t.Errorf("%s solved %d programs in iteration %d", o.Method, g.Programs, i)
					}
					floats.Scale(w.Weights[0]/g.Weights[0], g.Weights)
					assertClose(t, fmt.Sprint(o.Method, "'s weights ", i), g.Weights, w.Weights, 1e-4)
					assertClose(t, fmt.Sprint(o.Method, "'s iterate ", i), g.X, w.X, 1e-4)
				}
			}
		}
	}
}

func TestDDAIsL1(t *testing.T) {
	p, _ := generate(t, experiment.N2(18), 1)
	want := mustSolve(t, p, core.Options{Method: core.L1, Raw: true})
	for _, method := range []core.Method{core.DDA1, core.DDA2, core.DDA3} {
		var kinds []string
		got := mustSolve(t, p, core.Options{Method: method, Raw: true, Export: func(kind string, _ *conic.Program) error {
			kinds = append(kinds, kind)
			return nil
		}})
		assertClose(t, string(method), got.X, want.X, 1e-5)
		if !slices.Equal(kinds, []string{"density", "centre", "l1"}) {
			t.Errorf("%s solved the programs %v", method, kinds)
		}
	}
}

// With d small, the centre of a budget is w = min(M*, c/|x|), with c set by the budget.
func TestBudgetWeights(t *testing.T) {
	p, _ := generate(t, experiment.N1(17), 2)
	r := mustSolve(t, p, core.Options{Method: core.DRA3, Raw: true, Iterations: 1, Alpha: 1e-7, KeepIterates: true})
	x, weights := r.Iterations[0].X, r.Iterations[1].Weights
	at := func(c float64) (w []float64, spent float64) {
		for _, v := range x {
			w = append(w, min(10, c/math.Abs(v)))
			spent += w[len(w)-1] * math.Abs(v)
		}
		return w, spent
	}
	low, high := 0.0, 10.0
	for range 60 {
		if _, spent := at((low + high) / 2); spent > 10 {
			high = (low + high) / 2
		} else {
			low = (low + high) / 2
		}
	}
	want, _ := at(high)
	assertClose(t, "the weights", weights, want, 2e-3)
}

// At ε = 1e-15, Ψ is n, so each relaxation's optimum is known.
func TestRelaxationOptima(t *testing.T) {
	p, _ := generate(t, experiment.Spec{M: 5, N: 10, K: 2, Eps: 0.01}, 0)
	for _, c := range []struct {
		options core.Options
		want    float64
	}{
		{core.Options{Method: core.DRA2, Alpha: 0.01}, 1 + 0.01*10},
		{core.Options{Method: core.DRA3}, 1e-5 * 10},
		{core.Options{Method: core.DRA6, Penalty: core.J1, Gamma: 0.01}, 0.01 - math.Exp(-10)},
		{core.Options{Method: core.DRA6, Penalty: core.J2}, 1 + math.Log(10.1)},
		{core.Options{Method: core.DRA5, Penalty: core.J3, Sigma1: 2}, 1 - 1/12.0},
		{core.Options{Method: core.DRA6, Penalty: core.J4}, 1 - 1/1.1},
		{core.Options{Method: core.DRA6, Penalty: core.J4, Gamma: 0.5}, 0.5 - 1/1.1},
	} {
		c.options.Raw = true
		steps := mustSolve(t, p, c.options).Iterations
		if len(steps) < 2 {
			t.Errorf("%s traced %d steps, want the start and a reweighting", c.options.Method, len(steps))
		}
		for _, it := range steps {
			assertClose(t, fmt.Sprint(c.options.Method, c.options.Penalty), []float64{it.DensityObjective}, []float64{c.want}, 1e-5)
		}
	}
}

func TestCutsAgreeWithTheCone(t *testing.T) {
	p, _ := generate(t, experiment.Spec{M: 12, N: 30, L: 5, K: 6, Eps: 0.01}, 0)
	for _, method := range []core.Method{core.DRA1, core.DRA3, core.DRA4, core.DRA5, core.DRA6} {
		for _, eps := range []float64{1e-15, 0.3} {
			o := core.Options{Method: method, MeritEps: eps, Alpha: 0.01, Raw: true, Iterations: 1, KeepIterates: true}
			exact := mustSolve(t, p, o)
			o.Cuts = true
			cut := mustSolve(t, p, o)
			if len(cut.Warnings) > 0 {
				t.Errorf("%s at ε = %g: %v", method, eps, cut.Warnings)
			}
			if len(exact.Iterations) != 2 || len(cut.Iterations) != 2 {
				t.Fatalf("%s at ε = %g: %d and %d steps, want 2", method, eps, len(exact.Iterations), len(cut.Iterations))
			}
			for i, want := range exact.Iterations {
				got, what := cut.Iterations[i], fmt.Sprintf("%s at ε = %g, iteration %d: ", method, eps, i)
				assertClose(t, what+"the optimum", []float64{got.DensityObjective}, []float64{want.DensityObjective}, 1e-5)
				// The objective is flat at its optimum, so w is known only to the root of the cuts' error.
				assertClose(t, what+"w", got.Weights, want.Weights, 3e-2)
			}
		}
	}
}

func TestEveryMeritPenaltyAndTieBreak(t *testing.T) {
	p, signal := generate(t, experiment.Spec{M: 14, N: 28, L: 4, K: 2, Eps: 1e-3}, 1)
	p.Y = times(p.A, signal)
	var options []core.Options
	for _, method := range []core.Method{core.RA, core.DRA1, core.DRA4, core.DRA5, core.DRA6} {
		options = append(options, core.Options{Method: method, TieBreak: core.SolverChoice})
		for _, merit := range core.Merits() {
			for _, eps := range []float64{0, 1e-3, 0.2} {
				options = append(options, core.Options{Method: method, Merit: merit, MeritEps: eps})
			}
		}
	}
	for _, penalty := range core.Penalties() {
		for _, merit := range core.Merits() {
			options = append(options, core.Options{Method: core.DRA5, Merit: merit, MeritEps: 0.05, Penalty: penalty})
		}
	}
	for _, o := range options {
		o.Iterations = 2
		t.Run(fmt.Sprint(o.Method, "/", o.Merit, o.MeritEps, o.Penalty, o.TieBreak), func(t *testing.T) {
			r := mustSolve(t, p, o)
			assertClose(t, "x", r.X, signal, 1e-6)
			if len(r.Warnings) > 0 {
				t.Error(r.Warnings)
			}
		})
	}
}

// The 990×990 problems take seconds for each dual-density step, so all but one wait for make test-long.
func TestEveryMethodOnRealProblems(t *testing.T) {
	eachProvenProblem(t, func(t *testing.T, p core.Problem, fewest int) {
		t.Parallel()
		for _, method := range paperMethods {
			if slow := len(p.Y) > 900 && method[0] == 'd' && (method != core.DDA3 || fewest != 12); slow && !testkit.Long() {
				continue
			}
			if r := mustSolve(t, p, core.Options{Method: method}); r.NNZ < fewest || len(r.Warnings) > 0 {
				t.Errorf("%s: %d nonzeros where %d are needed; warnings %q", method, r.NNZ, fewest, r.Warnings)
			}
		}
	})
}

// The rates are from an independent implementation, over 500 trials (N1) and 150 (N2).
func TestSuccessRates(t *testing.T) {
	for _, c := range []struct {
		spec       experiment.Spec
		method     core.Method
		meritEps   float64
		iterations int
		trials     int
		want       float64
		// idle is the rate of a method that does nothing: l1's, or 0 for l1 itself.
		idle float64
	}{
		{experiment.N1(14), core.L1, 0, 0, 200, 0.12, 0},
		{experiment.N1(16), core.CWB, 0, 1, 200, 0.40, 0.05},
		{experiment.N1(18), core.CWB, 0, 5, 200, 0.51, 0.01},
		{experiment.N1(20), core.Arctan, 0, 5, 200, 0.30, 0},
		{experiment.N1(14), core.CWB, 1e-5, 5, 200, 0.42, 0.12},
		{experiment.N1(16), core.DRA3, 0, 5, 30, 0.59, 0.05},
		{experiment.N1(14), core.DRA1, 0, 5, 40, 0.48, 0.12},
		{experiment.N2(22), core.CWB, 0, 5, 40, 0.93, 0},
		{experiment.N2(18), core.DRA6, 0, 1, 30, 0.78, 0.01},
	} {
		t.Run(fmt.Sprint(c.method, "/k=", c.spec.K), func(t *testing.T) {
			t.Parallel()
			var successes float64
			for trial := range c.trials {
				p, signal := generate(t, c.spec, trial)
				r := mustSolve(t, p, core.Options{Method: c.method, MeritEps: c.meritEps, Iterations: c.iterations, Raw: true})
				if floats.Distance(r.X, signal, 2) <= 1e-5*floats.Norm(signal, 2) {
					successes++
				}
			}
			got, spread := successes/float64(c.trials), math.Sqrt(c.want*(1-c.want)*(1/float64(c.trials)+1/500.0))
			if math.Abs(got-c.want) > 3*spread {
				t.Errorf("the rate is %.2f, want %.2f ± %.2f", got, c.want, 3*spread)
			}
			if c.want-3*spread <= c.idle {
				t.Errorf("%d trials cannot tell a rate of %.2f from %.2f", c.trials, c.want, c.idle)
			}
		})
	}
}
