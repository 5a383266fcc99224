package core_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// entrance is one of the ways to hand core a problem.
type entrance func(context.Context, core.Problem, core.Options) ([]*core.Result, error)

func viaSolve(ctx context.Context, p core.Problem, o core.Options) ([]*core.Result, error) {
	r, err := core.Solve(ctx, p, o)
	if r == nil {
		return nil, err
	}
	return []*core.Result{r}, err
}

func viaFolds(ctx context.Context, p core.Problem, o core.Options) (results []*core.Result, err error) {
	rows, err := core.CrossValidate(ctx, p, o, 3)
	for _, row := range rows {
		if results = append(results, row.Result); !(row.Error >= 0 && row.StandardError >= 0 && max(row.Error, row.StandardError) <= math.MaxFloat64) {
			return nil, fmt.Errorf("the error at a count of %d is %v ± %v", row.Count, row.Error, row.StandardError)
		}
	}
	return results, err
}

var entrances = map[string]entrance{"Solve": viaSolve, "Frontier": core.Frontier, "CrossValidate": viaFolds}

func sixByFour() core.Problem {
	return core.Problem{A: gaussian(1, 6, 4), Y: gaussian(2, 1, 6).RawRowView(0), MaxNonzeros: 2}
}

func TestBadCountingIsNamed(t *testing.T) {
	type (
		P = *core.Problem
		O = *core.Options
	)
	nan, inf := math.NaN(), math.Inf(1)
	spoilt := func(v float64) *mat.Dense { m := gaussian(3, 6, 4); m.Set(1, 2, v); return m }
	noA := func(p P) { p.A, p.Y, p.Aeq, p.Beq = nil, nil, gaussian(3, 1, 4), []float64{1} }
	for _, c := range []struct {
		want  string
		spoil func(p P, o O)
	}{
		{"max-nonzeros: it is -1", func(p P, _ O) { p.MaxNonzeros = -1 }},
		{"method: l1 finds the fewest", func(_ P, o O) { o.Method = core.L1 }},
		{`method: "best"`, func(_ P, o O) { o.Method = "best" }},
		{"backend: none is given", func(_ P, o O) { o.Backend = nil }},
		{"max-memory: ", func(_ P, o O) { o.MaxMemory = 100 }},
		{"groups: there are 3 labels", func(p P, _ O) { p.Groups = []int{1, 1, 2} }},
		{"groups: there are 0 labels", func(p P, _ O) { p.Groups = []int{} }},
		{"groups: there are 8 labels", func(p P, _ O) { p.Groups, p.YImag = make([]int, 8), p.Y }},
		{"keep: there is no column 5", func(p P, _ O) { p.Keep = []int{0, 4} }},
		{"keep: there is no column 0", func(p P, _ O) { p.Keep = []int{-1} }},
		{"keep: there is no column 5", func(p P, _ O) { p.Keep, p.Joint, p.Y = []int{4}, 2, slices.Repeat(p.Y, 2) }},
		{"joint: it is -1", func(p P, _ O) { p.Joint = -1 }},
		{"y: it has 6 entries in 9", func(p P, _ O) { p.Joint = math.MaxInt }},
		{"y: it has 6 entries in 4 columns", func(p P, _ O) { p.Joint = 4 }},
		{"y: it has 6 entries in 2 columns", func(p P, _ O) { p.Joint = 2 }},
		{"y: it has 6 entries in 4 columns", func(p P, _ O) { p.Joint, p.A, p.Basis = 4, nil, core.DCT }},
		{"y: it has 6 entries in 1000000000 columns", func(p P, _ O) { p.Joint = 1e9 }},
		{"y: entry 3 is NaN", func(p P, _ O) { p.Joint, p.Y = 2, slices.Repeat(p.Y, 2); p.Y[2] = nan }},
		{"y: it has 6 real parts, but 5", func(p P, _ O) { p.YImag = p.Y[1:] }},
		{"y: it has 6 real parts, but 0", func(p P, _ O) { p.YImag = []float64{} }},
		{"y: it has 0 real parts, but 6", func(p P, _ O) { p.Y, p.YImag = nil, p.Y }},
		{"y: the imaginary part of entry 3 is +Inf", func(p P, _ O) { p.YImag = []float64{0, 0, inf, 0, 0, 0} }},
		{"y: the imaginary part of entry 1 is 1e+200", func(p P, _ O) { p.YImag = repeat(1e200, 6) }},
		{"y: it has 0 entries", func(p P, _ O) { p.Y, p.AImag = nil, p.A }},
		{"A: row 2, column 3 is NaN", func(p P, _ O) { p.AImag = spoilt(nan) }},
		{"A: row 2, column 3 is 1e+200", func(p P, _ O) { p.AImag = toSparse(t, spoilt(1e200)) }},
		{"A: its imaginary part is 4×6", func(p P, _ O) { p.AImag = p.A.T() }},
		{"A: its imaginary part is 0×0", func(p P, _ O) { p.AImag = &mat.Dense{} }},
		{"A: a 6×4 sparse matrix needs 5", func(p P, _ O) { p.AImag = &sparse.Matrix{Rows: 6, Cols: 4} }},
		{"A: it has an imaginary part, but no real one", func(p P, _ O) { p.A, p.AImag = nil, p.A }},
		{"lower: x is complex", func(p P, _ O) { p.YImag, p.Lower = p.Y, []float64{0} }},
		{"upper: x is complex", func(p P, _ O) { p.AImag, p.Upper = p.A, []float64{inf, inf, 1, inf} }},
		{"B: x is complex", func(p P, _ O) { p.YImag, p.B, p.RHS = p.Y, gaussian(3, 1, 4), []float64{1} }},
		{"sigma: it has 12 entries", func(p P, _ O) { p.Joint, p.Y, p.Sigma = 2, slices.Repeat(p.Y, 2), repeat(1, 12) }},
		{"weights: there are 2", func(p P, o O) { p.Groups, o.Weights = []int{0, 0, 1, 1}, []float64{1, 1} }},
		{"A: it is missing", func(p P, _ O) { noA(p) }},
		{"A: it is missing", func(p P, _ O) { noA(p); p.MaxNonzeros, p.Intercept = 0, true }},
		{"A: it is missing", func(p P, _ O) { noA(p); p.MaxNonzeros, p.Y = 0, []float64{1} }},
		{"A: it is missing", func(p P, _ O) { *p = core.Problem{Lower: []float64{1}} }},
		{"A: it is missing", func(p P, _ O) { *p = core.Problem{} }},
	} {
		for name, enter := range entrances {
			p, o := sixByFour(), core.Options{Backend: purego.New(), MaxMemory: 1e8}
			c.spoil(&p, &o)
			r, err := enter(t.Context(), p, o)
			if input := (*core.InputError)(nil); r != nil || !errors.As(err, &input) || !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("%s: got %v, want an InputError %q", name, err, c.want)
			}
		}
	}
}

