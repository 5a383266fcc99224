package core

import (
	"context"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/sysmem"
	"github.com/sparsecone/sparsecone/internal/transform"
)

// source is a problem's A, whatever form it was given in, on the way to a normal.Input.
type source struct {
	*Problem
	layout *layout
	domain operator.Domain
	// re and im are the matrices, if A was given as such.
	re, im operator.Matrix
	kernel transform.Kernel
	user   *userOperator
	// height is the number of rows before any are picked.
	height int
}

func (p *Problem) isComplex() bool {
	return p.YImag != nil || !isNil(p.AImag) || p.ComplexOperator != nil || p.Measure == FourierMeasure ||
		!isNil(p.KernelImag) || p.hasBasis(Fourier) && !p.RealX
}

func (p *Problem) hasBasis(name Basis) bool {
	return slices.Contains(strings.Split(string(p.Basis), "+"), string(name))
}

// isIdentity reports whether nothing stands for A.
func (p *Problem) isIdentity() bool {
	return isNil(p.A) && p.Operator == nil && p.ComplexOperator == nil && p.Measure == ""
}

// newSource validates A, and notes its size in l.
func newSource(ctx context.Context, p *Problem, l *layout, threads int) (s *source, err error) {
	s = &source{Problem: p, layout: l, domain: operator.Domain{Complex: l.complexX, Levels: p.Levels, Threads: threads}}
	if err := p.checkSource(); err != nil {
		return nil, err
	}
	width := 0
	switch {
	case !isNil(p.A):
		err = s.readMatrices(ctx)
		s.height, width = s.re.Dims()
	case p.Operator != nil || p.ComplexOperator != nil:
		s.user = newUserOperator(p.Operator, p.ComplexOperator)
		s.height, width = s.user.rows, s.user.cols
	case p.Measure == Convolution:
		s.kernel, err = readKernel(ctx, p.Kernel, p.KernelImag)
	case p.isIdentity() && len(p.Y) == 0 && !l.complexY && p.Samples == nil:
		s.re, err = p.noMeasurements()
		s.height, width = s.re.Dims()
		l.unmeasured = true
	case p.isIdentity() && p.Basis == "" && p.Samples == nil:
		err = badInput("A", "it is missing or empty")
	}
	if err == nil {
		err = s.findShape(width)
	}
	if err != nil {
		return nil, err
	}
	return s, s.checkSize(ctx)
}

func (s *source) readMatrices(ctx context.Context) (err error) {
	if s.re, err = view(ctx, "A", s.A, s.domain.Threads); err != nil {
		return err
	}
	s.im, err = view(ctx, "A", s.AImag, s.domain.Threads)
	rows, cols := s.re.Dims()
	if m, n := s.im.Dims(); err == nil && !isNil(s.AImag) && (m != rows || n != cols) {
		return badInput("A", "its imaginary part is %d×%d, but its real part is %d×%d", m, n, rows, cols)
	}
	return err
}

// isBuiltIn reports whether A takes its size from the signal.
func (s *source) isBuiltIn() bool { return isNil(s.A) && s.user == nil && !s.layout.unmeasured }

// findShape settles the shape of the signal, given the width of an A that has one, and the height of a built-in A.
func (s *source) findShape(width int) error {
	k, growth := &s.kernel.Shape, 0
	if len(s.Shape) < 2 && k.Rows == 1 { // a row will do for a signal
		k.Rows, k.Cols = k.Cols, 1
	}
	full := s.Measure == Convolution && (s.Mode == Full || s.Mode == "")
	if full {
		growth = k.Rows - 1
	}
	shape := operator.Shape{Rows: width, Cols: 1}
	switch {
	case len(s.Shape) > 0:
		shape.Rows, shape.Cols = s.Shape[0], slices.Concat(s.Shape, []int{1})[1]
	case s.isBuiltIn() && s.Samples != nil:
		return badInput("shape", "it is missing, and the samples do not tell the length of the signal")
	case s.isBuiltIn():
		if shape.Rows = len(s.Y)/s.layout.columns() - growth; shape.Rows < 1 && growth > 0 {
			return badInput("y", "it has %d entries, but a full convolution with a kernel of %d has at least as many", len(s.Y)/s.layout.columns(), k.Rows)
		}
	}
	switch s.domain.Shape = shape; {
	case k.Cols > 1 && len(s.Shape) < 2:
		return badInput("kernel", "it is %d×%d, but the signal is not an image", k.Rows, k.Cols)
	case full:
		s.height = (shape.Rows + k.Rows - 1) * (shape.Cols + k.Cols - 1)
	case s.isBuiltIn():
		s.height = shape.Len()
	case shape.Len() != width:
		return badInput("shape", "it has %d entries, but A has %d columns", shape.Len(), width)
	}
	return nil
}

