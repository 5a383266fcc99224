// Package experiment draws random sparse-recovery problems, and measures how
// often a method recovers the signal behind them.
package experiment

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

// Spec describes a family of random problems, built as in section 6 of the paper:
//
//	y = Ax* + c₁·Eps·c/‖c‖₂,   b = Bx* + |d|,
//
// with c₁, c, d and B standard Gaussian. The noise has norm |c₁|·Eps, so x* lies
// outside T in about a third of the problems.
type Spec struct {
	// A is M×N and B is L×N. x* has K nonzeros, at random places.
	M, N, L, K int
	Eps        float64
	// RelativeEps makes Eps a fraction of ‖Ax*‖₂.
	RelativeEps bool
	// Matrix and Signal are Gaussian by default.
	Matrix MatrixKind
	Signal SignalKind
	// A, if not nil, is used in every trial in place of a random matrix, and sets M and N.
	A mat.Matrix `json:"-"`
}

// N1 is the paper's case without constraints, at sparsity k.
func N1(k int) Spec { return Spec{M: 50, N: 200, K: k, Eps: 1e-4} }

// N2 is the paper's case with 50 inequalities, at sparsity k.
func N2(k int) Spec { return Spec{M: 50, N: 200, L: 50, K: k, Eps: 1e-4} }

// maxEntries bounds a generated matrix, at 8 GB.
const maxEntries = 1e9

// Generate returns a problem and its x*. They depend only on the spec, the seed and the trial.
func (s Spec) Generate(seed uint64, trial int) (p core.Problem, signal []float64, err error) {
	if err := s.Validate(); err != nil {
		return p, nil, err
	}
	s = s.withDefaults()
	rng := s.stream(seed, trial)

	if p.A = s.A; p.A == nil {
		p.A = matrices[s.Matrix](rng, s.M, s.N)
	}
	signal = make([]float64, s.N)
	for _, j := range rng.Perm(s.N)[:s.K] {
		signal[j] = signals[s.Signal](rng)
	}

	p.Y, p.Eps = apply(p.A, signal), s.Eps
	if s.RelativeEps {
		p.Eps *= norm(p.Y)
	}
	noise := gaussians(rng, s.M)
	scale := rng.NormFloat64() * p.Eps / norm(noise)
	for i, v := range noise {
		p.Y[i] += scale * v
	}

	if s.L > 0 {
		p.B = gaussianMatrix(rng, s.L, s.N)
		p.RHS = apply(p.B, signal)
		for i := range p.RHS {
			p.RHS[i] += math.Abs(rng.NormFloat64())
		}
	}
	return p, signal, nil
}

func (s Spec) withDefaults() Spec {
	if s.A != nil {
		s.M, s.N = s.A.Dims()
	}
	s.Matrix, s.Signal = cmp.Or(s.Matrix, GaussianMatrix), cmp.Or(s.Signal, GaussianSignal)
	return s
}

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
		return nil
	}
	return &core.InputError{Field: field, Reason: reason}
}

// stream returns the random numbers of one trial.
func (s Spec) stream(seed uint64, trial int) *rand.Rand {
	key := binary.LittleEndian.AppendUint64(nil, seed)
	key = binary.LittleEndian.AppendUint64(key, uint64(trial))
	for _, v := range [...]int{s.M, s.N, s.L, s.K} {
		key = binary.LittleEndian.AppendUint32(key, uint32(v))
	}
	return rand.New(rand.NewChaCha8([32]byte(key)))
}

// apply returns Mx for a sparse x, summed in a fixed order.
func apply(m mat.Matrix, x []float64) []float64 {
	rows, _ := m.Dims()
	y := make([]float64, rows)
	for j, v := range x {
		for i := 0; v != 0 && i < rows; i++ {
			y[i] += m.At(i, j) * v
		}
	}
	return y
}

// norm returns ‖v‖₂ with the same rounding on every CPU.
func norm(v []float64) (length float64) {
	for _, x := range v {
		length = math.Hypot(length, x)
	}
	return length
}
