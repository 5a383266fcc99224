package purego_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/backendtest"
	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
)

func TestDefaultConformance(t *testing.T) { backendtest.Run(t, purego.New()) }

// weightedProgram returns the ℓ1 program that core builds, with l general rows.
func weightedProgram(t *testing.T, l int) (program *conic.Program) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	problem := recovery(rng, mat.NewDense(15, 40, normals(rng, 15*40)), 10, l, 1e-2, 0.9)
	_, err := core.Solve(t.Context(), problem, core.Options{
		Backend: purego.New(), Method: core.L1,
		Export: func(_ string, p *conic.Program) error { program = p.Clone(); return nil },
	})
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func TestSolutionNamesItsPath(t *testing.T) {
	plain, withRows := weightedProgram(t, 0), weightedProgram(t, 30)
	unlabelled, otherCost := plain.Clone(), plain.Clone()
	unlabelled.L1, otherCost.C[0] = nil, plain.C[plain.L1.T.Start]/2
	for _, c := range []struct {
		backend conic.Backend
		program *conic.Program
		path    string
	}{
		{purego.New(), plain, "active-set"},
		{purego.New(), withRows, "working-set"},
		{purego.New(), unlabelled, "ipm"},
		{purego.New(), otherCost, "ipm"},
		{purego.NewIPM(), plain, "ipm"},
	} {
		s, err := conic.Solve(t.Context(), c.backend, c.program, conic.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if accuracy := conic.Check(c.program, s); s.Path != c.path || s.Status != conic.Optimal || accuracy.Worst() > 1e-6 {
			t.Errorf("%s by %q with %+v, want an optimum by %q", s.Status, s.Path, accuracy, c.path)
		}
	}
}

func TestUpdatesReachBothSolvers(t *testing.T) {
	p := weightedProgram(t, 0)
	session, err := purego.New().Open(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = session.Close() })
	for _, step := range []struct {
		update conic.Update
		path   string
	}{
		{conic.Update{C: []conic.Change{{Index: 0, Value: p.C[p.L1.T.Start] / 2}}}, "ipm"},
		{conic.Update{C: []conic.Change{{Index: 0}}, B: []conic.Change{{Index: 0, Value: 0.5}}}, "active-set"},
		{conic.Update{Sparse: []conic.Change{{Index: p.Sparse.ColPtr[p.L1.T.Start], Value: -2}}}, "ipm"},
	} {
		if p.Apply(step.update) != nil || session.Update(step.update) != nil {
			t.Fatal("the update was refused")
		}
		s, err := session.Solve(t.Context(), conic.Settings{})
		if err != nil || s.Path != step.path || conic.Check(p, s).Worst() > 1e-6 {
			t.Fatalf("after %+v: %+v, %v", step.update, s, err)
		}
	}
}

func TestJasperRidgeNeedsNoInteriorPoint(t *testing.T) {
	counts, verdicts := newTally(), map[core.Status]int{}
	solve := unmixer(t, counts)
	for pixel := 0; pixel < 10_000; pixel += 37 {
		verdicts[solve(pixel).Status]++
	}
	share := float64(verdicts[core.Infeasible]) / float64(verdicts[core.Solved])
	if counts.handovers > 0 || len(verdicts) != 2 || math.Abs(share-0.04) > 0.03 {
		t.Errorf("%v with %d handovers, want about 4%% infeasible and the rest solved", verdicts, counts.handovers)
	}
}
