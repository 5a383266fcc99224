package normal

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Measurement is what the user's own matrices say of a point.
type Measurement struct {
	// Signal is Φx, or nil without a basis.
	Signal    []float64
	Intercept float64
	Residual  float64
	// Violation is the most by which a constraint a·x ≤ b is broken, and
	// RelativeViolation the same over ‖a‖‖x‖ + |b|, in scaled units.
	Violation, RelativeViolation float64
	// GivenViolation is that ratio in the user's units. Columns of very different
	// sizes can hide a gross violation from the scaled one.
	GivenViolation float64
}

// Measure measures x, given in the user's units, on the Input. Of the normal
// form it uses only the scales, so a fault there cannot hide in this check.
func (in *Instance) Measure(x []float64) Measurement {
	var m Measurement
	measured, constrained := x, x
	if in.Basis != nil {
		m.Signal = slices.Clone(x)
		in.Basis(len(x)).Synthesise(m.Signal)
		if measured = m.Signal; !in.ConstrainCoefficients {
			constrained = m.Signal
		}
	}

	r := in.A.Mul(measured)
	for i, y := range in.y {
		r[i] = y - r[i]
	}
	if in.Intercept {
		m.Intercept = in.weightedMean(r)
		for i := range r {
			r[i] -= m.Intercept
		}
	}
	in.whiten(r)
	m.Residual = linalg.Norm(r)

	scaled := make([]float64, len(x))
	linalg.Mul(scaled, x, in.ColumnScale)
	in.measureViolation(&m, constrained, linalg.Norm(scaled))
	return m
}

func (in *Instance) weightedMean(r []float64) (mean float64) {
	for i, c := range in.constant {
		mean += c * c * r[i]
	}
	return mean
}

func (in *Instance) measureViolation(m *Measurement, x []float64, size float64) {
	origin, givenSize := 0, linalg.Norm(x)
	note := func(excess, limit float64) {
		if !(excess <= 0) {
			m.Violation = max(m.Violation, excess)
			m.RelativeViolation = max(m.RelativeViolation, excess/(in.norms[origin]*size+math.Abs(limit)))
			m.GivenViolation = max(m.GivenViolation, excess/(in.givenNorms[origin]*givenSize+math.Abs(limit)))
		}
		origin++
	}
	for i, v := range in.B.Mul(x) {
		note(v-in.RHS[i], in.RHS[i])
	}
	for i, v := range in.Aeq.Mul(x) {
		note(math.Abs(v-in.Beq[i]), in.Beq[i])
	}
	for j, lower := range in.Lower {
		note(lower-x[j], lower)
	}
	for j, upper := range in.Upper {
		note(x[j]-upper, upper)
	}
}

// Size returns the size against which a residual counts as rounding: ‖y‖, or Unit if that is larger.
func (in *Instance) Size() float64 {
	y := slices.Clone(in.y)
	in.whiten(y)
	return max(linalg.Norm(y), in.Unit)
}
