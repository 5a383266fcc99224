package steps

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/sysmem"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func wide(x float64) *big.Float { return new(big.Float).SetPrec(512).SetFloat64(x) }

func root(x *big.Float) float64 {
	r, _ := wide(0).Sqrt(x).Float64()
	return r
}

func (p Problem) weight(i int) *big.Float {
	if p.Weights == nil {
		return wide(1)
	}
	return wide(p.Weights[i])
}

func (p Problem) mean(from, to int) *big.Float {
	sum, weight := wide(0), wide(0)
	for i := from; i < to; i++ {
		sum.Add(sum, wide(0).Mul(p.weight(i), wide(p.Y[i])))
		weight.Add(weight, p.weight(i))
	}
	return sum.Quo(sum, weight)
}

func (p Problem) squares(from, to int, mu *big.Float) *big.Float {
	sum := wide(0)
	for i := from; i < to; i++ {
		d := wide(0).Sub(wide(p.Y[i]), mu)
		sum.Add(sum, d.Mul(d, d).Mul(d, p.weight(i)))
	}
	return sum
}

// bruteForce returns the least residual with at most k jumps, for each k. It
// tries every partition, with the first level at its mean and at 0.
func bruteForce(p Problem) []float64 {
	n := len(p.Y)
	least := slices.Repeat([]float64{inf}, n+1)
	for mask := range 1 << n {
		sum, previous, from, jumps, allowed := wide(0), wide(0), 0, 0, true
		for to := 1; to <= n; to++ {
			if to < n && mask>>to&1 == 0 {
				continue
			}
			mu := wide(0)
			if from > 0 || mask&1 == 1 {
				mu = p.mean(from, to)
			}
			if from > 0 || p.FromZero && mask&1 == 1 {
				jumps++
			}
			allowed = allowed && (from == 0 && !p.SignedStart || mu.Cmp(previous)*int(p.Direction) >= 0)
			sum.Add(sum, p.squares(from, to, mu))
			from, previous = to, mu
		}
		for k, r := jumps, root(sum); allowed && k <= n; k++ {
			least[k] = min(least[k], r)
		}
	}
	return least
}

// plainProgramme is bruteForce for jumps of any sign, in cubic time.
func plainProgramme(p Problem) []float64 {
	n := len(p.Y)
	step, cost := make([][]float64, n+1), make([]float64, n+1)
	for to := 1; to <= n; to++ {
		for from := range to {
			c, _ := p.squares(from, to, p.mean(from, to)).Float64()
			step[to] = append(step[to], c)
		}
		if cost[to] = step[to][0]; p.FromZero {
			cost[to], _ = p.squares(0, to, wide(0)).Float64()
		}
	}
	var least []float64
	for range n + 1 {
		least = append(least, math.Sqrt(cost[n]))
		for to := n; to > 0; to-- {
			for from, c := range step[to] {
				cost[to] = min(cost[to], cost[from]+c)
			}
		}
	}
	return least
}

func drawProblem(t *rapid.T, longest int) Problem {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	pick := func(name string, of ...float64) float64 { return rapid.SampledFrom(of).Draw(t, name) }
	offset, noise, drift := pick("offset", 0, -2, 1e8), pick("noise", 1, 0, 1e-7, 0.1), pick("drift", 0, 1, -1)
	scale, decades, rate := pick("scale", 1, 1e-100, 1e100), pick("decades", 0, 1, 20), pick("rate", 0.3, 0, 1)
	p := Problem{FromZero: rapid.Bool().Draw(t, "fromZero")}
	mu := 0.0
	for range 1 + rng.IntN(longest) {
		if rng.Float64() < rate {
			mu += float64(rng.IntN(3)-1) + drift
		}
		p.Y = append(p.Y, scale*(offset+mu+noise*rng.NormFloat64()))
		if decades > 0 {
			p.Weights = append(p.Weights, math.Pow(10, decades*(rng.Float64()-0.5)))
		}
	}
	return p
}

// checkFit checks that a fit is allowed, and is what it says.
func checkFit(t *rapid.T, p Problem, f Fit) {
	sum, jumps, previous := wide(0), 0, 0.0
	for i, mu := range f.Levels {
		if i > 0 && mu == previous || (i > 0 || p.SignedStart) && (mu-previous)*float64(p.Direction) < 0 {
			t.Fatalf("level %d of %+v", i, f)
		}
		if i > 0 || p.FromZero && mu != 0 {
			jumps++
		}
		sum.Add(sum, p.squares(f.Starts[i], append(slices.Clip(f.Starts), len(p.Y))[i+1], wide(mu)))
		previous = mu
	}
	if f.Starts[0] != 0 || jumps != f.Jumps || math.Abs(root(sum)-f.Residual) > 1e-13*f.Residual {
		t.Fatalf("%+v has %d jumps and residual %g", f, jumps, root(sum))
	}
}

