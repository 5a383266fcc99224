package verdicttest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

// The tolerances that core promises. They are written out, so that a change of core's cannot move them.
const (
	// The radius is the largest of eps·(1 + epsShare), centredShare·‖yc‖ and offsetShare·‖y‖,
	// or productShare·‖|A||x|‖ if those are all 0, but at most centredShare times the distance
	// of 0 from the constraints. Each norm is of a vector divided by σ,
	// and yc is y less its mean if there is an intercept.
	epsShare     = 1e-6
	centredShare = 1e-9
	offsetShare  = 1e-15
	productShare = 1e-12
	// radiusRounding is allowed, either way, for core's own computation of the radius.
	radiusRounding = 1e-12
	// An answer exceeds aᵀx ≤ b by at most limitShare·|b| + termsShare·Σ|aⱼxⱼ|.
	// Each entry of a signal counts as its largest. A counterexample may use only the first.
	limitShare = 1e-9
	termsShare = 1e-13
	// minEpsShare is the most by which MinEps may overstate the least residual.
	minEpsShare = 1e-4
	// cancellation is the ratio of a sum's terms to its value beyond which doubles cannot form it.
	cancellation = 3e14
	// dependence is the share of their terms to which columns cancel if they count as dependent.
	dependence = 1e-15
)

// constraint is Σ aₖ·x[indexₖ] ≤ b. An equality is two of them.
type constraint struct {
	index []int
	a     vector
	b     number
}

// exact is a problem in big numbers, with each measurement divided by its σ.
type exact struct {
	core.Problem
	shape
	// rows are those of A, and constant is the intercept's column in any one plane.
	rows        []vector
	y, constant vector
	constraints []constraint
	// fixedRadius is 0 if the radius depends on x.
	fixedRadius number
}

func newExact(p core.Problem) *exact {
	e := &exact{}
	e.Problem, e.shape = spelledOut(p)
	e.constant = slices.Repeat(vector{num(1)}, e.m)
	for i, sigma := range p.Sigma {
		e.constant[i] = quo(num(1), num(sigma))
	}
	for i, y := range e.planes(e.Y, e.YImag, e.yParts) {
		c := e.constant[i%e.m]
		e.y = append(e.y, times(y, c))
		e.rows = append(e.rows, tabulate(e.n, func(j int) number { return times(e.entry(&e.Problem, i, j), c) }))
	}
	e.fixedRadius = e.radiusAt(p.Eps)
	for plane := range e.n / e.cols {
		e.gatherConstraints(plane)
	}
	return e
}

func (e *exact) radiusAt(eps float64) number {
	return largest(times(1+epsShare, num(eps)), times(centredShare, e.centre(e.y).norm()), times(offsetShare, e.y.norm()))
}

// gatherConstraints adds those on a plane of x. On an imaginary one the right-hand sides are 0.
func (e *exact) gatherConstraints(plane int) {
	index := tabulate(e.cols, func(j int) int { return plane*e.cols + j })
	keep := func(sign float64, index []int, a []float64, b float64) {
		if !math.IsInf(b, 0) {
			b *= float64(1 - plane%e.xParts)
			e.constraints = append(e.constraints, constraint{index, zeros(len(a)).minus(num(-sign), vectorOf(a)), num(sign * b)})
		}
	}
	for i, b := range e.RHS {
		keep(1, index, mat.Row(nil, i, e.B), b)
	}
	for i, b := range e.Beq {
		keep(1, index, mat.Row(nil, i, e.Aeq), b)
		keep(-1, index, mat.Row(nil, i, e.Aeq), b)
	}
	for j := range e.cols {
		if e.Lower != nil {
			keep(-1, index[j:j+1], []float64{1}, e.Lower[j%len(e.Lower)])
		}
		if e.Upper != nil {
			keep(1, index[j:j+1], []float64{1}, e.Upper[j%len(e.Upper)])
		}
	}
}

// label returns the group of column j of A.
func (e *exact) label(j int) int {
	if e.Groups == nil {
		return j
	}
	return e.Groups[j]
}

// labels returns the groups that have any of the given columns, in the order of their first columns.
func (e *exact) labels(columns []int) (labels []int) {
	for j := range e.cols {
		if label := e.label(j); !slices.Contains(labels, label) && e.hasLabel(columns, label) {
			labels = append(labels, label)
		}
	}
	return labels
}

func (e *exact) hasLabel(columns []int, label int) bool {
	return slices.ContainsFunc(columns, func(j int) bool { return e.label(j) == label })
}

// count returns that of an x which is nonzero on the given columns.
func (e *exact) count(columns []int) int {
	return len(slices.DeleteFunc(e.labels(columns), func(label int) bool { return e.hasLabel(e.Keep, label) }))
}

func upTo(n int) []int { return tabulate(n, func(j int) int { return j }) }

// centre takes from v what an intercept can fit, if there is one.
func (e *exact) centre(v vector) vector {
	if !e.Intercept {
		return v
	}
	return eachPlane(v, e.m, func(v vector) vector {
		centred := v.minus(quo(v.dot(e.constant), e.constant.dot(e.constant)), e.constant)
		if less(centred.dot(centred), mul(roundingShare, v.dot(v))) {
			return zeros(len(v))
		}
		return centred
	})
}

// signal returns Φx. Steps is the only basis known here.
func (e *exact) signal(x vector) vector {
	s := slices.Clone(x)
	for j := 1; j < len(s) && e.Basis == core.Steps; j++ {
		if j%e.cols > 0 {
			s[j] = add(s[j-1], s[j])
		}
	}
	return s
}

// onCoefficients returns Φᵀa, the row that does to x what a does to the signal.
func (e *exact) onCoefficients(a vector) vector {
	a = slices.Clone(a)
	slices.Reverse(a)
	a = e.signal(a)
	slices.Reverse(a)
	return a
}

// columns returns those of AΦ/σ, centred.
func (e *exact) columns() []vector {
	rows := tabulate(len(e.rows), func(i int) vector { return e.onCoefficients(e.rows[i]) })
	return tabulate(e.n, func(j int) vector {
		return e.centre(tabulate(len(rows), func(i int) number { return rows[i][j] }))
	})
}

// misfit returns (y − A·signal)/σ.
func (e *exact) misfit(signal vector) vector {
	return tabulate(len(e.y), func(i int) number { return sub(e.y[i], e.rows[i].dot(signal)) })
}

// products returns ‖|A||signal|/σ‖.
func (e *exact) products(signal vector) number {
	size := signal.abs()
	return vector(tabulate(len(e.y), func(i int) number { return e.rows[i].abs().dot(size) })).norm()
}

func (e *exact) radius(signal vector) number {
	if e.fixedRadius.Sign() > 0 {
		return e.fixedRadius
	}
	return times(productShare, e.products(signal))
}
