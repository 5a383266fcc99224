package core_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
)

// polynomial fits a noisy sine by n monomials. At n = 17 the condition number is near 1e12.
func polynomial(n int, noise float64) core.Problem {
	const m = 60
	p := core.Problem{A: fill(m, n, func(i, j int) float64 { return math.Pow(float64(i)/(m-1), float64(j)) })}
	for i, e := range gaussian(3, m, 1).RawMatrix().Data {
		p.Y = append(p.Y, math.Sin(6*float64(i)/(m-1))+noise*e)
	}
	return p
}

// leastSquares returns the least residual, by gonum's Householder QR.
func leastSquares(p core.Problem) float64 {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(p.A)
	qr.QTo(&q)
	_, n := p.A.Dims()
	return floats.Norm(times(q.T(), p.Y)[n:], 2)
}

func TestMinEpsIsTheLeastResidual(t *testing.T) {
	faint := planted(gaussian(1, 60, 20), 0, map[int]float64{2: 1, 7: -2})
	floats.AddScaled(faint.Y, 1e-8, gaussian(2, 60, 1).RawMatrix().Data)
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		for name, p := range map[string]core.Problem{"ill-conditioned": polynomial(17, 0.01), "faint noise": faint} {
			r, want := solve(t, p, core.Options{Backend: backend}), leastSquares(p)
			if r.Status != core.Infeasible || math.Abs(r.MinEps-want) > 1e-4*want {
				t.Fatalf("%s: %s with MinEps %g, want %g", name, r.Status, r.MinEps, want)
			}
			p.Eps = r.MinEps
			if r := solve(t, p, core.Options{Backend: backend, Method: core.CWB}); r.Status != core.Solved {
				t.Errorf("%s: at MinEps, %s: %s", name, r.Status, r.Message)
			}
		}
	})
}

func TestMinEpsHeedsFarBounds(t *testing.T) {
	p := polynomial(13, 0.01)
	free := leastSquares(p)
	p.Lower, p.Upper = []float64{-1e4}, []float64{1e4}
	r := solve(t, p, core.Options{})
	if r.Status != core.Infeasible || r.MinEps < 1.001*free {
		t.Fatalf("%s with MinEps %g, and %g without the bounds", r.Status, r.MinEps, free)
	}
	p.Eps = r.MinEps
	mustSolve(t, p, core.Options{Method: core.CWB})
}

func TestIllConditionedProblemsArePruned(t *testing.T) {
	loud := gaussian(4, 20, 50)
	floats.Scale(1e9, loud.RawRowView(0))
	const enough = 14 // monomials
	if p := polynomial(enough, 0); leastSquares(p) > 1e-9*floats.Norm(p.Y, 2) {
		t.Fatalf("%d monomials leave a residual of %g", enough, leastSquares(p))
	}
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		for name, p := range map[string]awkward{
			"polynomial":   {polynomial(17, 0), enough},
			"one huge row": {planted(loud, 0, map[int]float64{1: 1, 9: -2, 30: 1}), 3},
		} {
			if r := mustSolve(t, p.Problem, core.Options{Backend: backend, Method: core.CWB}); r.NNZ > p.atMost {
				t.Errorf("%s: %d nonzeros, want at most %d", name, r.NNZ, p.atMost)
			}
		}
	})
}

func TestAutoSearchesIllConditionedSupports(t *testing.T) {
	a := fill(12, 30, func(i, j int) float64 { return math.Pow(float64(i)/11, float64(j)) })
	for first := range 6 {
		p := planted(a, 0, map[int]float64{first + 8: 1, first + 13: -1.5, 21: 0.8, 27: -0.6})
		if r := mustSolve(t, p, core.Options{}); r.NNZ > 4 {
			t.Errorf("from monomial %d: %d nonzeros", first+8, r.NNZ)
		}
	}
}

// The planted point breaks the rows of B, and only the small columns can mend
// that. T has points at every spread: 30 conditions bind 50 entries.
func TestUnevenColumnsHideNoViolation(t *testing.T) {
	const mustSolveUpTo = 4 // digits either way
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		for _, digits := range []float64{2, mustSolveUpTo, 7} {
			for seed := range uint64(8) {
				a := gaussian(seed, 20, 50)
				a.Apply(func(_, j int, v float64) float64 { return v * math.Pow(10, digits*float64(j%15-7)/7) }, a)
				p := planted(a, 0, map[int]float64{1: 1, 9: -2, 14: 1})
				p.B, p.RHS = gaussian(seed+100, 10, 50), repeat(-0.1, 10)
				r := solve(t, p, core.Options{Backend: backend, Method: core.L1, Raw: true})
				var broken float64
				if r.X != nil {
					broken = violation(p, r.X)
				}
				honest := r.X != nil && broken <= 1e-5*(1+floats.Norm(r.X, 2))
				if r.Status != core.Solved {
					honest = digits > mustSolveUpTo && r.Status != core.Infeasible && r.Message != "" && !r.Proven
				}
				if !honest || !(math.Abs(r.Violation-broken) <= 1e-12*(1+floats.Norm(r.X, 1))) {
					t.Errorf("1e±%g, seed %d: %s (%s), with a violation of %g reported as %g", digits, seed, r.Status, r.Message, broken, r.Violation)
				}
			}
		}
	})
}

