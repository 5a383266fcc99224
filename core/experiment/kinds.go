package experiment

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// MatrixKind names a distribution of A. In each, the entries have mean square 1.
type MatrixKind string

// The kinds of matrix.
const (
	// GaussianMatrix has independent standard Gaussian entries.
	GaussianMatrix MatrixKind = "gaussian"
	// SignMatrix has independent entries ±1.
	SignMatrix MatrixKind = "sign"
	// PartialDCT has random rows of the type II discrete cosine transform.
	PartialDCT MatrixKind = "dct"
	// Correlated has Gaussian rows in which columns i and j have correlation 0.8^|i−j|.
	Correlated MatrixKind = "correlated"
)

// MatrixKinds lists the kinds of matrix.
func MatrixKinds() []MatrixKind {
	return []MatrixKind{GaussianMatrix, SignMatrix, PartialDCT, Correlated}
}

// SignalKind names a distribution of the nonzeros of x*.
type SignalKind string

// The kinds of signal.
const (
	// GaussianSignal is standard Gaussian.
	GaussianSignal SignalKind = "gaussian"
	// SignSignal is ±1.
	SignSignal SignalKind = "sign"
	// HeavySignal is Student's t with 2 degrees of freedom, whose variance is infinite.
	HeavySignal SignalKind = "heavy"
)

// SignalKinds lists the kinds of signal.
func SignalKinds() []SignalKind { return []SignalKind{GaussianSignal, SignSignal, HeavySignal} }

// NoiseKind names a distribution of the norm of the noise, whose direction is uniform.
type NoiseKind string

// The kinds of noise.
const (
	// PaperNoise has the norm |c|·Eps, for a standard Gaussian c.
	PaperNoise NoiseKind = "paper"
	// InsideNoise has the norm 0.99·Eps, so that x* is always in T.
	InsideNoise NoiseKind = "inside"
)

// NoiseKinds lists the kinds of noise.
func NoiseKinds() []NoiseKind { return []NoiseKind{PaperNoise, InsideNoise} }

// noiseNorms gives the norm over Eps, with either sign.
var noiseNorms = map[NoiseKind]func(*rand.Rand) float64{
	PaperNoise:  (*rand.Rand).NormFloat64,
	InsideNoise: func(*rand.Rand) float64 { return 0.99 },
}

var signals = map[SignalKind]func(*rand.Rand) float64{
	GaussianSignal: (*rand.Rand).NormFloat64,
	SignSignal:     sign,
	HeavySignal:    func(rng *rand.Rand) float64 { return rng.NormFloat64() / math.Sqrt(rng.ExpFloat64()) },
}

var matrices = map[MatrixKind]func(rng *rand.Rand, m, n int) *mat.Dense{
	GaussianMatrix: gaussianMatrix, SignMatrix: signMatrix, PartialDCT: partialDCT, Correlated: correlated,
}

func sign(rng *rand.Rand) float64 { return float64(2*rng.IntN(2) - 1) }

func gaussians(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func gaussianMatrix(rng *rand.Rand, m, n int) *mat.Dense {
	return mat.NewDense(m, n, gaussians(rng, m*n))
}

func signMatrix(rng *rand.Rand, m, n int) *mat.Dense {
	data := make([]float64, m*n)
	for i := range data {
		data[i] = sign(rng)
	}
	return mat.NewDense(m, n, data)
}

func partialDCT(rng *rand.Rand, m, n int) *mat.Dense {
	a := mat.NewDense(m, n, nil)
	for i, frequency := range rng.Perm(n)[:m] {
		height := math.Sqrt(float64(min(frequency, 1) + 1))
		for j := range n {
			a.Set(i, j, height*math.Cos(math.Pi*float64(frequency)*(float64(j)+0.5)/float64(n)))
		}
	}
	return a
}

func correlated(rng *rand.Rand, m, n int) *mat.Dense {
	const rho, fresh = 0.8, 0.6 // ρ² + fresh² = 1
	a := gaussianMatrix(rng, m, n)
	for i := range m {
		row := a.RawRowView(i)
		for j := 1; j < n; j++ {
			row[j] = rho*row[j-1] + fresh*row[j]
		}
	}
	return a
}
