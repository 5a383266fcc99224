package core

// Operator is a real linear map A, known by its products. Prepare checks with a
// dot test that Adjoint belongs to Apply. The calls of one solve, or of one
// Prepared, never overlap. They must not change or keep their source.
type Operator interface {
	Dims() (rows, cols int)
	// Apply sets y to Ax.
	Apply(y, x []float64) error
	// Adjoint sets x to Aᵀy.
	Adjoint(x, y []float64) error
}

// ComplexOperator is Operator for a complex map. Its adjoint is the conjugate transpose.
type ComplexOperator interface {
	Dims() (rows, cols int)
	Apply(y, x []complex128) error
	Adjoint(x, y []complex128) error
}

// Measure names a built-in A.
type Measure string

// The measures. Each exists at every length, for signals and for images.
const (
	// FourierMeasure is the unitary discrete Fourier transform. It makes the measurements complex.
	FourierMeasure Measure = "fourier"
	// Convolution convolves the signal with the problem's Kernel.
	Convolution Measure = "convolution"
)

// Measures lists the measures.
func Measures() []Measure { return []Measure{FourierMeasure, Convolution} }

// Mode says which part of a convolution is measured.
type Mode string

// The modes.
const (
	// Full has every output that the signal reaches.
	Full Mode = "full"
	// Same has the middle of that, in the shape of the signal.
	Same Mode = "same"
	// Circular wraps around the ends of the signal.
	Circular Mode = "circular"
)

// Modes lists the modes.
func Modes() []Mode { return []Mode{Full, Same, Circular} }

// Basis names a basis Φ in which a signal is sparse. Names joined by "+", as in
// "dct+spikes", are a union: x then has the coefficients of each in turn.
type Basis string

// The bases, beside the periodic Daubechies wavelets "db2" to "db10". Each exists
// at every length, for signals and for images.
const (
	// DCT is the orthonormal basis of the type II discrete cosine transform.
	DCT Basis = "dct"
	// Haar is the orthonormal Haar wavelet basis, coarsest first.
	Haar Basis = "haar"
	// Steps has the first value and then the jumps of the signal as coefficients.
	Steps Basis = "steps"
	// Fourier is the inverse of FourierMeasure, and makes x complex. With RealX it is
	// real instead: the constant, and then a cosine and a sine for each frequency.
	Fourier Basis = "fourier"
	// Spikes is the identity.
	Spikes Basis = "spikes"
)

// Bases lists the bases.
func Bases() []Basis {
	return []Basis{DCT, Haar, Steps, Fourier, Spikes, "db2", "db3", "db4", "db5", "db6", "db7", "db8", "db9", "db10"}
}
