package workset

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/backends/purego/internal/ipm"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func solve(t rapid.TB, s *Program) *conic.Solution {
	t.Helper()
	solution, err := s.Solve(context.Background(), conic.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// verify checks a verdict on p, and what is promised of x beyond conic.Check.
func verify(t rapid.TB, q *problem, p *conic.Program, s *conic.Solution, accuracy float64) {
	t.Helper()
	if s == nil {
		t.Fatal("the program was declined")
	}
	if measured := conic.Check(p, s); !(measured.Worst() <= accuracy) {
		t.Fatalf("%s with %+v", s.Status, measured)
	}
	if s.X == nil && s.Status == conic.Infeasible && q.b.Rows > 0 {
		return
	}
	x, r := p.L1.X.Of(s.X), slices.Clone(p.L1.Fit.Of(p.B))
	for j, v := range x {
		if v < q.lower[j] || v > q.upper[j] {
			t.Fatalf("x[%d] = %v is outside [%v, %v]", j, v, q.lower[j], q.upper[j])
		}
	}
	q.a.MulAdd(-1, x, r)
	residual := linalg.Norm(r)
	if s.Status == conic.Infeasible {
		// The certificate bounds every residual from below.
		if bound := q.eps - linalg.Dot(p.B, s.Z)/linalg.Norm(p.L1.Fit.Of(s.Z)); q.b.Rows == 0 && residual > bound*(1+1e-6) {
			t.Fatalf("the residual %v is above the least possible, %v", residual, bound)
		}
		return
	}
	if residual > max(q.eps*(1+1e-8), 1e-10*linalg.Norm(q.y), 1e-13) {
		t.Fatalf("the residual %v is above eps = %v", residual, q.eps)
	}
	slack := slices.Clone(s.S)
	p.MulAdd(s.X, slack)
	if linalg.Axpy(-1, p.B, slack); linalg.NormInf(slack) > 1e-9*max(1, linalg.NormInf(p.B)) {
		t.Fatalf("S is %g from b − AX", linalg.NormInf(slack))
	}
}

type reference func(*conic.Program) (*conic.Solution, error)

type counts struct{ solves, declined, compared int }

// compare solves each family beside a reference solver.
func compare(t *testing.T, seeds uint64, other reference) {
	for _, family := range families {
		t.Run(family.name, func(t *testing.T) {
			var c counts
			for seed := range seeds {
				c.solveAndReweight(t, family.draw(newRand(seed)), other)
			}
			c.wantMostCompared(t)
		})
	}
}

func (c *counts) wantMostCompared(t *testing.T) {
	t.Helper()
	t.Logf("%+v", *c)
	if c.declined > c.solves/20 || c.compared < c.solves/2 {
		t.Error("too many were declined, or too few compared")
	}
}

func (c *counts) solveAndReweight(t rapid.TB, q *problem, other reference) {
	p := q.program()
	solver := NewProgram(p)
	for range 3 {
		c.solves++
		got := solve(t, solver)
		if got == nil {
			c.declined++
			return
		}
		verify(t, q, p, got, 5e-8)
		want, err := other(p)
		if err != nil {
			t.Fatal(err)
		}
		if agree(t, p, got, want) {
			c.compared++
		}
		if got.Status == conic.Infeasible {
			return
		}
		reweight(p, got.X, pick(q.Rand, 0.1, 1e-3, 1e-6))
	}
}

// agree fails the test if a sound reference disagrees, and reports whether it was sound.
func agree(t rapid.TB, p *conic.Program, got, want *conic.Solution) bool {
	t.Helper()
	ours, theirs := conic.Check(p, got), conic.Check(p, want)
	if theirs.Worst() > 1e-7 || want.Status != conic.Optimal && want.Status != conic.Infeasible {
		return false
	}
	// The reference may break each row by its own error, which our multipliers price.
	var worth float64
	for _, z := range got.Z {
		worth += math.Abs(z) * (theirs.Primal + 1e-15) * max(1, linalg.NormInf(p.B))
	}
	if got.Status == conic.Infeasible && worth >= 0.5 {
		return false
	}
	doubt := 2*worth + 1e-6*max(1, ours.Objective) + theirs.Dual*linalg.NormInf(p.C)*float64(len(p.C))
	if got.Status != want.Status || math.Abs(ours.Objective-theirs.Objective) > doubt {
		t.Fatalf("%s with %+v, but the reference has %s with %+v", got.Status, ours, want.Status, theirs)
	}
	return true
}

func TestAgreesWithInteriorPoint(t *testing.T) {
	compare(t, 60, interiorPoint)
}

func interiorPoint(p *conic.Program) (*conic.Solution, error) {
	session, err := ipm.Open(context.Background(), p)
	if err != nil {
		return nil, err
	}
	return session.Solve(context.Background(), conic.Settings{})
}

func TestAnyProblemAgreesWithInteriorPoint(t *testing.T) {
	var c counts
	testkit.Property(t, func(rt *rapid.T) {
		family := families[rapid.IntRange(0, len(families)-1).Draw(rt, "family")]
		q := family.draw(newRand(rapid.Uint64().Draw(rt, "seed")))
		c.solveAndReweight(rt, q, interiorPoint)
	})
	c.wantMostCompared(t)
}

// rising returns the rows x[i] − x[i+1] ≤ 0.
func rising(n int) linalg.Dense {
	b := linalg.NewDense(n-1, n)
	for i := range b.Rows {
		b.Col(i)[i], b.Col(i + 1)[i] = 1, -1
	}
	return b
}

// bumps are overlapping Gaussian curves, as coherent as a spectral library.
func bumps(m, n int) linalg.Dense {
	return fill(m, n, func(i, j int) float64 {
		d := 10 * (float64(i)/float64(m) - float64(j)/float64(n))
		return math.Exp(-d * d)
	})
}

// large has a problem for each part that small ones do not reach.
var large = map[string]func() *problem{
	"Gram columns": func() *problem { r := newRand(1); return unit(r, gaussian(r, 120, 300), 5).noisy(0.1, 0.9) },
	"shortlist":    func() *problem { r := newRand(2); return unit(r, gaussian(r, 100, 6000), 12).noisy(4e-6, 1.5) },
	"exact fit on a shortlist": func() *problem {
		r := newRand(3)
		return unit(r, gaussian(r, 100, 2500), 25)
	},
	"coherent shortlist": func() *problem { return unit(newRand(4), bumps(100, 2500), 3).noisy(1e-2, 0.9) },
	"implicit Q":         func() *problem { r := newRand(5); return unit(r, scattered(r, 600, 3000, 5), 60).noisy(4e-6, 1.2) },
	"sparse threads":     func() *problem { r := newRand(6); return unit(r, scattered(r, 1000, 14000, 40), 8).noisy(1e-3, 1) },
	"staircase":          func() *problem { return unit(newRand(7), staircase(990), 20).noisy(0.02, 1.1) },
	"full staircase":     func() *problem { return unit(newRand(8), staircase(166), 166) },
	"tall":               func() *problem { r := newRand(9); return unit(r, gaussian(r, 442, 10), 6).noisy(0.5, 1) },
	"general rows": func() *problem {
		r := newRand(10)
		return unit(r, gaussian(r, 50, 200), 22).noisy(4e-6, 0.9).constrained(gaussian(r, 50, 200), 0, 0.25)
	},
	"monotone": func() *problem {
		q := unit(newRand(11), fill(166, 166, func(i, j int) float64 { return float64(1 - min(1, (i-j)*(i-j))) }), 1)
		for i := range q.y {
			q.y[i] = float64(i-60) / 1000
		}
		q.b, q.rhs = rising(166), make([]float64, 165)
		return q.noisy(0.3, 1)
	},
	"simplex": func() *problem {
		r := newRand(12)
		q := planted(r, normalized(bumps(60, 150)), 4, func() float64 { return 0.25 })
		clear(q.lower)
		return q.noisy(0.05, 0.5).constrained(fill(1, 150, func(_, _ int) float64 { return 1 }), 1, 0)
	},
}

func TestLargeProblems(t *testing.T) {
	for name, draw := range large {
		t.Run(name, func(t *testing.T) {
			q := draw()
			p := q.program()
			solver := NewProgram(p)
			for range 3 {
				got := solve(t, solver)
				verify(t, q, p, got, 1e-9)
				reweight(p, got.X, 0.01)
			}
		})
	}
}

// A solver that has seen other problems, and has Gram columns from them, must
// give the bits of a new one, on any number of threads.
func TestResultsDependOnNothingButTheProgram(t *testing.T) {
	for _, name := range []string{"Gram columns", "shortlist", "sparse threads", "general rows", "simplex"} {
		p := large[name]().program()
		want, _ := NewProgram(p).Solve(t.Context(), conic.Settings{Threads: 1})

		other := p.Clone()
		used := NewProgram(other)
		linalg.Scale(0.99, other.L1.Fit.Of(other.B)[10:])
		reweight(other, solve(t, used).X, 0.1)
		solve(t, used)
		copy(other.B, p.B)
		copy(other.C, p.C)
		used.Forget()
		if got, _ := used.Solve(t.Context(), conic.Settings{Threads: 3}); got == nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the solutions differ", name)
		}
	}
}

