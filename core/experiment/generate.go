// Package experiment draws random sparse-recovery problems, and measures how
// often a method recovers the signal behind them.
package experiment

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

// Spec describes a family of random problems, built as in section 6 of the paper:
//
//	y = Ax* + c₁·Eps·c/‖c‖₂,   b = Bx* + |d|,
//
// with c₁, c, d and B standard Gaussian. The noise has norm |c₁|·Eps, so x* lies
// outside T in about a third of the problems. Beyond the paper are complex data,
// several columns that share a support, and groups; see Noise for theirs.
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

	// Complex gives x*, the noise and a random A independent real and imaginary
	// parts, each of half the variance. AImag, if not nil, is the imaginary part of the given A.
	Complex bool       `json:",omitzero"`
	AImag   mat.Matrix `json:"-"`
	// Joint, if positive, is the number of columns of y and x*. K then counts rows of x*.
	Joint int `json:",omitzero"`
	// GroupSize, if positive, parts x* into consecutive groups of this size. K then counts groups.
	GroupSize int `json:",omitzero"`
	// Noise is by default InsideNoise if one of those three is set, and else PaperNoise.
	Noise NoiseKind `json:",omitzero"`
}

// N1 is the paper's case without constraints, at sparsity k.
func N1(k int) Spec { return Spec{M: 50, N: 200, K: k, Eps: 1e-4} }

// N2 is the paper's case with 50 inequalities, at sparsity k.
func N2(k int) Spec { return Spec{M: 50, N: 200, L: 50, K: k, Eps: 1e-4} }

// Generate returns a problem and its x*. They depend only on the spec, the seed and the trial.
// A matrix x* is held row after row, and a complex one has its real parts and then its imaginary ones.
func (s Spec) Generate(seed uint64, trial int) (p core.Problem, signal []float64, err error) {
	if err := s.Validate(); err != nil {
		return p, nil, err
	}
	s = s.withDefaults()
	rng := s.stream(seed, trial)

	p = core.Problem{Joint: s.Joint, Groups: s.groups(), Eps: s.Eps}
	p.A, p.AImag = s.drawMatrix(rng)
	signal = s.drawSignal(rng)
	y := s.measure(p, signal)
	if s.RelativeEps {
		p.Eps *= norm(y)
	}
	noise := gaussians(rng, len(y))
	scale := noiseNorms[s.Noise](rng) * p.Eps / norm(noise)
	for i, v := range noise {
		y[i] += scale * v
	}
	p.Y, p.YImag = s.split(y)

	if s.L > 0 {
		p.B = gaussianMatrix(rng, s.L, s.N)
		for row := range slices.Chunk(apply(p.B, signal, s.columns()), s.columns()) {
			p.RHS = append(p.RHS, slices.Max(row)+math.Abs(rng.NormFloat64()))
		}
	}
	return p, signal, nil
}

func (s Spec) withDefaults() Spec {
	if s.A != nil {
		s.M, s.N = s.A.Dims()
	}
	s.Matrix, s.Signal = cmp.Or(s.Matrix, GaussianMatrix), cmp.Or(s.Signal, GaussianSignal)
	if s.Complex || s.Joint > 0 || s.GroupSize > 0 {
		s.Noise = cmp.Or(s.Noise, InsideNoise)
	}
	s.Noise = cmp.Or(s.Noise, PaperNoise)
	return s
}

func (s Spec) columns() int { return max(s.Joint, 1) }

// split parts the values of x* or y into real and imaginary ones.
func (s Spec) split(v []float64) (re, im []float64) {
	if !s.Complex {
		return v, nil
	}
	half := len(v) / 2
	return v[:half:half], v[half:]
}

func (s Spec) groups() (labels []int) {
	for j := 0; s.GroupSize > 0 && j < s.N; j++ {
		labels = append(labels, j/s.GroupSize)
	}
	return labels
}

func (s Spec) drawMatrix(rng *rand.Rand) (re, im mat.Matrix) {
	switch {
	case s.A != nil:
		return s.A, s.AImag
	case !s.Complex:
		return matrices[s.Matrix](rng, s.M, s.N), nil
	}
	part := func() mat.Matrix {
		a := matrices[s.Matrix](rng, s.M, s.N)
		a.Scale(1/math.Sqrt2, a)
		return a
	}
	return part(), part()
}

// drawSignal fills K groups, rows or entries, at random places.
func (s Spec) drawSignal(rng *rand.Rand) []float64 {
	size, length, parts := max(s.GroupSize, 1), s.N*s.columns(), 1
	if s.Complex {
		parts = 2
	}
	signal, block := make([]float64, parts*length), size*s.columns()
	for _, g := range rng.Perm(s.N / size)[:s.K] {
		for part := range parts {
			for k := range block {
				signal[part*length+g*block+k] = signals[s.Signal](rng) / math.Sqrt(float64(parts))
			}
		}
	}
	return signal
}

// measure returns Ax*, laid out as x* is.
func (s Spec) measure(p core.Problem, signal []float64) []float64 {
	xRe, xIm := s.split(signal)
	re := apply(p.A, xRe, s.columns())
	if !s.Complex {
		return re
	}
	im := apply(p.A, xIm, s.columns())
	if p.AImag != nil {
		floats.Sub(re, apply(p.AImag, xIm, s.columns()))
		floats.Add(im, apply(p.AImag, xRe, s.columns()))
	}
	return append(re, im...)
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

// apply returns Mx for a sparse x of so many columns, summed in a fixed order.
func apply(m mat.Matrix, x []float64, columns int) []float64 {
	rows, _ := m.Dims()
	y := make([]float64, rows*columns)
	for k, v := range x {
		for i := 0; v != 0 && i < rows; i++ {
			y[i*columns+k%columns] += m.At(i, k/columns) * v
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
