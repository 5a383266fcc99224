package merit

import (
	"math"
	"slices"
)

// CutCount is the number of tangents kept for each curve. It is fixed so that
// refining the cuts changes a program's numbers and never its shape.
const CutCount = 8

// Cuts holds the points at which tangents approximate a curve from outside:
// from above if it is concave, from below if it is convex.
type Cuts [CutCount]float64

// NewCuts spreads the tangents around and below the point where the optimum is expected.
func NewCuts(expected float64) Cuts {
	cuts := Cuts{1, 0.95, 0.8, 0.5, 0.2, 0.02, 1.4, 4}
	for k := range cuts {
		cuts[k] *= expected
	}
	return cuts
}

// Tangent returns the k-th tangent to the curve, offset + slope·s.
func (c *Cuts) Tangent(k int, curve Curve) (offset, slope float64) {
	slope = curve.Slope(c[k])
	return curve.Value(c[k]) - slope*c[k], slope
}

// Refine moves the tangent that is farthest from s to s.
func (c *Cuts) Refine(s float64) {
	// Slopes grow without limit towards 0, so approach it by at most 100 at a time.
	s = max(s, slices.Min(c[:])/100)
	var farthest int
	nearestRatio, farthestRatio := math.Inf(1), 0.0
	for k, point := range c {
		ratio := max(point/s, s/point)
		nearestRatio = min(nearestRatio, ratio)
		if ratio > farthestRatio {
			farthest, farthestRatio = k, ratio
		}
	}
	const twin = 1 + 5e-5 // a tangent this near is off by about 1e-9, and would only crowd out the others
	if nearestRatio > twin {
		c[farthest] = s
	}
}