func TestExactRecoveryHasExactZeros(t *testing.T) {
	for seed := range uint64(20) {
		rng := newRand(seed)
		q := unit(rng, gaussian(rng, 50, 200), 8)
		x := solve(t, NewProgram(q.program())).X
		for j, want := range q.truth {
			if (x[j] == 0) != (want == 0) || math.Abs(x[j]-want) > 1e-12 {
				t.Fatalf("seed %d: x[%d] = %g, want %g", seed, j, x[j], want)
			}
		}
	}
}

func TestReweightingStartsWarm(t *testing.T) {
	var warm, cold int
	for seed := range uint64(10) {
		rng := newRand(seed)
		p := unit(rng, gaussian(rng, 50, 200), 16).noisy(4e-6, 0.9).program()
		solver := NewProgram(p)
		reweight(p, solve(t, solver).X, 0.03)
		warm += solve(t, solver).Iterations
		cold += solve(t, NewProgram(p)).Iterations
	}
	if warm >= cold {
		t.Errorf("%d steps from the last point, and %d from nothing", warm, cold)
	}
}

func TestUnrelatedWeightsStartCold(t *testing.T) {
	rng := newRand(1)
	p := unit(rng, gaussian(rng, 50, 200), 16).noisy(4e-6, 0.9).program()
	solver := NewProgram(p)
	solve(t, solver)
	for j := range p.L1.T.Len {
		p.L1.T.Of(p.C)[j] = math.Pow(1e3, rng.Float64())
	}
	if got, fresh := solve(t, solver).Iterations, solve(t, NewProgram(p)).Iterations; got != fresh {
		t.Errorf("%d steps, and %d from nothing", got, fresh)
	}
}

