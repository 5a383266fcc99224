// Package verify is the only place that holds a tolerance of T, or calls a
// problem solved, infeasible or proven. It works on the user's own data, with
// sums in twice the precision. Everything else in core only proposes: a point,
// which Measure judges, or multipliers, which Refute judges.
package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// The tolerance of T.
const (
	// EpsShare is the share of eps by which a residual may exceed it. An optimum
	// lies on the ball, and a cone solver finds it to about this accuracy.
	EpsShare = 1e-6
	// DataShare is the share of a right-hand side, y or b, that may go unmet, as
	// if it had been written with nine digits. An intercept's part of y earns nothing.
	DataShare = 1e-9
	// TermShare is the share of its own terms Σ|aⱼxⱼ| by which a constraint may be
	// broken. It covers the rounding of x, which no solver can avoid.
	TermShare = 1e-13
	// nullShare is the same for Ax = 0, which only least squares enforces.
	nullShare = 1e-12
)

// Allowance returns by how much a constraint may be broken. It does not depend on units.
func Allowance(limit, terms float64) float64 { return DataShare*math.Abs(limit) + TermShare*terms }

// Judge decides for one problem. Points go in and residuals come out in the
// units of its Region, unless they are in a Measurement. One goroutine uses it at a time.
type Judge struct {
	*normal.Instance
	// radius is the largest residual in T, in the user's units.
	radius float64
	// exact is what radius would be if eps were 0.
	exact float64
	// null says that y and eps are 0, and give no scale. The radius then comes from
	// the constraints, and since a far one inflates it, nullShare must hold as well.
	null bool
	// sizeOfY is ‖y‖ with its offset, and offsets the most by which a column's multiplies its norm.
	sizeOfY, offsets float64
	meanWeights      []float64
	// sums is the product of A with summed, the last point measured. It is often measured again.
	summed []float64
	sums   []linalg.Sum
	// starved says that a certificate has needed more memory than there is.
	starved bool
}

// New returns the judge of an instance.
func New(in *normal.Instance) *Judge {
	j := &Judge{Instance: in, sizeOfY: in.Unit * linalg.Norm(in.Region.Y), offsets: max(1, linalg.NormInf(in.Region.Gross))}
	j.exact = DataShare * j.sizeOfY
	j.radius = max(in.Eps*(1+EpsShare), j.exact)
	if in.Intercept {
		j.meanWeights, j.sizeOfY = in.MeanWeights(), j.Norm(in.Y)
		known := lsq.Rounding * j.sizeOfY
		if j.exact = max(j.exact, known); known > j.radius { // y is not known more closely, so the relaxation gets room too
			j.radius, in.Region.Eps = known, max(in.Region.Eps, known/2/in.Unit)
		}
	}
	if j.null = j.radius == 0; j.null {
		j.radius, j.exact = DataShare*in.Unit, DataShare*in.Unit
	}
	return j
}

// Fork returns a judge of the same problem for another goroutine.
func (j *Judge) Fork() *Judge {
	fork, in := *j, *j.Instance
	fork.Instance, in.Model = &in, in.Form.Model()
	return &fork
}

// Below returns the judge of the points whose residual is less than the given one by more
// than the tolerance of T. Its radius is negative if no point can be that much better.
func (j *Judge) Below(residual float64) *Judge {
	below := *j
	below.radius, below.null = min(residual, normal.Huge)*j.Unit, false
	if j.null { // a far bound inflates what is exact
		below.radius *= 1 - EpsShare
	} else {
		below.radius -= max(EpsShare*below.radius, j.exact)
	}
	return &below
}

// Radius returns the largest residual in T.
func (j *Judge) Radius() float64 { return min(j.radius/j.Unit, normal.Huge) }

// Screen places a point of size ‖x‖₁ by a residual computed in the region:
// inside the ball, outside it, or neither if only Measure can tell.
func (j *Judge) Screen(residual, size float64) (inside, outside bool) {
	doubt := j.rounding(size)
	return residual+doubt <= j.Radius() && !j.null, residual-doubt > j.Radius()
}

// rounding returns what the rounding of the data may add to the residual of a point of size ‖x‖₁.
func (j *Judge) rounding(size float64) float64 {
	return lsq.Rounding * (j.sizeOfY/j.Unit + j.offsets*size)
}

// LeastCount returns 1 if 0 is certainly outside T and nothing is kept, and else 0.
func (j *Judge) LeastCount() int {
	if j.Atoms.AnyKept() {
		return 0
	}
	if linalg.Norm(j.Region.Y)*(1-lsq.Resolution) > j.Radius() || !j.Measure(make([]float64, j.Unknowns())).Admitted {
		return 1
	}
	return 0
}

