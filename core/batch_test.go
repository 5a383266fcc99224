package core_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
)

// batchProblems returns problems with one A ≥ 0 and x ≥ 0. The second has a NaN,
// and the third, whose y is negative, is infeasible.
func batchProblems(m, n, count int) []core.Problem {
	rng := rand.New(rand.NewPCG(1, 2))
	a := mat.NewDense(m, n, nil)
	a.Apply(func(int, int, float64) float64 { return rng.Float64() }, a)
	problems := make([]core.Problem, count)
	for k := range problems {
		y := make([]float64, m)
		for range m / 5 {
			j, weight := rng.IntN(n), 1+rng.Float64()
			for i := range y {
				y[i] += weight * a.At(i, j)
			}
		}
		problems[k] = core.Problem{A: a, Y: y, Eps: 0.01 * float64(1+k%3), Lower: []float64{0}}
	}
	problems[1].Y[0], problems[2].Y[0] = math.NaN(), -1
	return problems
}

// batchStream yields each y in the same memory.
func batchStream(problems []core.Problem) iter.Seq2[[]float64, float64] {
	return func(yield func([]float64, float64) bool) {
		var y []float64
		for _, p := range problems {
			if y = append(y[:0], p.Y...); !yield(y, p.Eps) {
				return
			}
		}
	}
}

func TestBatchAgreesWithSolve(t *testing.T) {
	problems := batchProblems(10, 30, 12)
	for _, method := range []core.Method{core.Auto, core.CWB, core.DRA3} {
		o := core.Options{Backend: purego.New(), Method: method}
		summary := func(r *core.Result, err error) string {
			if err != nil {
				return err.Error()
			}
			return fmt.Sprintf("%s %x %x", r.Status, r.X, r.Residual)
		}
		var want []string
		for _, p := range problems {
			want = append(want, summary(core.Solve(t.Context(), p, o)))
		}
		if want[0][:6] != "solved" || want[1][:2] != "y:" || want[2][:10] != "infeasible" {
			t.Fatalf("%s: the problems are not of the three kinds: %.40q", method, want[:3])
		}
		for _, workers := range []int{1, 3} {
			var got []string
			visit := func(out core.Outcome) error {
				if out.Index != len(got)%len(problems) {
					t.Errorf("outcome %d has index %d", len(got), out.Index)
				}
				got = append(got, summary(out.Result, out.Err))
				return nil
			}
			b := core.Batch{Options: o, Workers: workers}
			err := errors.Join(
				b.SolveEach(t.Context(), problems[0], batchStream(problems), visit),
				b.SolveAll(t.Context(), slices.Values(problems), visit))
			if err != nil || !slices.Equal(got, slices.Concat(want, want)) {
				t.Errorf("%s on %d workers differs from Solve: %v", method, workers, err)
			}
		}
	}
}

type closingBackend struct {
	conic.Backend
	closed *atomic.Int64
}

func (b closingBackend) Close() error { b.closed.Add(1); return nil }

func TestBatchStopsAnEndlessStream(t *testing.T) {
	p := batchProblems(10, 30, 3)[0]
	endless := func(yield func([]float64, float64) bool) {
		for more := true; more; {
			more = yield(p.Y, p.Eps)
		}
	}
	enough := errors.New("enough")
	for _, want := range []error{enough, context.Canceled} {
		var opened, closed atomic.Int64
		b := core.Batch{Workers: 3, NewBackend: func() (conic.Backend, error) {
			opened.Add(1)
			return closingBackend{purego.New(), &closed}, nil
		}}
		ctx, cancel := context.WithCancel(t.Context())
		err := b.SolveEach(ctx, p, endless, func(out core.Outcome) error {
			if out.Err != nil || out.Result.Status != core.Solved || out.Result.Stopped {
				t.Errorf("visited %+v", out)
			}
			if out.Index == 5 && errors.Is(want, enough) {
				return enough
			} else if out.Index == 5 {
				cancel()
			}
			return nil
		})
		cancel()
		if !errors.Is(err, want) || opened.Load() != 3 || closed.Load() != 3 {
			t.Errorf("got %v, want %v; %d backends opened, %d closed", err, want, opened.Load(), closed.Load())
		}
	}
}

func TestBatchRejects(t *testing.T) {
	problems := batchProblems(10, 30, 3)
	for field, b := range map[string]core.Batch{
		"backend": {},
		"workers": {Options: core.Options{Backend: purego.New()}, Workers: -1},
		"method":  {Options: core.Options{Backend: purego.New(), Method: "guess"}},
	} {
		err := b.SolveEach(t.Context(), problems[0], batchStream(problems), func(core.Outcome) error { return nil })
		if bad, ok := errors.AsType[*core.InputError](err); !ok || bad.Field != field {
			t.Errorf("got %v, want an error in %s", err, field)
		}
	}
}

func BenchmarkBatch(b *testing.B) {
	problems := batchProblems(50, 200, 1000)
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			batch := core.Batch{Options: core.Options{Backend: purego.New(), Method: core.CWB}, Workers: workers}
			b.ReportAllocs()
			for b.Loop() {
				if err := batch.SolveEach(b.Context(), problems[0], batchStream(problems), func(core.Outcome) error { return nil }); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N*len(problems))/b.Elapsed().Seconds(), "problems/s")
		})
	}
}

func ExampleBatch_SolveEach() {
	p := core.Problem{
		A: mat.NewDense(2, 3, []float64{
			1, 0, 1,
			0, 1, 1,
		}),
		Lower: []float64{0},
	}
	stream := func(yield func(y []float64, eps float64) bool) {
		for _, y := range [][]float64{{2, 2}, {3, 0}, {-1, 0}} {
			if !yield(y, 0.01) {
				return
			}
		}
	}
	batch := core.Batch{Options: core.Options{Backend: purego.New()}}
	err := batch.SolveEach(context.Background(), p, stream, func(o core.Outcome) error {
		if o.Err != nil {
			return o.Err
		}
		fmt.Println(o.Index, o.Result.Status, o.Result.Support)
		return nil
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// 0 solved [2]
	// 1 solved [0]
	// 2 infeasible []
}
