package core_test

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// tooLittleForA is memory for the vectors of the problems here, but not for their matrices.
const tooLittleForA = 6e5

// measureByDefinition returns row i of a problem's measure, from the formula.
func measureByDefinition(p core.Problem, i int) []complex128 {
	rows, cols := p.Shape[0], slices.Concat(p.Shape, []int{1})[1]
	row := make([]complex128, rows*cols)
	switch p.Measure {
	case core.FourierMeasure:
		turn := func(a, b, n int) float64 {
			if p.Centred {
				a, b = a-n/2, b-n/2
			}
			return float64(a*b%n) / float64(n)
		}
		for j := range row {
			row[j] = cmplx.Rect(1/math.Sqrt(float64(len(row))), -2*math.Pi*(turn(i/cols, j/cols, rows)+turn(i%cols, j%cols, cols)))
		}
	case core.Convolution:
		height, width := p.Kernel.Dims()
		top, left := i/(cols+width-1), i%(cols+width-1)
		if p.Mode != core.Full {
			top, left = i/cols, i%cols
		}
		if p.Mode == core.Same {
			top, left = top+(height-1)/2, left+(width-1)/2
		}
		for tap := range height * width {
			a, b := top-tap/width, left-tap%width
			if p.Mode == core.Circular {
				a, b = (a+rows)%rows, (b+cols)%cols
			}
			if a >= 0 && a < rows && b >= 0 && b < cols {
				row[a*cols+b] += complex(p.Kernel.At(tap/width, tap%width), 0)
			}
		}
	default:
		row[i] = 1
	}
	return row
}

// sensed draws a problem on a signal or an image, with y measured by definition. Its signal is feasible.
func sensed(t *rapid.T) core.Problem {
	coin := func(name string) bool { return rapid.Bool().Draw(t, name) }
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 2))
	p := core.Problem{
		Shape: rapid.SampledFrom([][]int{{251}, {256}, {15, 17}, {16, 16}}).Draw(t, "shape"), RealX: coin("real x"),
		Measure: rapid.SampledFrom([]core.Measure{"", core.FourierMeasure, core.Convolution}).Draw(t, "measure"),
		Basis:   rapid.SampledFrom([]core.Basis{"", core.DCT, core.Haar, core.Fourier, "db3", "dct+spikes"}).Draw(t, "basis"),
	}
	n := p.Shape[0] * slices.Concat(p.Shape, []int{1})[1]
	if p.Centred = p.Measure == core.FourierMeasure && coin("centred"); p.Measure == core.Convolution {
		p.Kernel, p.Mode = gaussian(rng.Uint64(), 4, len(p.Shape)), rapid.SampledFrom(core.Modes()).Draw(t, "mode")
	}
	signal := make([]complex128, n)
	for j := range signal {
		signal[j] = complex(1+math.Cos(float64(j)/9)+float64(j/70)+3*float64(rng.IntN(60)/59), 0)
	}
	p.Samples, p.Intercept = rng.Perm(n)[:n/2], p.Mode != core.Circular && coin("intercept") // which would leave the constant only rounding
	for _, i := range p.Samples {
		var sum complex128
		for j, a := range measureByDefinition(p, i) {
			sum += a * signal[j]
		}
		if p.Y = append(p.Y, real(sum)); p.Measure == core.FourierMeasure {
			p.YImag = append(p.YImag, imag(sum))
		}
	}
	p.Eps = 0.05 * floats.Norm(p.Y, 2)
	for i := 0; i < n/2 && (p.Sigma != nil || i == 0 && coin("sigma")); i++ {
		p.Sigma = append(p.Sigma, 0.7+0.6*rng.Float64())
	}
	if (p.RealX || p.Measure != core.FourierMeasure && p.Basis != core.Fourier) && coin("box") {
		p.Lower, p.Upper = []float64{0}, []float64{9}
	}
	return p
}

// checkSensed checks by definition that an answer is in T.
func checkSensed(t rapid.TB, p core.Problem, r *core.Result) {
	t.Helper()
	if r.Status != core.Solved {
		t.Fatalf("%s: status %s: %s", r.Method, r.Status, r.Message)
	}
	re, im, norm := r.X, r.XImag, 0.0
	if p.Basis != "" {
		re, im = r.Signal, r.SignalImag
	}
	for k, i := range p.Samples {
		misfit := entry(p.Y, p.YImag, k) - complex(r.Intercept, r.InterceptImag)
		for j, a := range measureByDefinition(p, i) {
			misfit -= a * entry(re, im, j)
		}
		norm = math.Hypot(norm, cmplx.Abs(misfit/sigmaOf(p, k)))
	}
	if norm > p.Eps*(1+2e-6) || math.Abs(norm-r.Residual) > 1e-9*(1+norm) || p.Lower != nil && (slices.Min(re) < -1e-11 || slices.Max(re) > 9+1e-7) {
		t.Fatalf("%s: the residual is %g (%g by its own account) against %g, and the signal spans [%g, %g]", r.Method, norm, r.Residual, p.Eps, slices.Min(re), slices.Max(re))
	}
}

