package purego_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// tally is the default backend, counting its steps and its handovers.
type tally struct {
	conic.Backend
	steps, handovers int
}

type talliedSession struct {
	conic.Session
	tally *tally
}

func newTally() *tally { return &tally{Backend: purego.New()} }

func (t *tally) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	session, err := t.Backend.Open(ctx, p)
	return talliedSession{session, t}, err
}

func (s talliedSession) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	solution, err := s.Session.Solve(ctx, settings)
	if err == nil && solution.Path == "ipm" {
		s.tally.handovers++
	} else if err == nil {
		s.tally.steps += solution.Iterations
	}
	return solution, err
}

func (t *tally) report(b *testing.B) {
	b.ReportMetric(float64(t.steps)/float64(b.N), "steps/op")
	b.ReportMetric(float64(t.handovers)/float64(b.N), "handovers/op")
}

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// recovery plants k entries, and adds noise of norm noise·eps and l general rows.
func recovery(rng *rand.Rand, a mat.Matrix, k, l int, eps, noise float64) core.Problem {
	m, n := a.Dims()
	p := core.Problem{A: a, Y: normals(rng, m), Eps: eps}
	linalg.Scale(noise*eps/linalg.Norm(p.Y), p.Y)
	x := make([]float64, n)
	for _, j := range rng.Perm(n)[:k] {
		x[j] = rng.NormFloat64()
		for i := range p.Y {
			p.Y[i] += a.At(i, j) * x[j]
		}
	}
	if l > 0 {
		b := mat.NewDense(l, n, normals(rng, l*n))
		p.B, p.RHS = b, normals(rng, l)
		for i, room := range p.RHS {
			p.RHS[i] = linalg.Dot(b.RawRowView(i), x) + math.Abs(room)
		}
	}
	return p
}

func benchmarkSolve(b *testing.B, problems []core.Problem, o core.Options) {
	counts := newTally()
	o.Backend = counts
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if result, err := core.Solve(b.Context(), problems[i%len(problems)], o); err != nil || result.Status != core.Solved {
			b.Fatal(result, err)
		}
	}
	counts.report(b)
}

func BenchmarkPathDense(b *testing.B) {
	for _, c := range []struct {
		name                   string
		m, n, k, l, count, cpu int
		method                 core.Method
	}{
		{"l1_50x200", 50, 200, 14, 0, 20, 1, core.L1},
		{"cwb_50x200", 50, 200, 14, 0, 20, 1, core.CWB},
		{"l1_50x200_rows", 50, 200, 18, 50, 20, 1, core.L1},
		{"cwb_50x200_rows", 50, 200, 18, 50, 20, 1, core.CWB},
		{"l1_250x1000", 250, 1000, 60, 0, 4, 1, core.L1},
		{"l1_1000x4000", 1000, 4000, 200, 0, 1, 1, core.L1},
		{"l1_1000x4000_threads", 1000, 4000, 200, 0, 1, 0, core.L1},
	} {
		b.Run(c.name, func(b *testing.B) {
			rng, problems := rand.New(rand.NewPCG(1, 2)), make([]core.Problem, c.count)
			for i := range problems {
				problems[i] = recovery(rng, mat.NewDense(c.m, c.n, normals(rng, c.m*c.n)), c.k, c.l, 1e-4, 0.9)
			}
			benchmarkSolve(b, problems, core.Options{Method: c.method, Solver: conic.Settings{Threads: c.cpu}})
		})
	}
}

func BenchmarkPathSparse(b *testing.B) {
	const m, n, perColumn = 10_000, 100_000, 10
	rng, entries := rand.New(rand.NewPCG(1, 2)), make([]sparse.Entry, n*perColumn)
	for k := range entries {
		entries[k] = sparse.Entry{Row: rng.IntN(m), Col: k / perColumn, Value: rng.NormFloat64()}
	}
	a, err := sparse.New(m, n, entries)
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct {
		name  string
		noise float64
	}{{"exact", 0}, {"noise_0.9eps", 0.9}, {"noise_eps", 1}} {
		b.Run(c.name, func(b *testing.B) {
			problem := recovery(rand.New(rand.NewPCG(3, 4)), a, 200, 0, 1e-4, c.noise)
			benchmarkSolve(b, []core.Problem{problem}, core.Options{Method: core.L1, Solver: conic.Settings{Threads: 1}})
		})
	}
}

// unmixer returns a function that solves one pixel of the Jasper Ridge scene, with x ≥ 0.
func unmixer(t testing.TB, backend conic.Backend) func(pixel int) *core.Result {
	read := func(name string) mat.Matrix {
		array, err := files.Read(testkit.SharedData(t, "real", name), files.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return array.Matrix
	}
	a, scene := read("spectral_library_jasperRidge.mat:A"), read("jasperRidge2_R198.mat:Y")
	m, n := a.Dims()
	y := make([]float64, m)
	prepared, err := core.Prepare(core.Problem{A: a, Y: y, Lower: make([]float64, n)},
		core.Options{Backend: backend, Method: core.CWB, Solver: conic.Settings{Threads: 1}})
	if err != nil {
		t.Fatal(err)
	}
	solver := prepared.NewSolver(nil)
	t.Cleanup(func() { _ = solver.Close() })
	return func(pixel int) *core.Result {
		linalg.Scale(1.0/5000, mat.Col(y, pixel, scene))
		result, err := solver.Solve(t.Context(), y, 0.2)
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
}

func BenchmarkPathJasperRidge(b *testing.B) {
	counts := newTally()
	solve, infeasible := unmixer(b, counts), 0
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if solve(i*7919%10_000).Status == core.Infeasible {
			infeasible++
		}
	}
	b.ReportMetric(float64(infeasible)/float64(b.N), "infeasible/op")
	counts.report(b)
}