// checkSize fills in the layout, and refuses a problem whose vectors alone would not fit.
func (s *source) checkSize(ctx context.Context) error {
	l := s.layout
	if l.rows, l.shape, l.cols = s.height, s.domain.Shape, s.domain.Len()*s.bases(); s.Samples != nil {
		l.rows = len(s.Samples)
	}
	if l.rows <= 0 || l.cols <= 0 {
		return badInput("A", "it is missing or empty")
	}
	if k := slices.IndexFunc(s.Samples, func(i int) bool { return i < 0 || i >= s.height }); k >= 0 {
		return badInput("samples", "entry %d is %d, but must be between 0 and %d", k+1, s.Samples[k], s.height-1)
	}
	if l.xPlanes() == 1 && !s.isBuiltIn() && s.user == nil { // the matrix is there already
		return nil
	}
	return refuseShortage(sysmem.Reserve(ctx, 8*leastVectors*float64(l.yPlanes())*float64(s.height+l.cols)), l.rows, l.cols)
}

func (s *source) bases() int { return strings.Count(string(s.Basis), "+") + 1 }

// mixesPlanes reports whether the real and the imaginary parts cannot go through A and Φ one at a time.
func (s *source) mixesPlanes() bool {
	l := s.layout
	return l.complexX != l.complexY || l.complexX && (!isNil(s.AImag) || s.hasBasis(Fourier) || s.Measure != "" || s.user != nil)
}

// entries returns the number in one block of AΦ.
func (s *source) entries() float64 {
	entries := float64(s.layout.rows) * float64(s.layout.cols)
	if s.mixesPlanes() {
		entries *= float64(2 * parts(s.layout.complexX))
	}
	return entries
}

// matrix returns A as a stored matrix on all the planes.
func (s *source) matrix(ctx context.Context) (a operator.Matrix, err error) {
	l := s.layout
	if s.user != nil || s.Measure != "" {
		noise := 0.0
		if s.Measure == Convolution { // by FFT, it leaves rounding where the kernel does not reach
			noise = lsq.Rounding
		}
		if a, err = operator.Store(ctx, s.operator(), noise); s.user != nil && s.user.err() != nil {
			err = s.user.err()
		}
		return a.Repeat(l.columns()), err
	}
	re, im := s.re, s.im
	if s.isBuiltIn() {
		re, im = operator.Identity(s.height, 1), operator.None
	}
	if s.Samples != nil {
		if re, err = re.Pick(ctx, s.Samples); err == nil && !isNil(s.AImag) {
			im, err = im.Pick(ctx, s.Samples)
		}
	}
	if err != nil || !s.mixesPlanes() {
		return re.Repeat(l.xPlanes()), err
	}
	if isNil(s.AImag) {
		im = operator.None
	}
	a, err = operator.Complex(ctx, re, im, !l.complexX)
	return a.Repeat(l.columns()), err
}

// operator returns a new A on the planes of one column, if A is not a matrix. Its parts have been validated.
func (s *source) operator() operator.Operator {
	l, n := s.layout, s.domain.Len()
	var factors []operator.Operator
	if s.Samples != nil {
		sampling, _ := operator.Sampling(s.height, s.Samples)
		factors = append(factors, operator.Repeat(sampling, parts(l.complexY)))
	}
	var a operator.Operator
	switch {
	case s.user != nil:
		a = s.user.on(l.complexX)
	case s.Measure == FourierMeasure:
		a = s.domain.DFT(s.Centred).Operator()
	case s.Measure == Convolution:
		a, _, _ = s.domain.Convolution(s.kernel, modes[s.Mode])
	default:
		identity, _ := s.domain.Basis(string(Spikes))
		a = identity.Operator()
	}
	rows, cols := a.Dims()
	if rows < s.height*parts(l.complexY) {
		factors = append(factors, operator.AsComplex(s.height))
	}
	if factors = append(factors, a); cols > n*parts(l.complexX) {
		factors = append(factors, operator.AsComplex(n))
	}
	return operator.Chain(factors...)
}

var modes = map[Mode]transform.Mode{"": transform.Full, Full: transform.Full, Same: transform.Same, Circular: transform.Circular}

// basis returns the builder of Φ, or nil if there is none.
func (s *source) basis() (func(planes int) *operator.Union, error) {
	if s.Basis == "" {
		return nil, nil
	}
	domain, name := s.domain, string(s.Basis)
	domain.Complex = domain.Complex && s.hasBasis(Fourier)
	if _, err := domain.Union(name); err != nil {
		if domain.Levels = 0; s.Levels > 0 {
			if _, without := domain.Union(name); without == nil {
				return nil, badInput("levels", "%v", err)
			}
		}
		return nil, badInput("basis", "%v", err)
	}
	return func(planes int) *operator.Union {
		phi, _ := domain.Union(name)
		return phi.Repeat(planes / domain.Planes())
	}, nil
}

func readKernel(ctx context.Context, re, im mat.Matrix) (k transform.Kernel, err error) {
	for _, part := range [...]struct {
		given  mat.Matrix
		values *[]float64
	}{{re, &k.Re}, {im, &k.Im}} {
		v, err := view(ctx, "kernel", part.given, 1)
		if err != nil || isNil(part.given) {
			return k, err
		}
		rows, cols := v.Dims()
		if rows == 0 || cols == 0 || k.Re != nil && k.Shape != (operator.Shape{Rows: rows, Cols: cols}) {
			return k, badInput("kernel", "it is empty, or its real and imaginary parts differ in shape")
		}
		k.Shape, *part.values = operator.Shape{Rows: rows, Cols: cols}, make([]float64, rows*cols)
		v.Each(func(i, j int, value float64) { (*part.values)[i*cols+j] = value })
	}
	return k, nil
}