func TestHugeWeightsKeepTheOptimum(t *testing.T) {
	p := planted(gaussian(5, 15, 40), 1e-3, map[int]float64{0: 1, 3: -1, 8: 2})
	o := core.Options{Method: core.L1, Raw: true, Weights: repeat(1, 40)}
	for j := 0; j < 40; j += 2 {
		o.Weights[j] = 1e30
	}
	want := mustSolve(t, p, o)
	o.Backend = purego.NewIPM()
	assertClose(t, "x", mustSolve(t, p, o).X, want.X, 1e-4)
}

func TestHugeEpsLeavesTheDualDensityProgramsSolvable(t *testing.T) {
	p := planted(gaussian(6, 20, 50), 1e30, map[int]float64{0: 1})
	p.Aeq, p.Beq = mat.NewDense(1, 50, repeat(1, 50)), []float64{1}
	for _, method := range []core.Method{core.DRA3, core.DRA6} {
		if r := mustSolve(t, p, core.Options{Method: method, Raw: true}); r.Warnings != nil {
			t.Errorf("%s warns %q", method, r.Warnings)
		}
	}
}

func TestDensityBreakdownIsRetried(t *testing.T) {
	p, _ := generate(t, small, 0)
	solves := 0
	backend := &tampered{Backend: purego.New(), tamper: func(s *conic.Solution) error {
		if solves++; solves == 2 { // the first centre program
			*s = conic.Solution{Status: conic.Failed}
		}
		return nil
	}}
	mustSolve(t, p, core.Options{Backend: backend, Method: core.DRA3, Raw: true})
}

// Each table has a column that the others and the intercept make up, to rounding.
func TestAnInterceptIsPartOfADependence(t *testing.T) {
	for name, derive := range map[string]func(row []float64) float64{
		"Kelvin":        func(row []float64) float64 { return row[0] + 273.15 },
		"year of birth": func(row []float64) float64 { return 2026.3 - row[1] },
		"last share":    func(row []float64) float64 { return 1e5 - row[0] - row[1] - row[2] },
	} {
		a := gaussian(1, 60, 6)
		p := planted(a, 0, map[int]float64{0: 2, 1: -3, 3: 1})
		floats.AddScaled(p.Y, 0.1, gaussian(2, 1, 60).RawRowView(0))
		want := leastSquares(core.Problem{A: fill(60, 6, func(i, j int) float64 { return []float64{a.At(i, j), 1}[j/5] }), Y: p.Y})
		for i := range 60 {
			a.Set(i, 5, derive(a.RawRowView(i)))
		}
		p.Intercept, p.Eps = true, 0.999*want
		if r := solve(t, p, core.Options{}); r.Status != core.Infeasible || math.Abs(r.MinEps-want) > 1e-5*want {
			t.Errorf("%s: %s with MinEps %g, want %g: %s", name, r.Status, r.MinEps, want, r.Message)
		}
		p.Eps = 1.2 * want
		if r := solve(t, p, core.Options{Method: core.Exact}); !r.Proven || r.NNZ != 3 {
			t.Errorf("%s: %d nonzeros and a bound of %d, want 3", name, r.NNZ, r.LowerBound)
		}
	}
}

// Rows with b = 0 must hold to their own terms, which a fit with more columns than rows misses at first.
func TestRisingFitsHaveTheirMinEps(t *testing.T) {
	const m, n = 12, 30
	for seed := range uint64(60) {
		p := core.Problem{A: gaussian(seed, m, n), Y: gaussian(seed+1000, 1, m).RawRowView(0), RHS: make([]float64, n-1), Lower: []float64{0}}
		p.B = fill(n-1, n, func(i, j int) float64 { return float64(btoi(j == i) - btoi(j == i+1)) })
		r := solve(t, p, core.Options{Method: core.L1})
		if p.Eps = r.MinEps; r.Status != core.Solved && (r.Status != core.Infeasible || r.MinEps == 0) {
			t.Fatalf("seed %d: %s: %s", seed, r.Status, r.Message)
		}
		mustSolve(t, p, core.Options{Method: core.L1})
	}
}

// A flow meets many of its conservation laws and bounds at once, so the multipliers are not unique.
func TestExactProvesADegenerateFlow(t *testing.T) {
	const nodes, arcs, cycle = 10, 32, 10
	for seed := range uint64(5) {
		rng, flow, incidence := rand.New(rand.NewPCG(seed, 3)), map[int]float64{}, mat.NewDense(nodes, arcs, nil)
		for j := range arcs {
			from, step := j%nodes, 1
			if j >= cycle {
				from, step = rng.IntN(nodes), 2+rng.IntN(nodes-2)
			} else {
				flow[j] = 1
			}
			incidence.Set(from, j, -1)
			incidence.Set((from+step)%nodes, j, 1)
		}
		p := planted(gaussian(seed, 12, arcs), 0, flow)
		p.Aeq, p.Beq, p.Lower, p.Upper = incidence, make([]float64, nodes), []float64{0}, []float64{1000}
		if r := mustSolve(t, p, core.Options{Method: core.Exact, MaxNodes: 200000}); !r.Proven || r.NNZ != cycle {
			t.Errorf("seed %d: %d nonzeros and a bound of %d, want %d", seed, r.NNZ, r.LowerBound, cycle)
		}
	}
}
