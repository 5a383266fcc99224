package core_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/core/sparse"
)

// lazy is a matrix that computes its entries.
type lazy struct {
	rows, cols int
	at         func(i, j int) float64
}

func (l lazy) Dims() (rows, cols int) { return l.rows, l.cols }
func (l lazy) At(i, j int) float64    { return l.at(i, j) }
func (l lazy) T() mat.Matrix          { return mat.Transpose{Matrix: l} }

func TestALazyMatrixIsRefusedUnread(t *testing.T) {
	a := lazy{1000, 1000, func(int, int) float64 { t.Fatal("an entry was read"); return 0 }}
	for _, p := range []core.Problem{{A: a}, {A: a.T()}, {A: gaussian(1, 1, 1000), B: a}} {
		_, err := core.Solve(t.Context(), p, core.Options{Backend: purego.New(), MaxMemory: 1e6})
		if input := (*core.InputError)(nil); !errors.As(err, &input) || input.Field != "max-memory" {
			t.Errorf("got %v, want a refusal", err)
		}
	}
}

func TestPreparingStopsWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	reads := 0
	p := core.Problem{A: lazy{20, 500, func(int, int) float64 { reads++; cancel(); return 1 }}, Y: repeat(1, 20)}
	r, err := core.Solve(ctx, p, core.Options{Backend: purego.New()})
	if !errors.Is(err, context.Canceled) || r == nil || r.Status != core.LimitReached || reads > 20 {
		t.Errorf("%+v and %v, after %d entries", r, err, reads)
	}
}

// fuse is a context that ends once it has been asked enough times.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	left   int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

func TestNoMomentOfStoppingSpoilsAVerdict(t *testing.T) {
	feasible, _ := generate(t, experiment.Spec{M: 8, N: 12, L: 3, K: 4, Eps: 0.01}, 0)
	empty := core.Problem{A: gaussian(1, 12, 4), Y: gaussian(2, 1, 12).RawRowView(0)}
	for p, status := range map[*core.Problem]core.Status{&feasible: core.Solved, &empty: core.Infeasible} {
		want := solve(t, *p, core.Options{Method: core.Exact})
		for left, finished := 0, false; !finished; left++ {
			ctx, cancel := context.WithCancel(t.Context())
			r, err := core.Solve(&fuse{ctx, cancel, left}, *p, core.Options{Backend: purego.New(), Method: core.Exact})
			finished = ctx.Err() == nil
			cancel()
			stopped := errors.Is(err, context.Canceled) && r != nil && r.Status == core.LimitReached
			if !stopped && (err != nil || r.Status != status || r.LowerBound > want.NNZ || finished && r.NNZ != want.NNZ) {
				t.Fatalf("stopped at question %d: %+v, %v", left, r, err)
			}
		}
	}
}

func TestASparseFactorKeepsToTheMemoryLimit(t *testing.T) {
	const m, n = 1500, 3000
	rng, entries := rand.New(rand.NewPCG(1, 2)), []sparse.Entry{}
	for k := range 8 * n { // a random pattern fills its factor
		entries = append(entries, sparse.Entry{Row: rng.IntN(m), Col: k % n, Value: rng.NormFloat64()})
	}
	a, _ := sparse.New(m, n, entries)
	p, o := planted(a, 1e-3, map[int]float64{5: 1, 70: -2}), core.Options{Method: core.L1, MaxMemory: 6e6}
	mustSolve(t, p, o) // the active-set method has no such factor
	o.Backend = purego.NewIPM()
	if _, err := core.Solve(t.Context(), p, o); err == nil || !strings.HasPrefix(err.Error(), "max-memory: ") {
		t.Errorf("got %v, want a refusal", err)
	}
}

// boundRows is a backend that notes how many bounds each of its programs has.
type boundRows struct {
	conic.Backend
	counts []int
}

func (b *boundRows) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	b.counts = append(b.counts, p.L1.Bounds.Len)
	return b.Backend.Open(ctx, p)
}

func TestABackendSeesBoundsOnlyOnceTheyBind(t *testing.T) {
	p := planted(gaussian(1, 15, 40), 1e-3, map[int]float64{3: 1, 8: -2})
	for limit, want := range map[float64][]int{2.5: {0}, 1.5: {0, 80}} {
		p.Lower, p.Upper = []float64{-limit}, []float64{limit}
		backend, o := &boundRows{Backend: purego.NewIPM()}, core.Options{Method: core.L1, Raw: true}
		direct := mustSolve(t, p, o)
		o.Backend = backend
		if assertClose(t, "x", mustSolve(t, p, o).X, direct.X, 1e-5); !slices.Equal(backend.counts, want) {
			t.Errorf("within ±%g the programs had %v bounds, want %v", limit, backend.counts, want)
		}
	}
}

// A certificate must hold however many columns it rests on.
func TestAWideIllConditionedProblemIsDecided(t *testing.T) {
	const m, n = 290, 270
	a := gaussian(1, m, n)
	for i := range m {
		a.Set(i, n-1, a.At(i, 0)+1e-11*a.At(i, n-1))
	}
	p := core.Problem{A: a, Y: gaussian(2, 1, m).RawRowView(0)}
	r, want := solve(t, p, core.Options{Method: core.L1}), leastSquares(p)
	if r.Status != core.Infeasible || math.Abs(r.MinEps-want) > 1e-4*want {
		t.Fatalf("%s with MinEps %g, want %g", r.Status, r.MinEps, want)
	}
	p.Eps = 1.001 * want
	if r = solve(t, p, core.Options{Method: core.L1}); r.Status != core.Solved || floats.Distance(times(a, r.X), p.Y, 2) > 1.001*p.Eps {
		t.Errorf("just above that: %s, %s", r.Status, r.Message)
	}
}

func TestAShortageIsNotBlamedOnPrecision(t *testing.T) {
	const n = 600
	var entries []sparse.Entry
	for j := range n {
		entries = append(entries, sparse.Entry{Row: j, Col: j, Value: 1})
	}
	a, _ := sparse.New(n+1, n, entries)
	p := core.Problem{A: a, Y: gaussian(1, 1, n+1).RawRowView(0)}
	if r := solve(t, p, core.Options{Method: core.L1}); r.Status != core.Infeasible || math.Abs(r.MinEps/math.Abs(p.Y[n])-1) > 1e-5 {
		t.Errorf("%s with MinEps %g, want %g", r.Status, r.MinEps, math.Abs(p.Y[n]))
	}
	if r := solve(t, p, core.Options{Method: core.L1, MaxMemory: 3e6}); r.Status != core.Inaccurate || !strings.Contains(r.Message, "memory") {
		t.Errorf("under a limit: %s: %s", r.Status, r.Message)
	}
}
