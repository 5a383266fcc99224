package experiment_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
)

func ExampleTrial() {
	var tally experiment.Tally
	for trial := range 20 {
		problem, signal, err := experiment.N1(8).Generate(1, trial)
		if err != nil {
			log.Fatal(err)
		}
		options := core.Options{Backend: purego.New(), Method: core.CWB, Raw: true}
		outcome, _, err := experiment.Trial(context.Background(), problem, signal, options)
		if err != nil {
			log.Fatal(err)
		}
		tally.Add(outcome)
	}
	low, high := experiment.Interval(tally.Recovered, tally.Trials)
	fmt.Printf("recovered %d of %d: a rate of %.2f to %.2f\n", tally.Recovered, tally.Trials, low, high)
	// Output: recovered 20 of 20: a rate of 0.84 to 1.00
}

func generate(t *testing.T, s experiment.Spec, trial int) (core.Problem, []float64) {
	t.Helper()
	p, signal, err := s.Generate(7, trial)
	if err != nil {
		t.Fatal(err)
	}
	return p, signal
}

func times(m mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(m, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// The noise has norm |c|·eps, so it exceeds eps with the probability that |c| > 1.
func TestGeneratorIsThePapers(t *testing.T) {
	outside := 0
	for trial := range 2000 {
		p, signal := generate(t, experiment.Spec{M: 6, N: 12, L: 3, K: 4, Eps: 0.01}, trial)
		if floats.Distance(times(p.A, signal), p.Y, 2) > p.Eps {
			outside++
		}
		slack := floats.SubTo(make([]float64, 3), p.RHS, times(p.B, signal))
		if floats.Min(slack) < 0 || floats.Count(func(v float64) bool { return v != 0 }, signal) != 4 {
			t.Fatalf("x* = %v has the slacks %v", signal, slack)
		}
	}
	if got, want := float64(outside)/2000, math.Erfc(1/math.Sqrt2); math.Abs(got-want) > 0.03 {
		t.Errorf("x* is outside T in %.3f of the trials, want %.3f", got, want)
	}
}

func TestKindsHaveUnitMeanSquare(t *testing.T) {
	for _, kind := range experiment.MatrixKinds() {
		p, _ := generate(t, experiment.Spec{M: 100, N: 200, K: 1, Matrix: kind}, 0)
		if square := math.Pow(mat.Norm(p.A, 2), 2) / 20000; math.Abs(square-1) > 0.06 {
			t.Errorf("%s has mean square %g", kind, square)
		}
	}
}

func TestFirstOutcomeIsAOneIterationRun(t *testing.T) {
	p, signal := generate(t, experiment.N1(19), 0)
	o := core.Options{Backend: purego.New(), Method: core.CWB, Raw: true}
	five, first, errFive := experiment.Trial(t.Context(), p, signal, o)
	o.Iterations = 1
	one, _, errOne := experiment.Trial(t.Context(), p, signal, o)
	if errFive != nil || errOne != nil || math.Abs(first.Error-one.Error) > 1e-9 || five.Error == one.Error {
		t.Errorf("errors %g after five, %g on the way, %g after one (%v, %v)", five.Error, first.Error, one.Error, errFive, errOne)
	}
}

func TestFailureIsNotAMiss(t *testing.T) {
	p, signal := generate(t, experiment.N1(5), 0)
	o := core.Options{Backend: purego.NewIPM(), Method: core.L1, Raw: true, Solver: conic.Settings{MaxIterations: 1}}
	outcome, _, err := experiment.Trial(t.Context(), p, signal, o)
	var tally experiment.Tally
	if tally.Add(outcome); err != nil || tally.Failures != 1 {
		t.Errorf("%+v, %v", tally, err)
	}
}

// At each end of Wilson's interval, the observed rate lies 1.96 standard errors away.
func TestInterval(t *testing.T) {
	low, high := experiment.Interval(81, 263)
	for _, end := range []float64{low, high} {
		if z := math.Abs(81.0/263-end) / math.Sqrt(end*(1-end)/263); math.Abs(z-1.96) > 1e-3 || low >= high {
			t.Errorf("the end %g is %g standard errors away", end, z)
		}
	}
}

// residualOf returns ‖Y − Ax‖ by complex arithmetic, entry by entry.
func residualOf(p core.Problem, x func(j, c int) complex128) (norm float64) {
	m, n := p.A.Dims()
	columns := len(p.Y) / m
	for k, y := range p.Y {
		r := complex(y, 0)
		if p.YImag != nil {
			r += complex(0, p.YImag[k])
		}
		for j := range n {
			a := complex(p.A.At(k/columns, j), 0)
			if p.AImag != nil {
				a += complex(0, p.AImag.At(k/columns, j))
			}
			r -= a * x(j, k%columns)
		}
		norm = math.Hypot(norm, cmplx.Abs(r))
	}
	return norm
}

func TestStructuredProblems(t *testing.T) {
	const m, n, k, eps = 6, 12, 2, 0.01
	for _, s := range []experiment.Spec{
		{Complex: true}, {Joint: 3, L: 4}, {GroupSize: 3}, {Complex: true, Joint: 2, GroupSize: 4}, {Noise: experiment.InsideNoise},
	} {
		s.M, s.N, s.K, s.Eps = m, n, k, eps
		p, signal := generate(t, s, 0)
		columns, size := max(s.Joint, 1), max(s.GroupSize, 1)
		signal = append(signal, make([]float64, 2*n*columns-len(signal))...)
		x := func(j, c int) complex128 { return complex(signal[j*columns+c], signal[(n+j)*columns+c]) }
		noise, nonzeros, groups := residualOf(p, x), 0, map[int]bool{}
		for c := range columns {
			column := make([]float64, n)
			for j := range n {
				if column[j] = real(x(j, c)); x(j, c) != 0 {
					nonzeros, groups[j/size] = nonzeros+1, true
				}
			}
			if s.L > 0 && floats.Min(floats.SubTo(make([]float64, s.L), p.RHS, times(p.B, column))) < 0 {
				t.Errorf("%+v: column %d of x* breaks a constraint", s, c)
			}
		}
		if math.Abs(noise-0.99*eps) > 1e-12 || len(groups) != k || nonzeros != k*size*columns {
			t.Errorf("%+v: the noise is %g, and x* has %d nonzeros in %d groups", s, noise, nonzeros, len(groups))
		}
		if p.Joint != s.Joint || (p.Groups != nil) != (s.GroupSize > 0) || p.Groups != nil && p.Groups[n-1] != n/size-1 {
			t.Errorf("%+v: joint %d, groups %v", s, p.Joint, p.Groups)
		}
	}
}

func TestComplexEntriesHaveUnitMeanSquare(t *testing.T) {
	p, signal := generate(t, experiment.Spec{M: 20, N: 2000, K: 2000, Complex: true}, 0)
	inA := (math.Pow(mat.Norm(p.A, 2), 2) + math.Pow(mat.Norm(p.AImag, 2), 2)) / 40000
	if inX := floats.Dot(signal, signal) / 2000; math.Abs(inA-1) > 0.03 || math.Abs(inX-1) > 0.1 || mat.Equal(p.A, p.AImag) {
		t.Errorf("the mean squares are %g in A and %g in x*", inA, inX)
	}
}

func TestImpossibleStructures(t *testing.T) {
	for field, s := range map[string]experiment.Spec{
		"joint": {Joint: -1}, "groups": {GroupSize: 5}, "sparsity": {GroupSize: 4, K: 4}, "complex": {Complex: true, L: 1},
		"matrix": {Complex: true, AImag: mat.NewDense(6, 12, nil)}, "noise": {Noise: "loud"},
	} {
		s.M, s.N = 6, 12
		if bad, ok := errors.AsType[*core.InputError](s.Validate()); !ok || bad.Field != field {
			t.Errorf("%s: %v", field, s.Validate())
		}
	}
}
