package branch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// shape describes a random problem. Its bounds are box times the largest planted entry, or absent if that is 0.
type shape struct {
	m, n, k         int
	rho, noise, box float64
	signed, summed  bool
}

func (s shape) pose(seed uint64) (form *normal.Form, y []float64) {
	r := rand.New(rand.NewPCG(seed, 1))
	a, x := mat.NewDense(s.m, s.n, nil), make([]float64, s.n)
	for i := range s.m {
		for j, last := 0, 0.0; j < s.n; j++ {
			last = s.rho*last + math.Sqrt(1-s.rho*s.rho)*r.NormFloat64()
			a.Set(i, j, last)
		}
	}
	for _, j := range r.Perm(s.n)[:s.k] {
		if x[j] = 0.3 + r.Float64(); !s.signed && r.IntN(2) == 0 {
			x[j] = -x[j]
		}
	}
	for i := range s.m {
		y = append(y, linalg.Dot(a.RawRowView(i), x)+s.noise*r.NormFloat64())
	}
	var in normal.Input
	in.A, _ = operator.Wrap(context.Background(), a)
	for _, sign := range []float64{-1, 1} {
		limit := s.box * linalg.NormInf(x)
		if s.signed && sign < 0 {
			limit = 0
		} else if s.box == 0 {
			continue
		}
		in.Blocks = append(in.Blocks, normal.Block{Matrix: operator.Identity(s.n, sign), Bound: sign, Limits: slices.Repeat([]float64{limit}, s.n)})
	}
	if ones := slices.Repeat([]float64{1}, s.n); s.summed {
		row, _ := operator.Wrap(context.Background(), mat.NewDense(1, s.n, ones))
		in.Blocks = append(in.Blocks, normal.Block{Matrix: row, Limits: []float64{linalg.Dot(ones, x)}, Equality: true})
	}
	form, _ = normal.New(context.Background(), in)
	return form, y
}

// leastResidual fits every support of a size.
func leastResidual(ctx context.Context, judge *verify.Judge, size int) float64 {
	least, f := math.Inf(1), fit.New(judge, work.NewMeter(ctx), lsq.Stored)
	for _, cols := range combin.Combinations(judge.Unknowns(), size) {
		f.Load(cols)
		if f.Solve(); f.Point().X != nil {
			least = min(least, f.Point().Residual*judge.Unit)
		}
	}
	return least
}

// Each tree alone must find the best support of a size if eps is just above its residual, and rule the size out if just below.
func TestEachTreeAgreesWithEverySupport(t *testing.T) {
	for name, plant := range map[string]func(*Prover, int) *tree{
		"forward":  func(p *Prover, size int) *tree { return p.forwardTree(0, size) },
		"backward": (*Prover).backwardTree,
		"boxed":    (*Prover).boxedTree,
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Property(t, func(t *rapid.T) {
				s := shape{
					m: rapid.IntRange(7, 30).Draw(t, "m"), n: rapid.IntRange(6, 11).Draw(t, "n"), k: rapid.IntRange(2, 6).Draw(t, "k"),
					rho: rapid.SampledFrom([]float64{0, 0.7, 0.99}).Draw(t, "rho"), noise: rapid.SampledFrom([]float64{1e-3, 0.3, 2}).Draw(t, "noise"),
					box:    rapid.SampledFrom([]float64{0, 0.7, 1.5, 100}).Draw(t, "box"),
					signed: rapid.Bool().Draw(t, "signed"), summed: rapid.Bool().Draw(t, "summed"),
				}
				if name == "backward" {
					s.m += s.n
				} else if name == "boxed" && s.box == 0 {
					s.box = 1
				}
				size := rapid.IntRange(2, 5).Draw(t, "size")
				form, y := s.pose(rapid.Uint64().Draw(t, "seed"))
				least := min(leastResidual(t.Context(), verify.New(form.Instance(y, 0)), size), 1e3)
				for share, want := range map[float64]Outcome{1 + 1e-4: Found, 1 - 1e-4: RuledOut} {
					judge := verify.New(form.Instance(y, share*least))
					p := New(judge, work.NewMeter(t.Context()), Limits{Nodes: math.MaxInt64, Work: math.Inf(1)})
					a := &Attempt{prover: p, trees: []*tree{plant(p, size)}}
					if least == 1e3 { // no support meets the constraints
						want = RuledOut
					}
					if got := a.Finish(); got != want || got == Found && (a.Point.Count > size || !judge.Contains(a.Point.X)) {
						t.Fatalf("at %g times the least residual the outcome is %d, want %d", share, got, want)
					}
				}
			})
		})
	}
}

func TestTheThreadsChangeNoResult(t *testing.T) {
	for name, s := range map[string]shape{
		"wide":  {m: 30, n: 60, k: 7, rho: 0.5, noise: 1},
		"tall":  {m: 140, n: 90, k: 25, rho: 0.9, noise: 3},
		"boxed": {m: 60, n: 150, k: 8, rho: 0.8, noise: 1, box: 1.5},
	} {
		form, y := s.pose(3)
		for _, limits := range []Limits{{Nodes: math.MaxInt64, Work: 4e8}, {Nodes: 2000, Work: 4e8}} {
			type result struct {
				outcome         Outcome
				spent, residual float64
				nodes           int64
				lanes           int
			}
			run := func(threads int) (r result) {
				limits.Threads = threads
				meter := work.NewMeter(t.Context())
				p := New(verify.New(form.Instance(y, 0.97*s.noise*math.Sqrt(float64(s.m-s.k)))), meter, limits)
				a := p.Start(0, s.k*2/3+2)
				trees := slices.Clone(a.trees)
				r.outcome = a.Finish()
				for _, tree := range trees {
					r.lanes = max(r.lanes, len(tree.lanes))
				}
				r.spent, r.residual, r.nodes = meter.Spent, a.Point.Residual, p.nodes
				return r
			}
			alone := run(1)
			if limits.Nodes > 2000 && alone.lanes < 3 {
				t.Errorf("%s: only %d lanes were at work", name, alone.lanes)
			}
			for _, threads := range []int{2, 7} {
				if got := run(threads); got != alone {
					t.Errorf("%s: %+v on %d threads, and %+v on one", name, got, threads, alone)
				}
			}
		}
	}
}
