package verdicttest

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core"
)

// kind is one way to make a problem awkward. A mild one brings no extreme number.
type kind struct {
	name  string
	mild  bool
	apply func(*draft)
}

const mild, extreme = true, false

// kinds apply in this order: the columns, the planted point, and then the constraints.
var kinds = []kind{
	{"steps", mild, steps},
	{"dependent integers", mild, dependentIntegers},
	{"conditioning", extreme, conditioning},
	{"near twins", extreme, nearTwins},
	{"exact twins", mild, exactTwins},
	{"zero column", mild, func(d *draft) { d.setColumn(d.IntN(d.n), make([]float64, d.m)) }},
	{"intercept", mild, func(d *draft) { d.Intercept, d.offset = true, 3*d.NormFloat64() }},
	{"offset in y", extreme, func(d *draft) { d.Intercept, d.offset = true, d.sign()*d.power(3, 13) }},
	{"offset in columns", extreme, offsetColumns},
	{"tiny and huge columns", extreme, unevenColumns},
	{"sigma", mild, func(d *draft) { d.Sigma = tabulate(d.m, func(int) float64 { return 0.1 + 3*d.Float64() }) }},
	{"uneven sigma", extreme, func(d *draft) { d.Sigma = tabulate(d.m, func(int) float64 { return d.power(-6, 6) }) }},
	{"signs", mild, signs},
	{"box", mild, box},
	{"far bound", extreme, farBound},
	{"idle bounds", extreme, idleBounds},
	{"idle row", extreme, func(d *draft) { d.atMost(d.row(), oneOf(d, d.power(6, 20), d.power(6, 20), math.Inf(1))) }},
	{"far row", extreme, func(d *draft) { d.atMost(d.row(), -d.power(4, 12)) }},
	{"inequalities", mild, inequalities},
	{"equalities", mild, equalities},
	{"redundant rows", mild, func(d *draft) { dependentRows(d, 0) }},
	{"contradictory rows", mild, func(d *draft) { dependentRows(d, 1) }},
	{"barely contradictory rows", extreme, func(d *draft) { dependentRows(d, d.power(-13, -5)) }},
	{"zero y", mild, zeroY},
}

// deepKinds come before the others, and test the rule for rank inside a tree.
var deepKinds = []kind{{"chained dependence", extreme, chainedDependence}, {"twins in a sum", extreme, twinsInASum}}

// epsKinds apply once A and y are set.
var epsKinds = []kind{
	{"eps 0", mild, func(*draft) {}},
	{"ordinary eps", mild, ordinaryEps},
	{"eps at a support's boundary", extreme, func(d *draft) { boundaryEps(d, support(d.IntN(1<<d.n))) }},
	{"eps at T's boundary", extreme, func(d *draft) { boundaryEps(d, 1<<d.n-1) }},
}

func (d *draft) setColumn(j int, column []float64) { d.columns[j], d.implicitA = column, false }

func steps(d *draft) {
	d.Basis, d.ConstrainCoefficients = core.Steps, d.oneIn(3)
	if d.implicitA = d.oneIn(2); d.implicitA {
		d.m = d.n
		for j := range d.columns {
			d.columns[j] = make([]float64, d.m)
			d.columns[j][j] = 1
		}
	}
}

func dependentIntegers(d *draft) {
	rank := 1 + d.IntN(max(d.n-1, 1))
	for j := range d.n {
		if d.setColumn(j, d.integers(d.m)); j >= rank {
			d.setColumn(j, combine(oneOf(d, -2.0, 1, 3), d.columns[d.IntN(j)], d.sign(), d.columns[d.IntN(j)]))
		}
	}
}

// conditioning makes A a sum of matrices of rank one, whose sizes fall by up to 1e14.
func conditioning(d *draft) {
	rank, condition := min(d.m, d.n), d.power(4, 14)
	directions := tabulate(rank, func(int) []float64 { return d.gaussian(d.m) })
	for j := range d.n {
		column := make([]float64, d.m)
		for k, u := range directions {
			column = combine(1, column, d.NormFloat64()*math.Pow(condition, -float64(k)/float64(max(rank-1, 1))), u)
		}
		d.setColumn(j, column)
	}
}

// chainedDependence puts each column but the first and the last close to a combination of earlier ones.
func chainedDependence(d *draft) {
	condition := d.power(8, 13)
	for j := 1; j < d.n-1; j++ {
		column := scaled(math.Pow(condition, -d.Float64()), d.gaussian(d.m))
		for _, earlier := range d.columns[:j] {
			column = combine(1, column, oneOf(d, 0, d.NormFloat64()), earlier)
		}
		d.setColumn(j, column)
	}
}

// twinsInASum has twins that are only just independent, and an equality that cannot tell them apart.
func twinsInASum(d *draft) {
	j, k := d.pair()
	d.setColumn(k, combine(1, d.columns[j], d.power(-14, -13)*(2+5*d.Float64()), d.gaussian(d.m)))
	ones := slices.Repeat([]float64{1}, d.n)
	d.equal(ones, inner(ones, d.x))
}

// nearTwins sometimes plants the twins' difference, so that y needs both.
func nearTwins(d *draft) {
	j, k := d.pair()
	gap := d.power(-14, -4) * (1 + 3*d.Float64())
	d.setColumn(k, combine(1, d.columns[j], gap, d.gaussian(d.m)))
	if d.oneIn(3) {
		d.x[j], d.x[k] = 1/gap, -1/gap
	}
}

