package ipm

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

func open(t testing.TB, p *conic.Program) *Solver {
	t.Helper()
	s, err := Open(context.Background(), p)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func solve(t testing.TB, s *Solver, settings conic.Settings) *conic.Solution {
	t.Helper()
	solution, err := s.Solve(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// wantOptimum solves p, and checks the solution and its value against want.
func wantOptimum(t *testing.T, p *conic.Program, want, slack float64) {
	t.Helper()
	solution := solve(t, open(t, p), conic.Settings{})
	accuracy := conic.Check(p, solution)
	if solution.Status != conic.Optimal || accuracy.Worst() > 3*conic.DefaultTolerance || !(math.Abs(accuracy.Objective-want) <= slack) {
		t.Errorf("%s after %d iterations with %+v, want an optimum of %g", solution.Status, solution.Iterations, accuracy, want)
	}
}

// eachDraft runs test on random programs of the given status.
func eachDraft(t *testing.T, count int, status conic.Status, test func(r *rand.Rand, d *draft)) {
	for seed := range uint64(count) {
		r := rand.New(rand.NewPCG(seed, 0))
		d := newDraft(r)
		d.plant(status)
		if test(r, d); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func TestPlantedOptima(t *testing.T) {
	for _, digits := range []float64{0, 3} {
		eachDraft(t, 200, conic.Optimal, func(r *rand.Rand, d *draft) {
			d.skew(r, digits)
			want := linalg.Dot(d.c, d.x)
			wantOptimum(t, d.program(d.anyBlock(r)), want, 1e-6*max(1, math.Abs(want)))
		})
	}
}

// This program's first factorisation drops equations at every relative
// regularisation. A step taken from it anyway sends x far off.
func TestDroppedEquationsDoNotSendXAstray(t *testing.T) {
	r := rand.New(rand.NewPCG(179, 0))
	d := newDraft(r)
	d.plant(conic.Optimal)
	d.skew(r, 3)
	if s := solve(t, open(t, d.program(d.anyBlock(r))), conic.Settings{}); s.Status != conic.Optimal || linalg.NormInf(s.X) > 100*linalg.NormInf(d.x) {
		t.Errorf("%s, with an x of %g where %g would do", s.Status, linalg.NormInf(s.X), linalg.NormInf(d.x))
	}
}

func TestCertificates(t *testing.T) {
	for _, status := range []conic.Status{conic.Infeasible, conic.Unbounded} {
		eachDraft(t, 150, status, func(r *rand.Rand, d *draft) {
			d.skew(r, 1)
			p := d.program(d.anyBlock(r))
			solution := solve(t, open(t, p), conic.Settings{})
			if worst := conic.Check(p, solution).Worst(); solution.Status != status || worst > 3*looseCertificate {
				t.Errorf("%s with error %g, want %s", solution.Status, worst, status)
			}
		})
	}
}

func TestUnitsOfBAndCDoNotMatter(t *testing.T) {
	eachDraft(t, 100, conic.Optimal, func(r *rand.Rand, d *draft) {
		unitB, unitC := math.Pow(1e9, float64(r.IntN(3)-1)), math.Pow(1e9, float64(r.IntN(3)-1))
		want := linalg.Dot(d.c, d.x)
		linalg.Scale(unitB, d.b)
		linalg.Scale(unitC, d.c)
		wantOptimum(t, d.program(nil), want*unitB*unitC, 1e-6*max(1, math.Abs(want))*unitB*unitC)
	})
}

func TestIdleBoundsDoNotMatter(t *testing.T) {
	eachDraft(t, 100, conic.Optimal, func(_ *rand.Rand, d *draft) {
		for i := d.cones.Zero; i < d.cones.Zero+d.cones.Nonnegative; i += 3 {
			if d.s[i] > 0 {
				d.b[i] = 1e12
			}
		}
		want := linalg.Dot(d.c, d.x)
		wantOptimum(t, d.program(nil), want, 1e-5*max(1, math.Abs(want)))
	})
}

func TestIdleCostsDoNotMatter(t *testing.T) {
	eachDraft(t, 100, conic.Optimal, func(_ *rand.Rand, d *draft) {
		// Bound x₁ below by 0, where it then stays at any higher cost.
		bound := d.a.RawRowView(d.cones.Zero)
		clear(bound)
		bound[1], d.x[1], d.s[d.cones.Zero], d.z[d.cones.Zero] = -1, 0, 0, 1e9
		d.plant(conic.Optimal)
		want := linalg.Dot(d.c, d.x)
		wantOptimum(t, d.program(nil), want, 1e-5*max(1, math.Abs(want)))
	})
}

// Only the tighter of two bounds can bear a high cost, whichever comes first.
func TestIdleCostsWithTwoBounds(t *testing.T) {
	eachDraft(t, 100, conic.Optimal, func(r *rand.Rand, d *draft) {
		bounds := min(2, d.cones.Nonnegative)
		tight := r.IntN(bounds)
		for k := range bounds {
			row := d.cones.Zero + k
			clear(d.a.RawRowView(row))
			d.a.Set(row, 1, -1)
			if d.x[1], d.s[row], d.z[row] = 0, 0.5, 0; k == tight {
				d.s[row], d.z[row] = 0, 1e9
			}
		}
		d.plant(conic.Optimal)
		want := linalg.Dot(d.c, d.x)
		wantOptimum(t, d.program(nil), want, 1e-5*max(1, math.Abs(want)))
	})
}

func TestUnreachableToleranceGivesTheBestIterate(t *testing.T) {
	eachDraft(t, 30, conic.Optimal, func(r *rand.Rand, d *draft) {
		p := d.program(d.anyBlock(r))
		solution := solve(t, open(t, p), conic.Settings{Tolerance: 1e-30})
		if worst := conic.Check(p, solution).Worst(); solution.Status != conic.Inaccurate || worst > 1e-9 {
			t.Errorf("%s after %d iterations with error %g", solution.Status, solution.Iterations, worst)
		}
	})
}

func TestSolveDoesNotDependOnEarlierOnes(t *testing.T) {
	eachDraft(t, 30, conic.Optimal, func(r *rand.Rand, d *draft) {
		p := d.program(d.anyBlock(r))
		s := open(t, p)
		var away, back conic.Update
		for k, v := range p.Sparse.Values {
			away.Sparse = append(away.Sparse, conic.Change{Index: k, Value: v * math.Exp(100*r.NormFloat64())})
			back.Sparse = append(back.Sparse, conic.Change{Index: k, Value: v})
		}
		var got *conic.Solution
		for _, u := range []conic.Update{away, back} {
			if err := s.Update(u); err != nil {
				t.Fatal(err)
			}
			got = solve(t, s, conic.Settings{})
		}
		want := solve(t, open(t, p), conic.Settings{})
		if got.Time, want.Time = 0, 0; !reflect.DeepEqual(got, want) {
			t.Error("the solution differs from a fresh solver's")
		}
	})
}

func TestScalingLeavesTheSharedBlockAlone(t *testing.T) {
	eachDraft(t, 5, conic.Optimal, func(r *rand.Rand, d *draft) {
		d.skew(r, 5)
		p := d.program(&conic.Block{Rows: conic.Span{Len: d.cones.Zero}, Cols: conic.Span{Len: len(d.c)}})
		before := slices.Clone(p.Dense.Data)
		if solve(t, open(t, p), conic.Settings{}); !slices.Equal(p.Dense.Data, before) {
			t.Error("the block changed")
		}
	})
}

func TestIterationDoesNotAllocate(t *testing.T) {
	eachDraft(t, 10, conic.Optimal, func(r *rand.Rand, d *draft) {
		s, ctx := open(t, d.program(d.anyBlock(r))), t.Context()
		settings := conic.Settings{Tolerance: 1e-30, Threads: 1} // Goes through refinements and retreats.
		allocations := testing.AllocsPerRun(2, func() {
			s.load(settings)
			_ = s.iterate(ctx)
		})
		if allocations != 0 || s.iterations < 5 {
			t.Errorf("%g allocations in %d iterations", allocations, s.iterations)
		}
	})
}
