package core

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/atoms"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// The most entries of AΦ that are stored if they need not be. Columns give exact solves, certificates and the whole
// search. More are worth it where a first-order method is slow, and fewer where the structure gives the answer.
const storedEntries, storedIfHard, storedIfStructured = 1 << 22, 1 << 26, 1 << 20

// posed is a validated problem, as a real one on planes.
type posed struct {
	normal.Input
	layout layout
	// user is nil unless A is the user's operator.
	user *userOperator
}

// pose validates all of p but Y and Eps. If need is not empty, it names what needs A to be stored.
func (p Problem) pose(ctx context.Context, o Options, need string) (in posed, err error) {
	in.layout = layout{joint: p.Joint, labels: p.Groups, complexY: p.isComplex(), realY: p.YImag == nil && isNil(p.AImag)}
	l := &in.layout
	l.complexX = l.complexY && !p.RealX
	if err := p.checkCounts(); err != nil {
		return in, err
	}
	s, err := newSource(ctx, &p, l, o.threads())
	if err != nil {
		return in, err
	}
	if err := checkSigma(p.Sigma, l.rows); err != nil {
		return in, err
	}
	in.user, in.Input = s.user, normal.Input{
		Threads:   o.threads(),
		Intercept: p.Intercept, Bases: s.bases(), ConstrainCoefficients: p.ConstrainCoefficients,
		XPlanes: l.xPlanes(), YPlanes: l.yPlanes(), Structure: s.structure(),
	}
	if p.Sigma != nil {
		in.Sigma = slices.Repeat(p.Sigma, l.yPlanes())
	}
	var errs [4]error
	in.Basis, errs[0] = s.basis()
	in.Blocks, errs[1] = p.constraints(ctx, l)
	if in.Atoms, errs[2] = p.atoms(l); s.user != nil {
		errs[3] = s.user.checkAdjoint()
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return in, err
	}
	return in, refuseShortage(in.setA(ctx, s, o.Method, need), l.rows, l.cols)
}

// setA decides whether AΦ is to be stored, and gives the input its A.
func (in *posed) setA(ctx context.Context, s *source, method Method, need string) (err error) {
	given := !isNil(s.A) || in.layout.unmeasured
	if !given || s.Basis != "" && s.re.MostlyZero() {
		const copies = 3 // A, AΦ and a program
		shortage := sysmem.Reserve(ctx, 8*copies*s.entries())
		if shortage != nil && need != "" {
			return badInput("max-memory", "%s needs A as a matrix, and storing this %d×%d one %v; the backend purego solves it without, by auto, l1 or cwb",
				need, in.layout.rows, in.layout.cols, shortage)
		}
		in.Unstored = need == "" && (shortage != nil || s.entries() > in.storedLimit(s, method))
	}
	if given || !in.Unstored {
		in.A, err = s.matrix(ctx)
		return err
	}
	in.Map = func() operator.Matrix { return operator.Unstored(operator.Repeat(s.operator(), s.layout.columns())) }
	in.A = in.Map()
	return nil
}

func (in *posed) storedLimit(s *source, method Method) float64 {
	constrained := len(in.Blocks) > 0
	switch searches := methods[cmp.Or(method, Auto)].strategies != nil; {
	case searches && !constrained && (in.Orthonormal || in.Stairs != nil && !in.Atoms.Grouped()):
		return storedIfStructured
	case method == Exact && !in.Orthonormal && in.Stairs == nil, s.hasBasis(Steps) && (!searches || in.Stairs == nil):
		return storedIfHard
	}
	return storedEntries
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
	n := l.shape.Len()
	if p.ConstrainCoefficients {
		n = l.cols
	}
	var errs [4]error
	blocks := make([]normal.Block, len(errs))
	blocks[0], errs[0] = constraintRows(ctx, "B", "b", p.B, p.RHS, n, false)
	blocks[1], errs[1] = constraintRows(ctx, "Aeq", "beq", p.Aeq, p.Beq, n, true)
	blocks[2], errs[2] = bounds("lower", p.Lower, n, -1)
	blocks[3], errs[3] = bounds("upper", p.Upper, n, 1)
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
	if p.Groups == nil && len(p.Keep) == 0 && l.xPlanes() == 1 {
		return none, nil
	}
	return atoms.New(l.cols, l.xPlanes(), p.Groups, p.Keep), nil
}
