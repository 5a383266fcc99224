package linalg

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

// entrywise makes a trial of a function that sets dst from x and y, where dst is
// in turn a third vector, x and y.
func entrywise(n int, kernel func(dst, x, y []float64), define func(x, y float64) float64) trial {
	return func(o *operands, byDefinition bool) {
		for target := range 3 {
			v := [][]float64{o.vector(n), o.vector(n), o.vector(n)}
			dst, x, y := v[target], v[1], v[2]
			if !byDefinition {
				kernel(dst, x, y)
				continue
			}
			for i := range dst {
				dst[i] = define(x[i], y[i])
			}
		}
	}
}

// reduction makes a trial of a function of two vectors, defined as a fold.
func reduction(n int, kernel func(x, y []float64) float64, fold func(sofar, x, y float64) float64) trial {
	return func(o *operands, byDefinition bool) {
		x, y, result := o.vector(n), o.vector(n), 0.0
		for i := range x {
			result = fold(result, x[i], y[i])
		}
		if !byDefinition {
			result = kernel(x, y)
		}
		o.keep(result)
	}
}

// inPlace makes a trial of a function that may change both its vectors.
func inPlace(n int, kernel func(x, y []float64), define func(x, y float64) (float64, float64)) trial {
	return func(o *operands, byDefinition bool) {
		x, y := o.vector(n), o.vector(n)
		if !byDefinition {
			kernel(x, y)
			return
		}
		for i := range x {
			x[i], y[i] = define(x[i], y[i])
		}
	}
}

func vectorTrials(n int) map[string]trial {
	return map[string]trial{
		"Dot": reduction(n, Dot, func(s, x, y float64) float64 { return s + x*y }),
		"NormInf": reduction(n, func(x, _ []float64) float64 { return NormInf(x) },
			func(s, x, _ float64) float64 { return max(s, math.Abs(x)) }),
		"LargestProduct": reduction(n, func(x, y []float64) float64 { return LargestProduct(-2, x, y) },
			func(s, x, y float64) float64 { return max(s, -2*x*y) }),
		"Mul": entrywise(n, Mul, func(x, y float64) float64 { return x * y }),
		"AddScaled": entrywise(n, func(dst, x, y []float64) { AddScaled(dst, x, -3, y) },
			func(x, y float64) float64 { return x - 3*y }),
		"Axpy": inPlace(n, func(x, y []float64) { Axpy(3, x, y) },
			func(x, y float64) (float64, float64) { return x, y + 3*x }),
		"Scale": inPlace(n, func(x, _ []float64) { Scale(3, x) },
			func(x, y float64) (float64, float64) { return 3 * x, y }),
		"Rot": inPlace(n, func(x, y []float64) { Rot(x, y, 2, 3) },
			func(x, y float64) (float64, float64) { return 2*x + 3*y, 2*y - 3*x }),
		"MulComplex": mulComplexTrial(n),
	}
}

func TestVectorKernels(t *testing.T) {
	for _, n := range upTo(100, 257, 1000) {
		for name, run := range vectorTrials(n) {
			verify(t, name, []int{n}, run)
		}
	}
}

func TestNormInfSeesEveryPlace(t *testing.T) {
	eachKernelSet(func() {
		for _, n := range upTo(70) {
			x := newOperands(false, 8).vector(n)
			for i := range x {
				for _, v := range []float64{math.NaN(), -math.NaN(), math.Inf(-1), -7, 0} {
					x[i] = v
					if got := NormInf(x); v != 0 && got != math.Abs(v) && (!math.IsNaN(v) || !math.IsNaN(got)) {
						t.Fatalf("%s: %v at %d of %d gives %v", Kernels(), v, i, n, got)
					}
				}
			}
		}
		huge := []float64{math.MaxFloat64, -math.MaxFloat64, math.MaxFloat64}
		if got := NormInf(huge); got != math.MaxFloat64 {
			t.Errorf("%s: NormInf(%v) = %v", Kernels(), huge, got)
		}
	})
}

func TestLargestProductSkipsNaNs(t *testing.T) {
	eachKernelSet(func() {
		for i := range 70 {
			x := slices.Repeat([]float64{math.NaN()}, 70)
			x[i] = 3
			if got := LargestProduct(2, x, x); got != 18 {
				t.Errorf("%s: entry %d gives %v", Kernels(), i, got)
			}
		}
	})
}

func TestFirstOutsideSeesEveryPlace(t *testing.T) {
	eachKernelSet(func() {
		for _, n := range upTo(20) {
			ones, low := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{-1}, n)
			for i := range n {
				// The interval is ±1.75 around 2, and its ends are inside.
				for v, outside := range map[float64]bool{3.75: false, 0.25: false, 3.8: true, 0.2: true, math.NaN(): true} {
					c := slices.Repeat([]float64{2}, n)
					c[i] = v
					for from := range n + 1 {
						want := n
						if outside && from <= i {
							want = i
						}
						if got := FirstOutside(from, c, ones, ones, low, ones, 2, 0.5, 0.25); got != want {
							t.Fatalf("%s: %v at %d of %d, from %d: got %d", Kernels(), v, i, n, from, got)
						}
					}
				}
			}
		}
	})
}

func TestNormAtExtremeScales(t *testing.T) {
	for _, unit := range []float64{0, 1e-300, 1, 1e300} {
		if got := Norm([]float64{3 * unit, 0, -4 * unit}); !(math.Abs(got-5*unit) <= 1e-14*unit) {
			t.Errorf("Norm = %v, want %v", got, 5*unit)
		}
	}
}

func TestSelectAgreesWithSorting(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		tied := rapid.SampledFrom([]float64{math.Inf(-1), 0, 1, math.Nextafter(1, 2), math.MaxFloat64, math.Inf(1)})
		x := rapid.SliceOfN(rapid.OneOf(tied, rapid.Float64()), 1, 200).Draw(t, "x")
		sorted := slices.Sorted(slices.Values(x))
		for k, want := range sorted {
			y := slices.Clone(x)
			if got := Select(y, k); got != want || y[k] != want || slices.Max(y[:k+1]) != want {
				t.Fatalf("entry %d is %v, not %v, in %v", k, got, want, y)
			}
			if slices.Sort(y); !slices.Equal(y, sorted) {
				t.Fatalf("selecting entry %d left %v", k, y)
			}
		}
	})
}

func TestSelectEndsAmongNaNs(t *testing.T) {
	x := []float64{3, math.NaN(), 1, math.NaN(), math.NaN(), 2, 1}
	for k := range x {
		if got := Select(slices.Clone(x), k); !math.IsNaN(got) && !slices.Contains(x, got) {
			t.Errorf("entry %d is %v", k, got)
		}
	}
}
