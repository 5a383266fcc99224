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
	total := s.high + p
	taken := total - s.high
	s.low += (s.high - (total - taken)) + (p - taken) + math.FMA(a, b, -p)
	s.high, s.Terms = total, s.Terms+math.Abs(p)
}

// Value returns the sum.
func (s *Sum) Value() float64 { return s.high + s.low }