func TestBadGoalsAreNamed(t *testing.T) {
	p, o := sixByFour(), core.Options{Backend: purego.New()}
	refused := func(field string, err error) {
		t.Helper()
		if input := (*core.InputError)(nil); !errors.As(err, &input) || input.Field != field {
			t.Errorf("got %v, want an InputError on %s", err, field)
		}
	}
	for _, folds := range []int{math.MinInt, 0, 1, 7, math.MaxInt} {
		_, err := core.CrossValidate(t.Context(), p, o, folds)
		refused("folds", err)
	}
	for _, eps := range [][]float64{nil, {1}} {
		_, err := core.Tradeoff(t.Context(), p, o, eps)
		refused("max-nonzeros", err)
	}
	for _, p.Eps = range []float64{1, -1, math.NaN()} {
		_, err := core.Solve(t.Context(), p, o)
		refused("max-nonzeros", err)
	}
}

// Each of these is only another way to write the plain problem.
func TestOddCountingChangesNothing(t *testing.T) {
	for name, change := range map[string]func(p *core.Problem){
		"one joint column":       func(p *core.Problem) { p.Joint = 1 },
		"extreme labels":         func(p *core.Problem) { p.Groups = []int{math.MaxInt, math.MinInt, -1, 0} },
		"nothing kept":           func(p *core.Problem) { p.Keep = []int{} },
		"a nil imaginary part":   func(p *core.Problem) { p.AImag = (*mat.Dense)(nil) },
		"zero imaginary parts":   func(p *core.Problem) { p.AImag, p.YImag = mat.NewDense(6, 4, nil), make([]float64, 6) },
		"a real x of real data":  func(p *core.Problem) { p.RealX = true },
		"open bounds, complex x": func(p *core.Problem) { p.YImag, p.Lower = make([]float64, 6), []float64{math.Inf(-1)} },
	} {
		for via, enter := range entrances {
			p, o := sixByFour(), core.Options{Backend: purego.New()}
			want, _ := enter(t.Context(), p, o)
			change(&p)
			got, err := enter(t.Context(), p, o)
			if err != nil || len(got) != len(want) || len(want) == 0 {
				t.Fatalf("%s, %s: %d results for %d, and %v", name, via, len(got), len(want), err)
			}
			for k, r := range got {
				assertClose(t, name+", "+via, r.X, want[k].X, 1e-12)
			}
		}
	}
}

