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
