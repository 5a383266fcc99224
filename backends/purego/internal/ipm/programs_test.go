package ipm_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/backends/purego/internal/ipm"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/cbf"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// cblib holds CBLIB's published optima, and for sambal MOSEK's.
var cblib = []struct {
	name    string
	optimum float64
}{
	{"chainsing_1000_1", 30.18015749}, {"chainsing_1000_3", 30.18015678},
	{"nb", -0.05070309474}, {"nb_L2_bessel", -0.1025695099},
	{"nql30", -0.9460240521}, {"qssp30", -6.496658827}, {"sambal", 3.968224074},
	{"sched_50_50_orig", 26673.00176}, {"sched_50_50_scaled", 7.85203844},
}

func readCBF(t testing.TB, name string) *cbf.Model {
	t.Helper()
	model, err := cbf.ReadFile(testkit.SharedData(t, "conic", name+".cbf.gz"), cbf.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// export returns the last program of each kind that a method solves in one reweighting.
func export(t testing.TB, spec experiment.Spec, method core.Method) map[string]*conic.Program {
	t.Helper()
	problem, _, err := spec.Generate(1, 0)
	if err != nil {
		t.Fatal(err)
	}
	programs := map[string]*conic.Program{}
	keep := func(kind string, p *conic.Program) error {
		programs[kind] = p.Clone()
		return nil
	}
	options := core.Options{Backend: purego.New(), Method: method, Iterations: 1, Raw: true, Export: keep}
	if _, err := core.Solve(t.Context(), problem, options); err != nil {
		t.Fatal(err)
	}
	return programs
}

// optimum opens and solves p on one core.
func optimum(t testing.TB, p *conic.Program) *conic.Solution {
	t.Helper()
	solution, err := conic.Solve(t.Context(), purego.NewIPM(), p, conic.Settings{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if solution.Status != conic.Optimal {
		t.Fatalf("%s after %d iterations", solution.Status, solution.Iterations)
	}
	return solution
}

func TestPublishedOptima(t *testing.T) {
	for _, problem := range cblib {
		t.Run(problem.name, func(t *testing.T) {
			model := readCBF(t, problem.name)
			solution := optimum(t, model.Program)
			got, worst := model.Objective(solution.X), conic.Check(model.Program, solution).Worst()
			if math.Abs(got/problem.optimum-1) > 2e-5 || worst > 3*conic.DefaultTolerance {
				t.Errorf("objective %.10g with error %g, want %.10g", got, worst, problem.optimum)
			}
		})
	}
}

func TestDenseBlockAgreesWithSparseForm(t *testing.T) {
	tall := experiment.Spec{M: 120, N: 15, K: 4, Eps: 1e-4}
	for _, spec := range []experiment.Spec{experiment.N1(16), experiment.N2(20), tall} {
		for _, method := range []core.Method{core.DRA1, core.DRA6} {
			programs := export(t, spec, method)
			if programs["l1"] == nil || programs["density"] == nil {
				t.Fatalf("%+v, %s: only %d kinds of program were exported", spec, method, len(programs))
			}
			for kind, p := range programs {
				plain := &conic.Program{C: p.C, B: p.B, Cones: p.Cones, Sparse: p.Matrix()}
				solution := optimum(t, p)
				got, want := conic.Check(p, solution), conic.Check(p, optimum(t, plain))
				if math.Abs(got.Objective-want.Objective) > 1e-7*max(1, math.Abs(want.Objective)) ||
					got.Worst() > 3*conic.DefaultTolerance || solution.Iterations > 30 {
					t.Errorf("%+v, %s, %s: %+v in %d iterations, and %+v as a sparse program", spec, method, kind, got, solution.Iterations, want)
				}
			}
		}
	}
}

// benchmarkFresh times the set-up and one solve.
func benchmarkFresh(b *testing.B, p *conic.Program) {
	b.ReportAllocs()
	var solution *conic.Solution
	for b.Loop() {
		solution = optimum(b, p)
	}
	b.ReportMetric(float64(solution.Iterations), "iterations")
}

// benchmarkAgain times a solve after an update of the matrix.
func benchmarkAgain(b *testing.B, p *conic.Program) {
	s, err := ipm.Open(context.Background(), p)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	update := conic.Update{Sparse: []conic.Change{{Value: p.Sparse.Values[0]}}}
	for b.Loop() {
		if err := s.Update(update); err != nil {
			b.Fatal(err)
		}
		if _, err := s.Solve(b.Context(), conic.Settings{Threads: 1}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkL1(b *testing.B) {
	for _, size := range [][3]int{{50, 200, 14}, {250, 1000, 60}, {500, 2000, 120}, {20000, 50, 10}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			benchmarkFresh(b, export(b, experiment.Spec{M: size[0], N: size[1], K: size[2], Eps: 1e-4}, core.L1)["l1"])
		})
	}
}

func BenchmarkDualDensity(b *testing.B) {
	for _, spec := range []experiment.Spec{experiment.N1(16), experiment.N2(20)} {
		for _, method := range []core.Method{core.DRA3, core.DRA6} {
			programs := export(b, spec, method)
			for _, kind := range []string{"density", "centre"} {
				name := fmt.Sprintf("l=%d/%s/%s", spec.L, method, kind)
				b.Run(name+"/fresh", func(b *testing.B) { benchmarkFresh(b, programs[kind]) })
				b.Run(name+"/again", func(b *testing.B) { benchmarkAgain(b, programs[kind]) })
			}
		}
	}
}

func BenchmarkCBLIB(b *testing.B) {
	for _, problem := range cblib {
		b.Run(problem.name, func(b *testing.B) { benchmarkFresh(b, readCBF(b, problem.name).Program) })
	}
}