func TestABudgetThatCannotBindGivesLeastSquares(t *testing.T) {
	for name, c := range map[string]struct {
		core.Problem
		count int
	}{
		"a huge budget":      {core.Problem{MaxNonzeros: math.MaxInt}, 4},
		"all kept":           {core.Problem{MaxNonzeros: 1, Keep: []int{3, 2, 1, 0, 0}}, 0},
		"one group":          {core.Problem{MaxNonzeros: 1, Groups: make([]int, 4)}, 1},
		"one group, kept":    {core.Problem{MaxNonzeros: 3, Groups: make([]int, 4), Keep: []int{2}}, 0},
		"all but one kept":   {core.Problem{MaxNonzeros: 2, Keep: []int{0, 1, 3}}, 1},
		"all kept, and Haar": {core.Problem{MaxNonzeros: 1, Keep: []int{0, 1, 2, 3}, Basis: core.Haar}, 0},
	} {
		p := c.Problem
		p.A, p.Y = sixByFour().A, sixByFour().Y
		for via, enter := range entrances {
			rows, err := enter(t.Context(), p, core.Options{Backend: purego.New()})
			if err != nil {
				t.Fatalf("%s, %s: %v", name, via, err)
			}
			if r := rows[len(rows)-1]; !r.Proven || r.Count != c.count || r.NNZ != 4 || !near(r.Residual, leastSquares(p)) {
				t.Errorf("%s, %s: %+v", name, via, r)
			}
		}
	}
}

// At the edges of what is accepted, each entrance gives finite numbers or an InputError.
func TestExtremeCountingStaysFinite(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		p := mixed(t)
		scale := func(name string) float64 {
			return rapid.SampledFrom([]float64{1, 0, 1e-99, 1e-30, 1e30, 1e99}).Draw(t, name)
		}
		for _, a := range []*mat.Matrix{&p.A, &p.AImag} {
			if *a != nil {
				var scaled mat.Dense
				scaled.Scale(scale("A"), *a)
				*a = &scaled
			}
		}
		floats.Scale(scale("y"), p.Y)
		floats.Scale(scale("imaginary y"), p.YImag)
		floats.Scale(rapid.SampledFrom([]float64{1, 1e-29, 1e29}).Draw(t, "sigma"), p.Sigma)
		p.MaxNonzeros = rapid.IntRange(0, 3).Draw(t, "budget")
		for name, enter := range entrances {
			rows, err := enter(t.Context(), p, core.Options{Backend: purego.New()})
			if err == nil {
				_, err = json.Marshal(rows)
			}
			if err != nil && !errors.As(err, new(*core.InputError)) {
				t.Fatalf("%s: %v", name, err)
			}
		}
	})
}

// A basis must give what its matrix, multiplied into A, gives.
func TestABasisCombinesWithEveryWayOfCounting(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		p, o := mixed(t), core.Options{Backend: purego.New()}
		_, n := p.A.Dims()
		written, phi := p, fill(n, n, func(i, j int) float64 { return float64(btoi(i >= j)) })
		if p.Basis, p.ConstrainCoefficients = rapid.SampledFrom([]core.Basis{core.Steps, core.DCT}).Draw(t, "basis"), true; p.Basis == core.DCT {
			phi = fill(n, n, func(i, j int) float64 {
				return math.Sqrt(float64(1+btoi(j > 0))/float64(n)) * math.Cos(math.Pi*(float64(i)+0.5)*float64(j)/float64(n))
			})
		}
		for _, a := range []*mat.Matrix{&written.A, &written.AImag} {
			if *a != nil {
				var product mat.Dense
				product.Mul(*a, phi)
				*a = &product
			}
		}
		least := everySubset(written)
		rows, err := core.Frontier(t.Context(), p, o)
		if err != nil || !near(rows[len(rows)-1].Residual, least[len(least)-1]) {
			t.Fatalf("%v, or the last row is not the closest of %v", err, least)
		}
		for _, r := range rows {
			if checkAnswer(t, written, r); !r.Proven || !near(r.Residual, least[r.Count]) {
				t.Fatalf("count %d: residual %v, proven %t; the least are %v", r.Count, r.Residual, r.Proven, least)
			}
			asSignal := *r
			if asSignal.X, asSignal.XImag = r.Signal, r.SignalImag; !near(residualOf(p, &asSignal), r.Residual) {
				t.Fatalf("count %d: the signal has the residual %v, and x %v", r.Count, residualOf(p, &asSignal), r.Residual)
			}
		}
	})
}

