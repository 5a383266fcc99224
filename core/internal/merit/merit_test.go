package merit

import (
	"math"
	"testing"
)

func merits(eps float64) []Function {
	return []Function{Fraction{eps}, NewLog(eps), NewPower(eps), Arctan{eps}}
}

func TestSlopeIsTheDerivative(t *testing.T) {
	curves := []Curve{Penalty{Exponential, 0.1}, Penalty{NegativeLog, 0.1}, Penalty{Reciprocal, 0.1}}
	for _, f := range merits(0.2) {
		curves = append(curves, f)
	}
	for _, c := range curves {
		for _, s := range []float64{0.01, 0.5, 7} {
			const h = 1e-6
			if want := (c.Value(s+h) - c.Value(s-h)) / (2 * h); math.Abs(c.Slope(s)-want) > 1e-6*math.Abs(want) {
				t.Errorf("%#v: slope %g at %g, want %g", c, c.Slope(s), s, want)
			}
		}
	}
}

func TestMeritsTendToTheCount(t *testing.T) {
	for _, f := range merits(1e-50) {
		if got := Sum(f, []float64{0, 2, 0, 0.5, 1}); math.Abs(got-3) > 1e-3 {
			t.Errorf("%#v counts %g nonzeros, want 3", f, got)
		}
		if slope := f.Slope(0); !(slope > 0) || math.IsInf(slope, 0) {
			t.Errorf("%#v has slope %g at 0", f, slope)
		}
	}
}

func TestCutsCloseFromAbove(t *testing.T) {
	for _, f := range merits(0.05) {
		const s = 0.0007
		cuts := NewCuts(10)
		for range 3 {
			cuts.Refine(s)
		}
		bound := math.Inf(1)
		for k := range cuts {
			offset, slope := cuts.Tangent(k, f)
			bound = min(bound, offset+slope*s)
		}
		if math.Abs(bound-f.Value(s)) > 1e-12 {
			t.Errorf("%#v: the cuts give %g, want %g", f, bound, f.Value(s))
		}
	}
}
