package linalg

import "math"

// Sum adds products as if in twice the precision (Ogita, Rump and Oishi's Dot2),
// so that its value is right to rounding even if the terms cancel to 1e-16.
type Sum struct {
	high, low float64
	// Terms is the sum of the products' magnitudes.
	Terms float64
}

// Add adds a·b.
func (s *Sum) Add(a, b float64) {
	p := float64(a * b) // the conversion forbids fusing it into the sum
	high, lost := twoSum(s.high, p)
	s.high, s.low, s.Terms = high, s.low+(lost+math.FMA(a, b, -p)), s.Terms+math.Abs(p)
}

// AddDot is Add for each entry of x and of y, in some order.
func (s *Sum) AddDot(x, y []float64) {
	var sums [3 * mostLanes]float64
	dotTwice(x, y[:len(x)], sums[:])
	s.addLanes(sums[:])
}

const mostLanes = 8

// addLanes adds the sums that dotTwice left.
func (s *Sum) addLanes(sums []float64) {
	high, low, terms, lost := s.high, s.low, s.Terms, 0.0
	for k := range mostLanes {
		high, lost = twoSum(high, sums[k])
		low, terms = low+(lost+sums[mostLanes+k]), terms+sums[2*mostLanes+k]
	}
	s.high, s.low, s.Terms = high, low, terms
}

// twoSum returns a + b, rounded, and exactly what that lost.
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	taken := sum - a
	return sum, (a - (sum - taken)) + (b - taken)
}

// Value returns the sum.
func (s *Sum) Value() float64 { return s.high + s.low }