func checkAgainst(t *rapid.T, p Problem, least []float64) {
	ctx := context.Background()
	ulp := 0x1p-52 * root(p.squares(0, len(p.Y), wide(0))) // what rounding the levels can add
	tiny := 1e-26 * linalg.NormInf(p.Y) * math.Sqrt(max(1, linalg.NormInf(p.Weights)))
	check := func(name string, k int, f Fit, bound float64, err error) {
		checkFit(t, p, f)
		if err != nil || f.Jumps > k || f.Residual > math.Hypot(least[k]*(1+1e-9), ulp) || bound > least[k] || bound < least[k]*(1-1e-9)-tiny {
			t.Fatalf("%s(%d) of %+v: %+v, bound %g, error %v; the least is %g", name, k, p, f, bound, err, least[k])
		}
	}
	var counts []Count
	err := Each(ctx, p, func(c Count) bool { counts = append(counts, c); return true })
	for k := range least {
		c := counts[min(k, len(counts)-1)]
		check("Each", k, c.Fit(), c.Bound, err)
		if math.Abs(c.Residual-least[k]) > 1e-12*least[k]+tiny {
			t.Fatalf("count %d has residual %g, not %g", k, c.Residual, least[k])
		}
		f, bound, err := Best(ctx, p, k)
		check("Best", k, f, bound, err)
		for _, radius := range []float64{0, least[k] * (1 - 1e-6), least[k] * (1 + 1e-6), least[k] * 1.1} {
			fewest := func(r float64) int {
				return slices.IndexFunc(append(slices.Clip(least), -inf), func(l float64) bool { return l <= r })
			}
			f, atLeast, err := Fewest(ctx, p, radius)
			checkFit(t, p, f)
			sure := fewest(math.Sqrt(max(0, radius*radius*(1-1e-9)-ulp*ulp)))
			if err != nil || atLeast > fewest(radius*(1+1e-14)+1e-100*tiny) || atLeast < fewest(radius*(1+1e-9)+tiny) ||
				sure < len(least) && (f.Jumps > sure || f.Residual > radius) || f.Residual > math.Hypot(least[f.Jumps]*(1+1e-9), ulp) {
				t.Fatalf("Fewest(%g) of %+v: %+v, at least %d, error %v; the least are %v", radius, p, f, atLeast, err, least)
			}
		}
	}
}

func TestAgainstBruteForce(t *testing.T) {
	for _, d := range []Direction{Free, Rising, Falling} {
		testkit.Property(t, func(t *rapid.T) {
			p := drawProblem(t, 8)
			p.Direction, p.SignedStart = d, d != Free && rapid.Bool().Draw(t, "signed")
			checkAgainst(t, p, bruteForce(p))
		})
	}
}

func TestAgainstPlainProgramme(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		p := drawProblem(t, 40)
		checkAgainst(t, p, plainProgramme(p))
	})
}

// The plain layers, which the tests above judge, judge the hull and the band on longer data.
func TestSearchesAgreeWithEach(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		p, ctx := drawProblem(t, 400), context.Background()
		p.Direction = Direction(rapid.IntRange(-1, 1).Draw(t, "direction"))
		k := rapid.IntRange(0, len(p.Y)/3).Draw(t, "k")
		var c Count
		if err := Each(ctx, p, func(next Count) bool { c = next; return c.Jumps < k }); err != nil {
			t.Fatal(err)
		}
		want := c.Fit().Residual
		ulp := 0x1p-52 * root(p.squares(0, len(p.Y), wide(0)))
		p.WorkLimit = rapid.SampledFrom([]float64{0, 1, 4e4}).Draw(t, "limit")
		f, bound, err := Best(ctx, p, k)
		checkFit(t, p, f)
		if f.Jumps > k || bound > c.Residual || err == nil && (f.Residual > math.Hypot(want*(1+1e-9), ulp) || bound < c.Bound*(1-1e-9)) {
			t.Fatalf("Best: %d jumps, residual %g, bound %g, error %v; want %+v", f.Jumps, f.Residual, bound, err, c)
		}
		radius := math.Hypot(want*(1+1e-9), ulp)
		f, atLeast, err := Fewest(ctx, p, radius)
		checkFit(t, p, f)
		if f.Residual > radius || atLeast > min(k, f.Jumps) || err == nil && f.Jumps > k {
			t.Fatalf("Fewest: %d jumps, at least %d, error %v; want %+v", f.Jumps, atLeast, err, c)
		}
	})
}

// staircase has so many evenly spaced jumps, each of at least 1.
func staircase(n, jumps int, noise float64) []float64 {
	rng, y, mu := rand.New(rand.NewPCG(1, 2)), make([]float64, n), 0.0
	for i := range y {
		if i > 0 && i*(jumps+1)/n != (i-1)*(jumps+1)/n {
			mu += math.Copysign(1+rng.Float64(), rng.NormFloat64())
		}
		y[i] = mu + noise*rng.NormFloat64()
	}
	return y
}

func curve(n int, f func(float64) float64) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = f(float64(i) / float64(n))
	}
	return y
}

func ramp(x float64) float64     { return x }
func parabola(x float64) float64 { return x * (1 - x) }

