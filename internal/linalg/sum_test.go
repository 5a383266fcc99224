package linalg

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestSumSurvivesCancellation(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var sum Sum
		exact := new(big.Rat)
		add := func(a, b float64) {
			sum.Add(a, b)
			exact.Add(exact, new(big.Rat).Mul(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b)))
		}
		var plain float64
		for range 50 {
			a, b := r.NormFloat64()*1e12, r.NormFloat64()
			plain += a * b
			add(a, b)
		}
		add(-1, plain) // what is left is the plain sum's error
		if want, _ := exact.Float64(); math.Abs(sum.Value()-want) > 1e-29*sum.Terms || sum.Terms < 1e12 {
			t.Fatalf("%v of terms %v, want %v", sum.Value(), sum.Terms, want)
		}
	}
}

func TestAddDotSurvivesCancellation(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for n := range 70 {
		x, y, exact, terms := make([]float64, n), make([]float64, n), new(big.Rat), 0.0
		for i := range x {
			x[i], y[i] = r.NormFloat64()*1e12, r.NormFloat64()
			exact.Add(exact, new(big.Rat).Mul(new(big.Rat).SetFloat64(x[i]), new(big.Rat).SetFloat64(y[i])))
			terms += math.Abs(x[i] * y[i])
		}
		rounded, _ := exact.Float64()
		want, _ := exact.Sub(exact, new(big.Rat).SetFloat64(rounded)).Float64()
		terms += math.Abs(rounded)
		eachKernelSet(func() {
			var sum Sum
			sum.Add(-1, rounded)
			if sum.AddDot(x, y); math.Abs(sum.Value()-want) > 1e-29*terms || math.Abs(sum.Terms-terms) > 1e-14*terms {
				t.Errorf("%s, %d entries: %v of terms %v, want %v of %v", Kernels(), n, sum.Value(), sum.Terms, want, terms)
			}
		})
	}
}
