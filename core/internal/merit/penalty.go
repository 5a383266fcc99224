package merit

import "math"

// PenaltyKind is one of the paper's four choices of f(λ6) in relaxation III.
type PenaltyKind int

// The penalties J1 to J4.
const (
	Exponential    PenaltyKind = iota // exp(−Ψ)
	NegativeLog                       // −log(Ψ + σ)
	Reciprocal                        // 1/(Ψ + σ)
	MeanReciprocal                    // the mean of 1/(φ + σ)
)

// Penalty is convex and decreasing. As a Curve, its argument is Ψ, or φ for MeanReciprocal.
type Penalty struct {
	Kind  PenaltyKind
	Sigma float64
}

// Conic reports whether second-order cones describe the penalty exactly.
func (p Penalty) Conic() bool { return p.Kind == Reciprocal || p.Kind == MeanReciprocal }

// Of returns f(s) under the merit function phi.
func (p Penalty) Of(phi Function, s []float64) float64 {
	if p.Kind != MeanReciprocal {
		return p.Value(Sum(phi, s))
	}
	var sum float64
	for _, v := range s {
		sum += p.Value(phi.Value(v))
	}
	return sum / float64(len(s))
}

// Value implements Curve.
func (p Penalty) Value(psi float64) float64 {
	switch p.Kind {
	case Exponential:
		return math.Exp(-psi)
	case NegativeLog:
		return -math.Log(psi + p.Sigma)
	default:
		return 1 / (psi + p.Sigma)
	}
}

// Slope implements Curve.
func (p Penalty) Slope(psi float64) float64 {
	switch p.Kind {
	case Exponential:
		return -math.Exp(-psi)
	case NegativeLog:
		return -1 / (psi + p.Sigma)
	default:
		return -1 / ((psi + p.Sigma) * (psi + p.Sigma))
	}
}