func TestUnstoredAgreesWithStored(t *testing.T) {
	check := func(t *testing.T, p core.Problem) {
		run := func(o core.Options) *core.Result {
			o.Backend = purego.New()
			r, err := core.Solve(t.Context(), p, o)
			if err != nil {
				t.Fatal(err)
			}
			checkSensed(t, p, r)
			return r
		}
		want := run(core.Options{Method: core.L1, Raw: true})
		got := run(core.Options{Method: core.L1, Raw: true, MaxMemory: tooLittleForA, Solver: conic.Settings{Tolerance: 1e-3}})
		if t.Logf("%s of %q, %v, real %t, box %t", p.Measure, p.Basis, p.Shape, p.RealX, p.Lower != nil); want.Count == 0 {
			return
		}
		optimum, objective := want.Iterations[0].Objective, got.Iterations[0].Objective
		if got.Iterations[0].Path != "first-order" || got.Gap > 1e-3 || objective*(1-got.Gap) > optimum*(1+1e-6) || objective < optimum*(1-1e-5) {
			t.Fatalf("%s reached %.8g with a gap of %g, and the optimum is %.8g", got.Iterations[0].Path, objective, got.Gap, optimum)
		}
		if got.NNZ > 2*want.NNZ+10 {
			t.Fatalf("%d nonzeros against %d", got.NNZ, want.NNZ)
		}
		if auto := run(core.Options{MaxMemory: tooLittleForA, Effort: 1.5}); auto.Count > got.Count {
			t.Fatalf("auto has %d nonzeros, and l1 only %d", auto.Count, got.Count)
		}
	}
	cases := 12
	if os.Getenv("SPARSECONE_LONG") != "" {
		cases = 200
	}
	for seed := range cases {
		t.Run(strconv.Itoa(seed), func(t *testing.T) { check(t, rapid.Custom(sensed).Example(seed)) })
	}
}

// products is a user's operator that holds a matrix, and may spoil its adjoint.
type products struct {
	mat.Matrix
	spoil func(x []float64) error
}

func (a products) Apply(y, x []float64) error { copy(y, times(a.Matrix, x)); return nil }
func (a products) Adjoint(x, y []float64) error {
	if copy(x, times(a.T(), y)); a.spoil != nil {
		return a.spoil(x)
	}
	return nil
}

type complexProducts struct {
	core.Problem
	forgetsToConjugate bool
}

func (a complexProducts) Dims() (rows, cols int) { return a.A.Dims() }
func (a complexProducts) Apply(y, x []complex128) error {
	for k := range len(x) * len(y) {
		y[k/len(x)] += matrixEntry(a.Problem, k/len(x), k%len(x)) * x[k%len(x)]
	}
	return nil
}

func (a complexProducts) Adjoint(x, y []complex128) error {
	for k := range len(x) * len(y) {
		v := matrixEntry(a.Problem, k/len(x), k%len(x))
		if !a.forgetsToConjugate {
			v = cmplx.Conj(v)
		}
		x[k%len(x)] += v * y[k/len(x)]
	}
	return nil
}

func TestAUsersOperatorRecoversTheSignal(t *testing.T) {
	for _, spec := range []experiment.Spec{{M: 120, N: 300, K: 8, Noise: experiment.InsideNoise}, {M: 60, N: 150, K: 5, Eps: 1e-3, Complex: true}, {M: 120, N: 300, K: 8, Eps: 1e-3, Joint: 2}} {
		p, x := generate(t, spec, 0)
		if spec.Complex {
			p.ComplexOperator = complexProducts{Problem: p}
		} else {
			p.Operator = products{Matrix: p.A}
		}
		p.A, p.AImag = nil, nil
		for _, memory := range []int64{0, tooLittleForA} {
			r := solve(t, p, core.Options{MaxMemory: memory})
			if assertClose(t, "x", slices.Concat(r.X, r.XImag), x, 1e-3); r.Count != spec.K || (r.Iterations[0].Path == "first-order") != (memory > 0) {
				t.Errorf("%+v: a count of %d, by %s", spec, r.Count, r.Iterations[0].Path)
			}
		}
		p.Eps, p.MaxNonzeros = 0, spec.K
		r := solve(t, p, core.Options{MaxMemory: tooLittleForA})
		assertClose(t, "x within a budget", slices.Concat(r.X, r.XImag), x, 1e-3)
	}
}

