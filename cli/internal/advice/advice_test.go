package advice

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// planted describes y = Ax + offset + noise, with the first k entries of x nonzero.
type planted struct {
	m, n, k       int
	mean          float64 // of A's entries
	offset, noise float64
	round         func(float64) float64
	knowsNoise    bool
	method        core.Method
}

func (d planted) solve(t *testing.T, seed uint64) Solve {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 12))
	p := core.Problem{Y: make([]float64, d.m)}
	a, x := mat.NewDense(d.m, d.n, nil), make([]float64, d.n)
	for j := range d.k {
		x[j] = math.Copysign(1+rng.Float64(), rng.NormFloat64())
	}
	round := func(v float64) float64 { return v }
	if d.round != nil {
		round = d.round
	}
	for i := range d.m {
		y := d.offset + d.noise*rng.NormFloat64()
		for j := range d.n {
			v := d.mean + rng.NormFloat64()
			a.Set(i, j, round(v))
			y += v * x[j]
		}
		p.Y[i] = round(y)
	}
	if p.A = a; d.knowsNoise {
		p.Eps = 1.2 * core.NoiseEps(d.noise, d.m)
	}
	return run(t, p, core.Options{Backend: purego.New(), Method: d.method, Effort: 0.05})
}

func run(t *testing.T, p core.Problem, o core.Options) Solve {
	t.Helper()
	r, err := core.Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return Solve{Problem: p, Options: o, Result: r}
}

func printed(layout string) func(float64) float64 {
	return func(v float64) float64 {
		v, _ = strconv.ParseFloat(fmt.Sprintf(layout, v), 64)
		return v
	}
}

func single(v float64) float64 { return float64(float32(v)) }

func seeds() uint64 {
	if testkit.Long() {
		return 50
	}
	return 3
}

var promise = regexp.MustCompile(`(--intercept )?(?:--eps (\S+) )?gives (\d+) nonzero`)

func TestFollowedAdviceFindsThePlantedSupport(t *testing.T) {
	for name, c := range map[string]struct {
		planted
		says string
	}{
		"noisy":                     {planted{m: 50, n: 200, k: 5, noise: 0.01}, "x is not sparse"},
		"noisy, by l1":              {planted{m: 50, n: 200, k: 5, noise: 0.01, method: core.L1}, "x is not sparse"},
		"noisy and tall":            {planted{m: 200, n: 12, k: 4, noise: 0.3}, "the noise"},
		"single precision":          {planted{m: 60, n: 150, k: 8, round: single}, "single-precision"},
		"single precision and tall": {planted{m: 60, n: 20, k: 4, round: single}, "single-precision"},
		"three decimals":            {planted{m: 50, n: 120, k: 6, round: printed("%.3f")}, "the rounding"},
		"six digits":                {planted{m: 50, n: 120, k: 6, round: printed("%.6g")}, "the rounding"},
		"offset":                    {planted{m: 50, n: 120, k: 5, offset: 0.2}, "constant term"},
		"offset and known noise":    {planted{m: 50, n: 120, k: 5, offset: 1, noise: 0.02, knowsNoise: true}, "constant term"},
		"offset and unknown noise":  {planted{m: 50, n: 120, k: 5, offset: 3, noise: 0.02}, "constant term"},
		"offset, infeasible":        {planted{m: 80, n: 10, k: 3, offset: 2, noise: 0.1, knowsNoise: true}, "constant term"},
		"offset, tall, no eps":      {planted{m: 80, n: 10, k: 3, offset: 2, noise: 0.1}, "constant term"},
		"offset that columns mimic": {planted{m: 100, n: 40, k: 3, mean: 5, offset: 20, noise: 0.8, knowsNoise: true}, "constant term"},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range seeds() {
				s := c.solve(t, seed)
				notes := strings.Join(s.Notes(t.Context()), "\n")
				flags := promise.FindStringSubmatch(notes)
				if flags == nil || !strings.Contains(notes, c.says) || (flags[1] != "") != (c.offset != 0) {
					t.Errorf("seed %d: %s with %d nonzeros gets %q", seed, s.Result.Status, s.Result.NNZ, notes)
					continue
				}
				if s.Problem.Intercept = flags[1] != ""; flags[2] != "" {
					s.Problem.Eps, _ = strconv.ParseFloat(flags[2], 64)
				}
				followed := run(t, s.Problem, s.Options)
				// Noise may make one more column look real, or hide one.
				r := followed.Result
				extra := len(slices.DeleteFunc(slices.Clone(r.Support), func(j int) bool { return j < c.k }))
				if wrong := extra + c.k - (r.NNZ - extra); strconv.Itoa(r.NNZ) != flags[3] || wrong > 1 || wrong > 0 && c.noise == 0 {
					t.Errorf("seed %d: following %q gives %v", seed, notes, r.Support)
				}
				if again := followed.Notes(t.Context()); len(again) > 0 {
					t.Errorf("seed %d: following %q gets %q", seed, notes, again)
				}
			}
		})
	}
}

func TestSparseAnswersGetNoAdvice(t *testing.T) {
	for name, d := range map[string]planted{
		"exact":            {m: 50, n: 200, k: 12},
		"exact and tall":   {m: 30, n: 6, k: 6},
		"known noise":      {m: 50, n: 200, k: 8, noise: 0.05, knowsNoise: true},
		"positive columns": {m: 100, n: 40, k: 6, mean: 3, noise: 0.2, knowsNoise: true},
		"tall":             {m: 200, n: 12, k: 9, noise: 0.2, knowsNoise: true},
		"rounded":          {m: 50, n: 120, k: 6, noise: 0.05, knowsNoise: true, round: printed("%.3f")},
		"near the limit":   {m: 50, n: 200, k: 14, noise: 0.05, knowsNoise: true, method: core.L1},
		"beyond recovery":  {m: 30, n: 120, k: 25, noise: 1e-5, knowsNoise: true, method: core.L1},
	} {
		for seed := range seeds() {
			if notes := d.solve(t, seed).Notes(t.Context()); len(notes) > 0 {
				t.Errorf("%s, seed %d: %q", name, seed, notes)
			}
		}
	}
}

func TestPureNoiseGetsNoPromise(t *testing.T) {
	for seed := range seeds() {
		notes := strings.Join(planted{m: 30, n: 90, noise: 1}.solve(t, seed).Notes(t.Context()), "\n")
		if !strings.Contains(notes, "x is not sparse") || promise.MatchString(notes) {
			t.Errorf("seed %d: %q", seed, notes)
		}
	}
}

func TestNonzerosThatTheProblemForcesGetNoAdvice(t *testing.T) {
	identity := mat.NewDiagDense(4, []float64{1, 1, 1, 1})
	for name, p := range map[string]core.Problem{
		"bounds":  {A: identity, Y: []float64{1, 2, 3, 4}, Lower: []float64{0.5}},
		"a cover": {A: identity, Y: []float64{1, 1, 1, 1}},
	} {
		if s := run(t, p, core.Options{Backend: purego.New()}); s.Result.NNZ != 4 || len(s.Notes(t.Context())) > 0 {
			t.Errorf("%s: %d nonzeros get %q", name, s.Result.NNZ, s.Notes(t.Context()))
		}
	}
}
