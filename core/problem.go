package core

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Problem asks for the sparsest x in
//
//	T = {x : ‖Y − Ax‖₂ ≤ Eps, Bx ≤ RHS, Aeq·x = Beq, Lower ≤ x ≤ Upper}.
//
// Only A and Y are required, and without both the constraints alone define T. A
// matrix that implements mat.NonZeroDoer, such as a *sparse.Matrix, stays sparse.
// Solve changes nothing in a Problem.
type Problem struct {
	A mat.Matrix
	Y []float64
	// Eps is the noise level; 0 asks for Ax = Y. See RelativeEps and NoiseEps.
	Eps float64
	// MaxNonzeros, if positive, takes the place of Eps: it asks for the least
	// residual with a count of at most this. Only Auto and Exact can do that.
	MaxNonzeros int

	// Groups, if not nil, has a label for each entry of x. What is counted is then
	// the groups that have a nonzero.
	Groups []int
	// Keep lists entries of x, from 0, that are free to be nonzero and are not
	// counted. With Groups, keeping an entry keeps its whole group.
	Keep []int
	// Joint, if positive, says that Y and x are matrices of this many columns, held
	// row after row, and that the columns of x share one support. The residual is
	// the Frobenius norm. The constraints, Sigma and Intercept apply to each column.
	Joint int

	// AImag and YImag are imaginary parts, and either may be nil. With one of them x
	// is complex, unless RealX is set, and a complex entry counts once. A complex x
	// can meet equalities, but has no order for inequalities or bounds.
	AImag mat.Matrix
	YImag []float64
	RealX bool

	// B and RHS are the inequalities. A row whose RHS is +Inf is ignored.
	B   mat.Matrix
	RHS []float64
	// Aeq and Beq are the equalities.
	Aeq mat.Matrix
	Beq []float64
	// Lower and Upper have one entry for all of x, or one for each entry of x.
	// They may hold ±Inf. Lower: []float64{0} asks for x ≥ 0.
	Lower, Upper []float64

	// Sigma, if not nil, holds the noise level of each row of A. The
	// residual is then ‖(Y − Ax)/Sigma‖₂, and NoiseEps(1, len(Y)) suits Eps.
	Sigma []float64
	// Intercept adds a constant to Ax that is free and not counted as a
	// nonzero. It makes a sparse A dense.
	Intercept bool

	// Basis, if set, asks for a signal Φx with the sparsest coefficients x. A
	// then measures the signal, and a nil A is the identity. The constraints
	// apply to the signal, unless ConstrainCoefficients is set. Groups, Keep and
	// Options.Weights always apply to x.
	Basis                 Basis
	ConstrainCoefficients bool
	// Levels, if positive, is the number of levels of a Daubechies basis.
	Levels int

	// Operator, ComplexOperator and Measure each stand in for A, which need then
	// never be stored. At most one of the four may be given.
	Operator        Operator
	ComplexOperator ComplexOperator
	Measure         Measure
	// Centred puts the zero frequency of FourierMeasure in the middle, and not first.
	Centred bool
	// Kernel and KernelImag, which may be nil, are what Convolution convolves with:
	// one column for a signal, or a matrix for an image. Mode is Full by default.
	Kernel, KernelImag mat.Matrix
	Mode               Mode

	// Shape is that of the signal: its length, or the rows and columns of an image,
	// which is held row after row. By default the signal is a vector, as long as A is
	// wide or, without A or Samples, as Y implies.
	Shape []int
	// Samples, if not nil, lists the rows of A that Y and Sigma hold, from 0.
	Samples []int
}

// RelativeEps returns the given fraction of ‖y‖₂.
func RelativeEps(fraction float64, y []float64) float64 { return fraction * linalg.Norm(y) }

// NoiseEps returns the norm that m independent Gaussian errors of standard
// deviation sigma stay under 95 times in 100.
func NoiseEps(sigma float64, m int) float64 {
	if m < 1 {
		return 0
	}
	return sigma * math.Sqrt(distuv.ChiSquared{K: float64(m)}.Quantile(0.95))
}

// InputError reports a Problem or Options that cannot be used as given.
type InputError struct {
	// Field is the field at fault: "A", "y", "B", "b", "Aeq", "beq", "lower",
	// "upper", "eps", "sigma", "weights", "groups", "keep", "joint", "max-nonzeros",
	// "folds", or the name of an option.
	Field string
	// Reason gives the place and the cause. Rows and columns count from 1.
	Reason string
}

func (e *InputError) Error() string { return e.Field + ": " + e.Reason }