func TestABadOperatorIsNamed(t *testing.T) {
	p, _ := generate(t, experiment.Spec{M: 120, N: 300, K: 8, Eps: 1e-3, Complex: true}, 0)
	broken, calls := errors.New("the scanner is off"), 0
	spoilt := func(spoil func([]float64) error) core.Problem {
		return core.Problem{Operator: products{p.A, spoil}, Y: p.Y, Eps: 1}
	}
	for want, q := range map[string]core.Problem{
		"adjoint is wrong":    spoilt(func(x []float64) error { floats.Scale(1.01, x); return nil }),
		"⟨x, Aᴴy⟩":            {ComplexOperator: complexProducts{p, true}, Y: p.Y},
		"that is not finite":  spoilt(func(x []float64) error { x[3] = math.NaN(); return nil }),
		"only one of a":       {A: p.A, Operator: products{Matrix: p.A}, Y: p.Y},
		"Adjoint: the scanne": spoilt(func([]float64) error { calls++; return []error{nil, broken}[min(calls/40, 1)] }),
	} {
		for _, memory := range []int64{0, tooLittleForA} {
			calls = 0
			r, err := core.Solve(t.Context(), q, core.Options{Backend: purego.New(), MaxMemory: memory})
			if r != nil || err == nil || !strings.Contains(err.Error(), want) || calls > 40 || calls == 40 && !errors.Is(err, broken) {
				t.Errorf("got %v and %v after %d calls, want an error with %q", r, err, calls, want)
			}
		}
	}
}

func TestWhatNeedsAMatrixGetsOneOrIsRefused(t *testing.T) {
	p := core.Problem{Basis: core.DCT, Shape: []int{300}, Samples: rand.New(rand.NewPCG(1, 1)).Perm(300)[:100], Eps: 1e-3}
	for _, i := range p.Samples {
		p.Y = append(p.Y, math.Cos(float64(2*i+1)*7*math.Pi/600))
	}
	for _, o := range []core.Options{{Backend: purego.NewIPM()}, {Backend: purego.New(), Method: core.DDA3}} {
		if r := solve(t, p, o); !slices.Equal(r.Support, []int{7}) {
			t.Errorf("%s on %s: the support is %v", r.Method, r.Backend, r.Support)
		}
		o.MaxMemory = tooLittleForA
		if _, err := core.Solve(t.Context(), p, o); err == nil || !strings.Contains(err.Error(), "needs A as a matrix") {
			t.Errorf("got %v, want a refusal", err)
		}
	}
	prepared, err := core.Prepare(p, core.Options{MaxMemory: tooLittleForA})
	if err != nil {
		t.Fatal(err)
	}
	if r, err := prepared.NewSolver(purego.New()).Solve(t.Context(), p.Y, p.Eps); err != nil || !slices.Equal(r.Support, []int{7}) {
		t.Errorf("without A: %v, %v", r, err)
	}
	if _, err := prepared.NewSolver(purego.NewIPM()).Solve(t.Context(), p.Y, p.Eps); err == nil || !strings.Contains(err.Error(), "purego-ipm needs A") {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestAnUnstoredProblemWithNoPointIsNotCalledInfeasible(t *testing.T) {
	a := gaussian(1, 300, 100)
	p := core.Problem{Operator: products{Matrix: a}, Y: gaussian(2, 300, 1).RawMatrix().Data, Eps: 1}
	stored, r := solve(t, p, core.Options{}), solve(t, p, core.Options{MaxMemory: tooLittleForA})
	if stored.Status != core.Infeasible || r.Status != core.Inaccurate || math.Abs(r.Residual-stored.MinEps) > 1e-3*r.Residual {
		t.Errorf("%s with a smallest eps of %g when stored, and %s (%s) when not", stored.Status, stored.MinEps, r.Status, r.Message)
	}
}

func TestDeconvolutionSeparatesCloseSpikes(t *testing.T) {
	const n, spikes = 3000, 40
	rng := rand.New(rand.NewPCG(1, 1))
	ricker := fill(41, 1, func(i, _ int) float64 { u := float64(i-20) / 4; return (1 - u*u) * math.Exp(-u*u/2) })
	for _, mode := range core.Modes() {
		p, x := core.Problem{Measure: core.Convolution, Kernel: ricker, Mode: mode, Shape: []int{n}}, make([]float64, n)
		for k := range spikes {
			x[100+k/2*140+k%2*(3+k/8)] = math.Copysign(1+rng.Float64(), rng.NormFloat64())
		}
		for i := range n + map[core.Mode]int{core.Full: 40}[mode] {
			sum := 1e-4 * rng.NormFloat64()
			for j, a := range measureByDefinition(p, i) {
				sum += real(a) * x[j]
			}
			p.Y = append(p.Y, sum)
		}
		p.Eps = 1.05e-4 * math.Sqrt(float64(len(p.Y)))
		r := solve(t, p, core.Options{})
		if assertClose(t, "x", r.X, x, 1e-2); r.NNZ != spikes || r.Iterations[0].Path != "first-order" {
			t.Errorf("%s: %d nonzeros, by %s and %s", mode, r.NNZ, r.Iterations[0].Path, r.Stage)
		}
	}
}