func TestLimitsLeaveTheSolverUsable(t *testing.T) {
	q := large["general rows"]()
	p := q.program()
	solver := NewProgram(p)
	for _, settings := range []conic.Settings{{MaxIterations: 1}, {TimeLimit: time.Nanosecond}} {
		got, err := solver.Solve(t.Context(), settings)
		if err != nil || got.Status != conic.LimitReached {
			t.Errorf("%+v gave %+v, %v", settings, got, err)
		}
	}
	if _, err := solver.Solve(&fuse{Context: t.Context(), calls: 10}, conic.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
	verify(t, q, p, solve(t, solver), 1e-9)
}

func TestAnInteriorPointLimitIsEnough(t *testing.T) {
	const limit = 25
	got, err := NewProgram(large["general rows"]().program()).Solve(t.Context(), conic.Settings{MaxIterations: limit})
	if err != nil || got == nil || got.Status != conic.Optimal || got.Iterations <= limit {
		t.Errorf("got %+v, %v; want an optimum, in more steps than the limit", got, err)
	}
}

// fuse is a context that is cancelled once it has been asked enough times.
type fuse struct {
	context.Context
	calls int
}

func (f *fuse) Err() error {
	if f.calls--; f.calls < 0 {
		return context.Canceled
	}
	return nil
}

func TestDeclinesWhatTheLayoutMisdescribes(t *testing.T) {
	accepts := func(p *conic.Program) bool {
		solver := NewProgram(p)
		return solver != nil && solve(t, solver) != nil
	}
	if !accepts(small(newRand(1)).program()) {
		t.Fatal("the program is declined before it is spoilt")
	}
	for name, spoil := range map[string]func(p *conic.Program){
		"a cost on x":       func(p *conic.Program) { p.C[0] = 1 },
		"a negative weight": func(p *conic.Program) { p.C[p.L1.T.Start] = -1 },
		"another radius":    func(p *conic.Program) { p.B[p.L1.Ball.Start] = 2 },
		"a shifted |x|":     func(p *conic.Program) { p.B[p.L1.Above.Start] = 1 },
		"unequal eps":       func(p *conic.Program) { p.Sparse.Values[len(p.Sparse.Values)-2]++ },
		"a scaled t":        func(p *conic.Program) { p.Sparse.Values[p.Sparse.ColPtr[p.L1.T.Start]] = -2 },
	} {
		p := small(newRand(1)).program()
		if spoil(p); accepts(p) {
			t.Errorf("%s was taken for a weighted-ℓ1 program", name)
		}
	}
}