// Measurement is what the user's own data say of a point, in the user's units.
type Measurement struct {
	// Signal is ΦX, or nil without a basis.
	X, Signal []float64
	// Intercepts has one for each plane of y, or is nil without an intercept.
	Intercepts []float64
	Residual   float64
	// Violation is the most by which a constraint is broken.
	Violation float64
	// Fits and Admitted say that the residual and the constraints are within their tolerances.
	Fits, Admitted bool

	misfit []float64 // y − Ax − intercept
}

// Measure measures a point. Of the normal form it uses only the scales, so a
// fault there cannot hide in this check.
func (j *Judge) Measure(x []float64) *Measurement {
	m := &Measurement{X: j.Unscale(x), Admitted: true}
	measured := m.X
	if phi := j.Model.Right; phi != nil {
		m.Signal = phi.Signal(m.X)
		measured = m.Signal
	}
	if j.Map != nil {
		j.measureProduct(m, measured)
	} else {
		j.measureFit(m, measured)
	}
	j.eachConstraint(m, func(excess, allowance float64, equality bool) {
		if equality {
			excess = math.Abs(excess)
		}
		if !(excess <= 0) {
			m.Violation, m.Admitted = max(m.Violation, excess), m.Admitted && excess <= allowance
		}
	})
	return m
}

func (j *Judge) measureFit(m *Measurement, x []float64) {
	if !slices.Equal(x, j.summed) {
		j.summed, j.sums = slices.Clone(x), j.A.SumsOn(j.Threads, x)
	}
	sums := slices.Clone(j.sums)
	terms := make([]float64, len(sums))
	m.misfit = make([]float64, len(sums))
	subtract := func(i int, v float64) {
		sums[i].Add(-1, v)
		m.misfit[i] = -sums[i].Value()
	}
	for i, y := range j.Y {
		terms[i] = sums[i].Terms
		subtract(i, y)
	}
	for start := 0; j.Intercept && start < len(sums); start += len(j.meanWeights) {
		var intercept float64
		for range 2 { // the second pass finds the rounding of the first
			last := intercept
			intercept += linalg.Dot(j.meanWeights, m.misfit[start:])
			for i := start; i < start+len(j.meanWeights); i++ {
				subtract(i, last)
				subtract(i, -intercept)
			}
		}
		m.Intercepts = append(m.Intercepts, intercept)
	}
	m.Residual = j.Norm(m.misfit)
	m.Fits = m.Residual <= j.radius && (!j.null || m.Residual <= nullShare*j.Norm(terms))
}

// measureProduct is measureFit where A has no entries to sum, and its own product is the truth.
func (j *Judge) measureProduct(m *Measurement, x []float64) {
	m.misfit = slices.Clone(j.Y)
	j.Model.Middle.MulAdd(-1, x, m.misfit)
	for start := 0; j.Intercept && start < len(m.misfit); start += len(j.meanWeights) {
		plane, intercept := m.misfit[start:][:len(j.meanWeights)], 0.0
		for range 2 {
			last := intercept
			intercept += linalg.Dot(j.meanWeights, plane)
			floats.AddConst(last-intercept, plane)
		}
		m.Intercepts = append(m.Intercepts, intercept)
	}
	m.Residual = j.Norm(m.misfit)
	m.Fits = m.Residual <= j.radius && (!j.null || m.Residual <= nullShare*j.ColumnScale[0]*linalg.Norm(m.X))
}

// eachConstraint visits the user's constraints in order, with a·x − b and its allowance.
func (j *Judge) eachConstraint(m *Measurement, visit func(excess, allowance float64, equality bool)) {
	x := m.X
	if j.OnSignal() {
		x = m.Signal
	}
	for _, block := range j.Blocks {
		var sums, spread []linalg.Sum
		if block.Bound == 0 {
			sums = block.Matrix.Sums(x)
		}
		if j.OnSignal() { // a transform rounds every entry as it does the largest
			spread = block.Matrix.Sums(slices.Repeat([]float64{linalg.NormInf(x)}, len(x)))
		}
		for i, limit := range block.Limits {
			var excess, terms float64
			if limit = min(limit, math.MaxFloat64/4); sums == nil {
				excess, terms = block.Bound*x[i]-limit, math.Abs(x[i])
			} else {
				terms = sums[i].Terms
				sums[i].Add(-1, limit)
				excess = sums[i].Value()
			}
			if spread != nil {
				terms = spread[i].Terms
			}
			visit(excess, Allowance(limit, terms), block.Equality)
		}
	}
}

// Contains reports whether x is in T.
func (j *Judge) Contains(x []float64) bool { return j.Point(x).Fits }

// Point measures x for an incumbent. The result is zero if x breaks a constraint.
func (j *Judge) Point(x []float64) goal.Point {
	m := j.Measure(x)
	if !m.Admitted || math.IsNaN(m.Residual) {
		return goal.Point{}
	}
	return goal.Point{X: x, Count: j.Atoms.Count(x), Residual: m.Residual / j.Unit, Fits: m.Fits}
}