func TestManyJumpsTakeLittleWork(t *testing.T) {
	const n, jumps = 20000, 400
	for _, noise := range []float64{0, 0.05} {
		p := Problem{Y: staircase(n, jumps, noise), WorkLimit: 200 * n}
		for i := range p.Y {
			p.Y[i] += 1e8
		}
		f, atLeast, err := Fewest(t.Context(), p, 1.01*noise*math.Sqrt(n))
		if err != nil || f.Jumps != jumps || atLeast != jumps {
			t.Errorf("noise %g: %d jumps, at least %d, error %v", noise, f.Jumps, atLeast, err)
		}
	}
}

func TestRampIsNotQuadratic(t *testing.T) {
	const n, length = 20000, 2000
	f, bound, err := Best(t.Context(), Problem{Y: curve(n, ramp), WorkLimit: 3000 * n}, n/length-1)
	want := math.Sqrt((length*length - 1) / 12.0 / n)
	if err != nil || math.Abs(f.Residual-want) > 1e-9*want || bound > want || bound < want*(1-1e-9) {
		t.Errorf("residual %g, bound %g, error %v; want %g", f.Residual, bound, err, want)
	}
}

func TestStoppedSearchKeepsFitAndBound(t *testing.T) {
	p := Problem{Y: curve(2000, parabola)}
	truth, _, err := Best(t.Context(), p, 9)
	if err != nil {
		t.Fatal(err)
	}
	for _, p.WorkLimit = range []float64{1, 1e5, 1e6} {
		f, bound, err := Best(t.Context(), p, 9)
		if !errors.Is(err, ErrWorkLimit) || f.Jumps > 9 || f.Residual > 1.3*truth.Residual || f.Levels == nil || bound > truth.Residual {
			t.Errorf("Best: %+v, bound %g, error %v", f, bound, err)
		}
		f, atLeast, err := Fewest(t.Context(), p, truth.Residual)
		if !errors.Is(err, ErrWorkLimit) || f.Residual > truth.Residual || f.Levels == nil || f.Jumps > 12 || atLeast > 9 {
			t.Errorf("Fewest: %d jumps, at least %d, error %v", f.Jumps, atLeast, err)
		}
	}
}

func TestContextAndMemory(t *testing.T) {
	p := Problem{Y: curve(2000, ramp)}
	ctx, cancel := context.WithCancel(t.Context())
	if err := Each(ctx, p, func(Count) bool { cancel(); return true }); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	for _, limit := range []int64{1000, 700_000} {
		var shortage *sysmem.Shortage
		if err := Each(sysmem.WithLimit(t.Context(), limit), p, func(Count) bool { return true }); !errors.As(err, &shortage) {
			t.Errorf("in %d bytes: %v", limit, err)
		}
	}
}

func TestBadInput(t *testing.T) {
	y := []float64{1, 2}
	for _, p := range []Problem{
		{}, {Y: []float64{math.NaN()}}, {Y: y, Weights: y[:1]}, {Y: y, Weights: []float64{1, 0}},
		{Y: y, Weights: []float64{1, inf}}, {Y: y, SignedStart: true}, {Y: y, Direction: 2},
	} {
		if _, _, err := Best(t.Context(), p, 1); err == nil {
			t.Errorf("%+v was accepted", p)
		}
	}
	if _, _, err := Best(t.Context(), Problem{Y: y}, -1); err == nil {
		t.Error("a negative count was accepted")
	}
	if _, _, err := Fewest(t.Context(), Problem{Y: y}, math.NaN()); err == nil {
		t.Error("a radius of NaN was accepted")
	}
}

func tumour(t testing.TB) (y []float64) {
	text, err := os.ReadFile(testkit.SharedData(t, "real", "cgh_tumor.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for field := range strings.FieldsSeq(string(text)) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		y = append(y, v)
	}
	return y
}

func BenchmarkFewest(b *testing.B) {
	run := func(name string, y []float64, radius float64) {
		b.Run(fmt.Sprint(name, "/", len(y)), func(b *testing.B) {
			for b.Loop() {
				f, atLeast, err := Fewest(b.Context(), Problem{Y: y, FromZero: true}, radius)
				if err != nil || f.Jumps != atLeast {
					b.Fatalf("%d jumps, at least %d, error %v", f.Jumps, atLeast, err)
				}
				b.ReportMetric(float64(f.Jumps), "jumps")
			}
		})
	}
	run("steps", staircase(1e5, 50, 0.3), 0.303*math.Sqrt(1e5))
	run("steps", staircase(1e6, 5000, 0.3), 0.3*math.Sqrt(1e6))
	run("overfit", staircase(1e5, 50, 0.3), 0.27*math.Sqrt(1e5))
	run("ramp", curve(1e5, ramp), 2)
	run("parabola", curve(1e4, parabola), 0.3)
	run("tumour", tumour(b), 12.7)
}

func BenchmarkEach(b *testing.B) {
	p := Problem{Y: staircase(1e5, 50, 0.3)}
	for b.Loop() {
		if err := Each(b.Context(), p, func(c Count) bool { return c.Jumps < 50 }); err != nil {
			b.Fatal(err)
		}
	}
}