func exactTwins(d *draft) {
	j, k := d.pair()
	d.setColumn(k, scaled(oneOf(d, 1, 1, -1, 2, -0.25), d.columns[j]))
}

func offsetColumns(d *draft) {
	d.Intercept = true
	for _, j := range d.some() {
		d.setColumn(j, combine(1, d.columns[j], d.sign()*d.power(2, 12), slices.Repeat([]float64{1}, d.m)))
	}
}

// unevenColumns scales columns, and mostly scales x to match.
func unevenColumns(d *draft) {
	matched := !d.oneIn(3)
	for _, j := range d.some() {
		scale := d.power(-12, 12)
		if d.setColumn(j, scaled(scale, d.columns[j])); matched {
			d.x[j], d.units[j] = d.x[j]/scale, 1/scale
		}
	}
}

// signs mostly agree with the planted point.
func signs(d *draft) {
	if d.oneIn(3) {
		d.Lower, d.Upper = []float64{0}, []float64{math.Inf(1)}
		d.x = vectorOf(d.x).abs().floats()
		return
	}
	v := d.constrained()
	for _, j := range d.some() {
		if (v[j] >= 0) != d.oneIn(5) {
			d.bound(j, 0, math.Inf(1))
		} else {
			d.bound(j, math.Inf(-1), 0)
		}
	}
}

// box holds entries near 0 or near the planted point, and sometimes fixes one.
func box(d *draft) {
	v := d.constrained()
	for _, j := range d.some() {
		centre, widths := oneOf(d, 0, v[j]), []float64{0, 0.5, 1, 3}
		d.bound(j, centre-d.units[j]*oneOf(d, widths...), centre+d.units[j]*oneOf(d, widths...))
	}
}

// farBound keeps an entry far from 0. Its column may be zero or tiny, or y may follow it.
func farBound(d *draft) {
	j, far := d.IntN(d.n), d.sign()*d.power(4, 12)
	switch d.IntN(4) {
	case 0:
		d.setColumn(j, make([]float64, d.m))
	case 1:
		d.setColumn(j, scaled(1/far, d.columns[j]))
		d.x[j] = far
	case 2:
		d.x[j] = far * oneOf(d, 1, 1.5)
	}
	if far > 0 {
		d.bound(j, far, math.Inf(1))
	} else {
		d.bound(j, math.Inf(-1), far)
	}
}

func idleBounds(d *draft) {
	for _, j := range d.some() {
		if d.Lower == nil || len(d.Lower) == d.n && math.IsInf(d.Lower[j], 0) && math.IsInf(d.Upper[j], 0) {
			d.bound(j, -d.power(6, 20), d.power(6, 20))
		}
	}
}

// inequalities are slack, tight or broken at the planted point.
func inequalities(d *draft) {
	for range 1 + d.IntN(max(3-len(d.RHS), 1)) {
		a := d.row()
		at := inner(a, d.constrained())
		d.atMost(a, oneOf(d, at, at, at+1, at+0.1, at-0.5, 0))
	}
}

func equalities(d *draft) {
	for range 1 + d.IntN(2) {
		a := d.row()
		at := inner(a, d.constrained())
		d.equal(a, oneOf(d, at, at, at, 0, 1))
	}
}

// dependentRows adds integer rows of which the last follows from the others,
// but for a gap in its right-hand side. They are equalities or inequalities.
func dependentRows(d *draft, gap float64) {
	v := d.constrained()
	rows := tabulate(1+d.IntN(2), func(int) []float64 { return d.integers(d.n) })
	constrain, last, limit := oneOf(d, d.equal, d.equal, d.atMost), make([]float64, d.n), 0.0
	for _, a := range rows {
		b, factor := inner(a, v), oneOf(d, 1.0, 2, 3)
		constrain(a, b)
		last, limit = combine(1, last, -factor, a), limit-float64(factor*b)
	}
	constrain(last, limit-gap)
}

// zeroY excludes 0 by a row or a bound.
func zeroY(d *draft) {
	d.x, d.noise, d.offset = make([]float64, d.n), 0, 0
	switch j := d.IntN(d.n); d.IntN(3) {
	case 0:
		d.equal(d.row(), 1)
	case 1:
		d.atMost(d.row(), -1)
	default:
		d.bound(j, d.units[j], math.Inf(1))
	}
}

func ordinaryEps(d *draft) {
	e := newExact(d.Problem)
	size := float(e.centre(e.y).norm())
	if size == 0 {
		size = 1
	}
	d.Eps = size * oneOf(d, 1e-4, 1e-2, 0.1, 0.3, 0.6, 0.9) * (0.8 + 0.4*d.Float64())
}

// boundaryEps puts eps, or the radius that it gives, just off the least residual on s.
func boundaryEps(d *draft, s support) {
	o := newOracle(d.Problem)
	p := o.least(o.filled(s))
	if p == nil || float(p.residual) < 1e-30 { // an exact fit, but for the ridge
		d.Eps = d.power(-12, -3)
		return
	}
	d.Eps = float(p.residual) * (1 + d.sign()*d.power(-12, -3)) / oneOf(d, 1, 1+epsShare)
}
