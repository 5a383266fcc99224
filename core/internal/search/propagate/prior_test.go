package propagate

import (
	"math"
	"testing"
)

// The slab's closed forms, in each of their ranges, must match numerical integration.
func TestSlabAgainstQuadrature(t *testing.T) {
	inf := math.Inf(1)
	density := func(x, mean, variance float64) float64 {
		return math.Exp(-(x-mean)*(x-mean)/(2*variance)) / math.Sqrt(2*math.Pi*variance)
	}
	for _, s := range []shape{gaussian, level, heavy} {
		for _, cavity := range []belief{{0.3, 0.5}, {-1, 0.1}, {-1.2, 0.003}} {
			for _, bounds := range [][2]float64{{-inf, inf}, {0, inf}, {-inf, 0}, {-1.3, 0.5}, {0.1, 0.1001}} {
				const scale, steps = 1.5, 20000
				lower, upper := max(bounds[0], -6), min(bounds[1], 6)
				var mass, first, second float64
				for i := range steps {
					x := lower + (upper-lower)*(float64(i)+0.5)/steps
					for _, c := range s {
						w := c.weight * density(x, c.mean*scale, c.variance*scale*scale) * density(x, cavity.mean, cavity.variance)
						mass, first, second = mass+w, first+w*x, second+w*x*x
					}
				}
				wantRatio := mass * (upper - lower) / steps / density(0, cavity.mean, cavity.variance)
				want := belief{first / mass, second/mass - first*first/(mass*mass)}
				ratio, got := s.slab(scale, cavity, bounds[0], bounds[1])
				if wantRatio < 1e90 && math.Abs(ratio/wantRatio-1) > 0.03 ||
					!(math.Abs(got.mean-want.mean) <= 0.03*math.Sqrt(want.variance)) || math.Abs(got.variance/want.variance-1) > 0.03 {
					t.Errorf("%v, cavity %v, in %v: got %g and %v, want %g and %v", s, cavity, bounds, ratio, got, wantRatio, want)
				}
			}
		}
	}
}
