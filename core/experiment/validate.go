package experiment

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

// maxEntries bounds a generated matrix, at 8 GB.
const maxEntries = 1e9

// Validate returns the *core.InputError, if any, that Generate would.
func (s Spec) Validate() error {
	s = s.withDefaults()
	field, reason := "", ""
	switch {
	case s.M < 1 || s.N < 1 || s.L < 0:
		field, reason = "size", fmt.Sprintf("m = %d and n = %d must be positive, and l = %d not negative", s.M, s.N, s.L)
	case s.A == nil && float64(s.M)*float64(s.N) > maxEntries || float64(s.L)*float64(s.N) > maxEntries:
		field, reason = "size", fmt.Sprintf("m = %d, l = %d and n = %d pass the limit of %g entries a matrix", s.M, s.L, s.N, maxEntries)
	case s.K < 0 || s.K > s.N:
		field, reason = "sparsity", fmt.Sprintf("it is %d, but must be between 0 and n = %d", s.K, s.N)
	case !(s.Eps >= 0) || math.IsInf(s.Eps, 1):
		field, reason = "eps", fmt.Sprintf("it is %v, but must be finite and at least 0", s.Eps)
	case matrices[s.Matrix] == nil:
		field, reason = "matrix", fmt.Sprintf("%q is not one of %v", s.Matrix, MatrixKinds())
	case signals[s.Signal] == nil:
		field, reason = "signal", fmt.Sprintf("%q is not one of %v", s.Signal, SignalKinds())
	case s.A == nil && s.Matrix == PartialDCT && s.M > s.N:
		field, reason = "matrix", fmt.Sprintf("a partial DCT has at most n = %d rows, not %d", s.N, s.M)
	default:
		return s.validateStructure()
	}
	return &core.InputError{Field: field, Reason: reason}
}

// validateStructure checks what goes beyond the paper.
func (s Spec) validateStructure() error {
	field, reason := "", ""
	switch {
	case s.Joint < 0 || float64(s.Joint)*float64(max(s.M, s.N, s.L)) > maxEntries:
		field, reason = "joint", fmt.Sprintf("it is %d, but must not be negative, nor pass the limit of %g entries a matrix", s.Joint, maxEntries)
	case s.GroupSize < 0 || s.GroupSize > 0 && s.N%s.GroupSize != 0:
		field, reason = "groups", fmt.Sprintf("n = %d entries do not make whole groups of %d", s.N, s.GroupSize)
	case s.GroupSize > 0 && s.K > s.N/s.GroupSize:
		field, reason = "sparsity", fmt.Sprintf("it is %d, but it counts groups, of which there are %d", s.K, s.N/s.GroupSize)
	case s.Complex && s.L > 0:
		field, reason = "complex", "a complex x has no order, so it cannot meet the inequalities Bx ≤ b"
	case s.AImag != nil && (s.A == nil || !s.Complex || !hasDims(s.AImag, s.M, s.N)):
		field, reason = "matrix", "an imaginary part needs a complex problem, and a real part of the same size"
	case noiseNorms[s.Noise] == nil:
		field, reason = "noise", fmt.Sprintf("%q is not one of %v", s.Noise, NoiseKinds())
	default:
		return nil
	}
	return &core.InputError{Field: field, Reason: reason}
}

func hasDims(a mat.Matrix, m, n int) bool {
	rows, cols := a.Dims()
	return rows == m && cols == n
}