func TestBatchAgreesWithSolveOnEveryWayOfCounting(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		p, o := mixed(t), core.Options{Backend: purego.New()}
		p.MaxNonzeros = rapid.IntRange(0, 3).Draw(t, "budget")
		if p.AImag != nil && p.YImag == nil {
			p.YImag = make([]float64, len(p.Y))
		}
		var problems []core.Problem
		for k := range 5 {
			q := p
			if q.Y = gaussian(uint64(k), 1, len(p.Y)).RawRowView(0); p.MaxNonzeros == 0 {
				q.Eps = 0.9 * floats.Norm(q.Y, 2)
			}
			problems = append(problems, q)
		}
		problems[1].Y[0], problems[3].Y = math.NaN(), problems[3].Y[1:]
		stream := func(yield func([]float64, float64) bool) {
			for _, q := range problems {
				if !yield(slices.Concat(q.Y, q.YImag), q.Eps) {
					return
				}
			}
		}
		visited := 0
		err := core.Batch{Options: o, Workers: 3}.SolveEach(t.Context(), p, stream, func(got core.Outcome) error {
			visited++
			if bad := errors.As(got.Err, new(*core.InputError)); bad && got.Index%2 == 1 {
				return nil
			}
			want, err := core.Solve(t.Context(), problems[got.Index], o)
			if err != nil || got.Err != nil {
				return fmt.Errorf("problem %d: %w, and alone %w", got.Index, got.Err, err)
			}
			got.Result.Seconds, got.Result.Iterations, want.Seconds, want.Iterations = 0, nil, 0, nil
			if !reflect.DeepEqual(got.Result, want) {
				return fmt.Errorf("problem %d: %+v, and alone %+v", got.Index, got.Result, want)
			}
			return nil
		})
		if err != nil || visited != len(problems) {
			t.Fatalf("%v, after %d problems", err, visited)
		}
	})
}

// assertTrueRows checks results that a limit may have cut short, against the least residual at each count.
func assertTrueRows(t *testing.T, p core.Problem, rows []*core.Result, least []float64) {
	t.Helper()
	for _, r := range rows {
		if r.Status == core.LimitReached {
			continue
		}
		checkAnswer(t, p, r)
		if r.ResidualBound > least[r.Count]*(1+1e-12) || r.Proven && !near(r.Residual, least[r.Count]) {
			t.Fatalf("count %d: residual %v ≥ %v, proven %t; the least are %v", r.Count, r.Residual, r.ResidualBound, r.Proven, least)
		}
	}
}

func limitedProblems() []core.Problem {
	a, y := gaussian(1, 12, 7), gaussian(2, 1, 24).RawRowView(0)
	return []core.Problem{
		{A: a, Y: y[:12], MaxNonzeros: 4, Keep: []int{2}, Lower: []float64{0}},
		{A: a, Y: y, MaxNonzeros: 3, Joint: 2, Intercept: true, Groups: []int{0, 1, 0, 2, 3, 4, 4}},
		{A: a, AImag: gaussian(3, 12, 7), Y: y[:12], YImag: y[12:], MaxNonzeros: 3},
	}
}

func TestNoMomentOfStoppingSpoilsABudget(t *testing.T) {
	for _, p := range limitedProblems() {
		least := everySubset(p)
		for name, enter := range entrances {
			for left, finished := 0, false; !finished; left += 1 + left/20 {
				ctx, cancel := context.WithCancel(t.Context())
				rows, err := enter(&fuse{ctx, cancel, left}, p, core.Options{Backend: purego.New(), Method: core.Exact})
				finished = ctx.Err() == nil
				cancel()
				if err != nil && (finished || !errors.Is(err, context.Canceled)) || err == nil && len(rows) == 0 {
					t.Fatalf("%s, stopped at question %d: %d results, and %v", name, left, len(rows), err)
				}
				assertTrueRows(t, p, rows, least)
				for _, r := range rows {
					if err == nil && !r.Proven && !r.Stopped {
						t.Fatalf("%s, stopped at question %d: count %d is neither proven nor marked Stopped", name, left, r.Count)
					}
				}
			}
		}
	}
}

func TestNoMemoryLimitSpoilsABudget(t *testing.T) {
	for _, p := range limitedProblems() {
		least := everySubset(p)
		for name, enter := range entrances {
			var refusals, answers int
			for limit := int64(1); limit < 1e5; limit += 1 + limit/10 {
				rows, err := enter(t.Context(), p, core.Options{Backend: purego.New(), Method: core.Exact, MaxMemory: limit})
				if input := (*core.InputError)(nil); errors.As(err, &input) && input.Field == "max-memory" {
					refusals++
					continue
				}
				if answers++; err != nil || len(rows) == 0 {
					t.Fatalf("%s in %d bytes: %d results, and %v", name, limit, len(rows), err)
				}
				assertTrueRows(t, p, rows, least)
			}
			if refusals == 0 || answers == 0 {
				t.Errorf("%s: %d refusals and %d answers", name, refusals, answers)
			}
		}
	}
}
