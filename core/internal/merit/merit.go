// Package merit holds the merit functions for sparsity, Ψ(s) = Σ φ(sᵢ), the
// penalties built on them, and the tangent cuts that bring both into a cone program.
package merit

import "math"

// Curve is a differentiable function on s ≥ 0.
type Curve interface {
	Value(s float64) float64
	Slope(s float64) float64
}

// Function is a merit function φ: nonnegative, increasing and concave.
type Function interface {
	Curve
	// Bounded reports whether φ stays below 1.
	Bounded() bool
}

// Sum returns Ψ(s).
func Sum(f Function, s []float64) float64 {
	var sum float64
	for _, v := range s {
		sum += f.Value(v)
	}
	return sum
}

// Fraction is s/(s + ε).
type Fraction struct{ Eps float64 }

// Value implements Curve.
func (f Fraction) Value(s float64) float64 { return s / (s + f.Eps) }

// Slope implements Curve.
func (f Fraction) Slope(s float64) float64 { return f.Eps / (s + f.Eps) / (s + f.Eps) }

// Bounded implements Function.
func (Fraction) Bounded() bool { return true }

// Log is 1 − log(s + ε)/log ε, which equals log(1 + s/ε)/log(1/ε).
type Log struct{ eps, scale float64 }

// NewLog returns the Log merit. Its divisor is positive only for ε < 1, and is
// dropped otherwise: reweighting needs the slope only up to a factor.
func NewLog(eps float64) Log {
	if eps >= 1 {
		return Log{eps, 1}
	}
	return Log{eps, -1 / math.Log(eps)}
}

// Value implements Curve.
func (f Log) Value(s float64) float64 { return f.scale * math.Log1p(s/f.eps) }

// Slope implements Curve.
func (f Log) Slope(s float64) float64 { return f.scale / (s + f.eps) }

// Bounded implements Function.
func (Log) Bounded() bool { return false }

// Power is (s + ε^(1/ε))^ε, for ε < 1.
type Power struct{ eps, shift float64 }

// NewPower returns the Power merit.
func NewPower(eps float64) Power { return Power{eps, math.Pow(eps, 1/eps)} }

// Value implements Curve.
func (f Power) Value(s float64) float64 {
	if s == 0 {
		return f.eps // exact, even where the shift underflows
	}
	return math.Pow(s+f.shift, f.eps)
}

// leastBase keeps Power's slope at 0 finite, since its shift underflows below ε ≈ 0.007.
const leastBase = 1e-100

// Slope implements Curve.
func (f Power) Slope(s float64) float64 { return f.eps * math.Pow(max(s+f.shift, leastBase), f.eps-1) }

// Bounded implements Function.
func (Power) Bounded() bool { return false }

// Arctan is (2/π)·atan(s/ε).
type Arctan struct{ Eps float64 }

// Value implements Curve.
func (f Arctan) Value(s float64) float64 { return 2 / math.Pi * math.Atan(s/f.Eps) }

// Slope implements Curve.
func (f Arctan) Slope(s float64) float64 { return 2 / math.Pi / (f.Eps + s*(s/f.Eps)) }

// Bounded implements Function.
func (Arctan) Bounded() bool { return true }
