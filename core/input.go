package core

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/atoms"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

var bases = map[Basis]operator.Basis{DCT: operator.DCT, Haar: operator.Haar, Steps: operator.Steps}

// input validates all of p but Y and Eps, and poses it as a real problem on planes.
func (p Problem) input(ctx context.Context) (in normal.Input, l layout, err error) {
	l = layout{joint: p.Joint, labels: p.Groups, complexY: p.YImag != nil || !isNil(p.AImag)}
	l.complexX = l.complexY && !p.RealX
	if err := cmp.Or(oneOf("basis", p.Basis, Bases()[:3]), p.checkCounts()); err != nil {
		return in, l, err
	}
	in = normal.Input{
		Intercept: p.Intercept, Basis: bases[p.Basis], ConstrainCoefficients: p.ConstrainCoefficients,
		XPlanes: l.xPlanes(), YPlanes: l.yPlanes(),
	}
	if in.A, err = p.measurements(ctx, &l); err != nil {
		return in, l, err
	}
	if in.Blocks, err = p.constraints(ctx, &l); err != nil {
		return in, l, err
	}
	if err := checkSigma(p.Sigma, l.rows); err != nil {
		return in, l, err
	}
	if p.Sigma != nil {
		in.Sigma = slices.Repeat(p.Sigma, l.yPlanes())
	}
	in.Atoms, err = p.atoms(&l)
	return in, l, err
}

// measurements returns the operator from the planes of x to those of y, and notes A's size.
func (p Problem) measurements(ctx context.Context, l *layout) (operator.Matrix, error) {
	re, err := view(ctx, "A", p.A)
	switch {
	case err != nil:
		return re, err
	case isNil(p.A) && len(p.Y) == 0 && !l.complexY:
		if re, err = p.noMeasurements(); err != nil {
			return re, err
		}
		l.unmeasured = true
	case isNil(p.A) && p.Basis != "":
		re = operator.Identity(len(p.Y)/l.columns(), 1)
	}
	if l.rows, l.cols = re.Dims(); l.rows == 0 || l.cols == 0 {
		return re, badInput("A", "it is missing or empty")
	}
	const perPlane = 60 // vectors, as in checkMemory
	if err := sysmem.Reserve(ctx, 8*perPlane*float64(l.yPlanes()-1)*float64(l.rows+l.cols)); err != nil {
		return re, refuseShortage(err, l.rows, l.cols)
	}
	if isNil(p.AImag) && l.complexX == l.complexY {
		return re.Repeat(l.xPlanes()), nil
	}
	im, err := view(ctx, "A", p.AImag)
	if m, n := im.Dims(); err == nil && !isNil(p.AImag) && (m != l.rows || n != l.cols) {
		err = badInput("A", "its imaginary part is %d×%d, but its real part is %d×%d", m, n, l.rows, l.cols)
	}
	if err != nil {
		return re, err
	}
	whole, err := operator.Complex(ctx, re, im, !l.complexX)
	return whole.Repeat(l.columns()), refuseShortage(err, l.rows, l.cols)
}

// noMeasurements returns the row of zeros that stands in for A where the constraints alone define T.
func (p Problem) noMeasurements() (operator.Matrix, error) {
	n := 0
	switch {
	case !isNil(p.B):
		_, n = p.B.Dims()
	case !isNil(p.Aeq):
		_, n = p.Aeq.Dims()
	case len(p.Lower) > 1 || len(p.Upper) > 1:
		n = max(len(p.Lower), len(p.Upper))
	}
	switch {
	case n <= 0:
		return operator.None, badInput("A", "it is missing or empty")
	case p.Sigma != nil || p.Intercept || p.MaxNonzeros > 0:
		return operator.None, badInput("A", "it is missing, so there is no residual for sigma, an intercept or max-nonzeros to apply to")
	}
	return operator.Sparse(&sparse.Matrix{Rows: 1, Cols: n, ColPtr: make([]int, n+1)}), nil
}

// constraints returns the linear constraints, on every plane of x.
func (p Problem) constraints(ctx context.Context, l *layout) ([]normal.Block, error) {
	var errs [4]error
	blocks := make([]normal.Block, len(errs))
	blocks[0], errs[0] = constraintRows(ctx, "B", "b", p.B, p.RHS, l.cols, false)
	blocks[1], errs[1] = constraintRows(ctx, "Aeq", "beq", p.Aeq, p.Beq, l.cols, true)
	blocks[2], errs[2] = bounds("lower", p.Lower, l.cols, -1)
	blocks[3], errs[3] = bounds("upper", p.Upper, l.cols, 1)
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	for k, field := range [...]string{"B", "Aeq", "lower", "upper"} {
		b := &blocks[k]
		switch {
		case l.complexX && b.Equality:
			b.Limits = slices.Concat(b.Limits, make([]float64, len(b.Limits)))
		case l.complexX && slices.ContainsFunc(b.Limits, func(limit float64) bool { return !math.IsInf(limit, 1) }):
			return nil, badInput(field, "x is complex, and complex numbers have no order for an inequality to use; ask for a real x, or leave the inequality out")
		case l.complexX:
			b.Limits = slices.Repeat(b.Limits, 2)
		}
		if l.xPlanes() > 1 && len(b.Limits) > 0 {
			b.Matrix, b.Limits = b.Matrix.Repeat(l.xPlanes()), slices.Repeat(b.Limits, l.columns())
		}
	}
	return slices.DeleteFunc(blocks, func(b normal.Block) bool { return len(b.Limits) == 0 }), nil
}

// atoms returns what is counted in the planes of x.
func (p Problem) atoms(l *layout) (none atoms.Atoms, err error) {
	if p.Groups != nil && len(p.Groups) != l.cols {
		return none, badInput("groups", "there are %d labels, but A has %d columns", len(p.Groups), l.cols)
	}
	if k := slices.IndexFunc(p.Keep, func(j int) bool { return j < 0 || j >= l.cols }); k >= 0 {
		return none, badInput("keep", "there is no column %d: A has %d", p.Keep[k]+1, l.cols)
	}
	labels := p.Groups
	if labels == nil && len(p.Keep) == 0 && l.xPlanes() == 1 {
		return none, nil
	} else if labels == nil {
		labels = linalg.Indices(l.cols)
	}
	return atoms.New(slices.Repeat(labels, l.xPlanes()), p.Keep), nil
}
