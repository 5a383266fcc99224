package verdicttest

import (
	"slices"

	"github.com/sparsecone/sparsecone/core"
)

const (
	// faintRidge makes each fit unique, and is too faint to move a residual that matters.
	faintRidge = 1e-50
	// emptyWeight stands in for the norm of a zero column in a ridge. It is below every other norm.
	emptyWeight = 1e-30
	// dust is the size under which an entry of a fit is the ridge's doing, and is taken as 0.
	dust = 1e-70
	// dustExcess is more than clearing the dust can add to a constraint.
	dustExcess = 1e-45
)

// oracle finds the points that a verdict denies, by fitting every support that
// matters. It sees the columns of AΦ, centred if there is an intercept, and the
// constraints on x, each relaxed by limitShare·|b|.
type oracle struct {
	*exact
	gram           []vector
	moments, norms vector
	// terms holds the norms of the columns before anything cancels: in Φ, or against the intercept.
	terms      vector
	halfSpaces []halfSpace
	centredY   vector
	// fits holds what least has found.
	fits map[support]*point
}

// point meets the relaxed constraints.
type point struct {
	x        vector
	residual number
}

// support has bit j set if x may be nonzero on column j of A.
type support uint

func newOracle(p core.Problem) *oracle {
	o := &oracle{exact: newExact(p), fits: map[support]*point{}}
	o.centredY = o.centre(o.y)
	columns := o.columns()
	for j, column := range columns {
		o.gram = append(o.gram, tabulate(j+1, func(k int) number { return column.dot(columns[k]) }))
		unit := zeros(o.n)
		unit[j] = num(1)
		o.terms = append(o.terms, o.products(o.signal(unit)))
		o.moments, o.norms = append(o.moments, column.dot(o.centredY)), append(o.norms, column.norm())
	}
	for _, c := range o.constraints {
		a := zeros(o.n)
		for k, j := range c.index {
			a[j] = c.a[k]
		}
		if !p.ConstrainCoefficients {
			a = o.onCoefficients(a)
		}
		o.halfSpaces = append(o.halfSpaces, halfSpace{a, add(c.b, times(limitShare, abs(c.b)))})
	}
	return o
}

func (o *oracle) everything() support { return 1<<o.cols - 1 }

// indices returns the unknowns of s, in every plane.
func (o *oracle) indices(s support) []int {
	return slices.DeleteFunc(upTo(o.n), func(j int) bool { return s>>(j%o.cols)&1 == 0 })
}

func (o *oracle) columnsOf(s support) []int {
	return slices.DeleteFunc(upTo(o.cols), func(j int) bool { return s>>j&1 == 0 })
}

// filled returns s with every column that adds nothing to its count.
func (o *oracle) filled(s support) support {
	free := append(o.columnsOf(s), o.Keep...)
	for j := range o.cols {
		if o.hasLabel(free, o.label(j)) {
			s |= 1 << j
		}
	}
	return s
}

func (o *oracle) columnWeights() vector {
	return tabulate(o.n, func(j int) number { return largest(o.norms[j], num(emptyWeight)) })
}

// least returns the point of least residual on a support, or nil if the constraints allow none.
func (o *oracle) least(s support) *point {
	if _, known := o.fits[s]; !known {
		o.fits[s] = o.fit(s, num(faintRidge), o.columnWeights())
	}
	return o.fits[s]
}

// leastOnTerms is least for constraints that can be met only through the allowance
// for their terms. It takes those from a looser fit, and checks them on its own.
func (o *oracle) leastOnTerms() *point {
	relaxed := func(by func(halfSpace) number) *point {
		loose := *o
		loose.halfSpaces = tabulate(len(o.halfSpaces), func(i int) halfSpace {
			return halfSpace{o.halfSpaces[i].a, add(o.halfSpaces[i].b, by(o.halfSpaces[i]))}
		})
		return loose.fit(o.everything(), num(faintRidge), o.columnWeights())
	}
	allowance := func(h halfSpace, p *point) number { return times(termsShare, h.a.abs().dot(p.x.abs())) }
	guess := relaxed(func(h halfSpace) number { return times(1000*limitShare, add(abs(h.b), num(1))) })
	if guess == nil {
		return nil
	}
	p := relaxed(func(h halfSpace) number { return times(0.99, allowance(h, guess)) })
	if p == nil || slices.ContainsFunc(o.halfSpaces, func(h halfSpace) bool { return less(allowance(h, p), h.excess(p.x)) }) {
		return nil
	}
	return p
}

// fit minimises residual² + Σ(ridge·weightⱼ·xⱼ)² on a support.
func (o *oracle) fit(s support, ridge number, weights vector) *point {
	index := o.indices(s)
	h := tabulate(len(index), func(k int) vector {
		row, w := o.gram[index[k]].pick(index[:k+1]), mul(ridge, weights[index[k]])
		row[k] = add(row[k], mul(w, w))
		return row
	})
	values, ok := minimise(h, o.moments.pick(index), tabulate(len(o.halfSpaces), func(i int) halfSpace {
		return halfSpace{o.halfSpaces[i].a.pick(index), o.halfSpaces[i].b}
	}))
	if !ok {
		return nil
	}
	x := zeros(o.n)
	for k, v := range values {
		if less(num(dust), abs(v)) {
			x[index[k]] = v
		}
	}
	if slices.ContainsFunc(o.halfSpaces, func(h halfSpace) bool { return less(num(dustExcess), h.excess(x)) }) {
		panic("the oracle's fit breaks a constraint")
	}
	return &point{x, o.centre(o.misfit(o.signal(x))).norm()}
}

// inside returns the test of whether a point is in the T of an eps. Where the radius depends on x,
// the oracle asks this only of its fits: it does not look for a large x that inflates the radius.
func (o *oracle) inside(eps float64) func(*point) bool {
	radius := o.radiusAt(eps)
	return func(p *point) bool {
		within := func(radius number) bool { return !less(times(1-radiusRounding, radius), p.residual) }
		if radius.Sign() > 0 {
			return within(radius)
		}
		return within(times(productShare, o.products(o.signal(p.x)))) && within(times(centredShare, o.distance()))
	}
}

// distance returns that of 0 from the farthest constraint, with the columns at
// norm 1. It leaves out the rows that touch a zero column, so it may be too small.
func (o *oracle) distance() number {
	farthest := zero
	for _, h := range o.halfSpaces {
		if norm := vector(tabulate(o.n, func(j int) number { return quo(h.a[j], o.columnWeights()[j]) })).norm(); norm.Sign() > 0 {
			farthest = largest(farthest, quo(times(-1, h.b), norm))
		}
	}
	return farthest
}

// counterexample looks for a point within a count that passes a test of its
// residual. It is excused if all that were found are beyond double precision.
func (o *oracle) counterexample(count int, passes func(*point) bool) (found *point, excused bool) {
	count = min(count, o.count(upTo(o.cols)))
	for s := range o.everything() + 1 {
		if o.filled(s) != s || o.count(o.columnsOf(s)) != count {
			continue
		}
		if p := o.least(s); p != nil && passes(p) {
			if modest := o.modest(s, p, passes); modest != nil {
				return modest, false
			}
			found = p
		}
	}
	return found, found != nil
}

// modest returns a point on s that passes, as p does, and is within double
// precision. Among dependent columns it must pass by more than the rounding of
// its terms, since core's rule for rank takes that as 0. It tries the strongest ridge that still passes, which gives the
// least weighted 2-norm: first of the columns' terms, and then of the rows' too.
func (o *oracle) modest(s support, p *point, passes func(*point) bool) *point {
	limit, dependent := o.termsLimit(), o.dependent(s)
	counts := func(p *point) bool {
		rounded := &point{p.x, add(p.residual, times(dependence, o.terms.dot(p.x.abs())))}
		return o.withinPrecision(p.x, limit) && (!dependent || passes(rounded))
	}
	if counts(p) {
		return p
	}
	for _, weights := range []vector{o.columnWeights(), o.rowAndColumnWeights(limit)} {
		weak, strong := num(faintRidge), num(1/faintRidge)
		for range 16 {
			ridge := blank().Sqrt(mul(weak, strong))
			switch p := o.fit(s, ridge, weights); {
			case !passes(p):
				strong = ridge
			case counts(p):
				return p
			default:
				weak = ridge
			}
		}
	}
	return nil
}

// dependent reports whether the nonzero columns of s, over their terms, have a singular value under dependence.
func (o *oracle) dependent(s support) bool {
	index := slices.DeleteFunc(o.indices(s), func(j int) bool { return o.norms[j].Sign() == 0 })
	h := tabulate(len(index), func(k int) vector { return o.gram[index[k]].pick(index[:k+1]) })
	for k := range h {
		h[k][k] = sub(h[k][k], times(dependence*dependence, mul(o.terms[index[k]], o.terms[index[k]])))
	}
	for k := range h { // elimination finds a pivot that is not positive
		if h[k][k].Sign() <= 0 {
			return true
		}
		for i := k + 1; i < len(h); i++ {
			for j := k + 1; j <= i; j++ {
				h[i][j] = sub(h[i][j], quo(mul(h[i][k], h[j][k]), h[k][k]))
			}
		}
	}
	return false
}

// termsLimit is the largest Σ‖aⱼ‖|xⱼ| that doubles are expected to resolve. The constraints must be consistent.
func (o *oracle) termsLimit() number {
	smallest := o.fit(o.everything(), num(1/faintRidge), o.columnWeights())
	return times(cancellation, largest(o.centredY.norm(), o.fixedRadius, o.norms.dot(smallest.x.abs())))
}

// rowAndColumnWeights adds to each column's weight its terms in the rows, each against its own limit.
func (o *oracle) rowAndColumnWeights(limit number) vector {
	weights := o.columnWeights()
	for _, h := range o.halfSpaces {
		if h.b.Sign() != 0 {
			weights = weights.minus(quo(limit, times(-cancellation, abs(h.b))), h.a.abs())
		}
	}
	return weights
}

// withinPrecision is the one exception of the contract. It is false if the
// columns' terms pass their limit, or if a row holds only because terms that
// dwarf its right-hand side cancel. A row with b = 0 excuses nothing.
func (o *oracle) withinPrecision(x vector, limit number) bool {
	size := x.abs()
	return !less(limit, o.norms.dot(size)) && !slices.ContainsFunc(o.halfSpaces, func(h halfSpace) bool {
		return h.b.Sign() != 0 && less(times(cancellation, largest(abs(h.b), abs(h.a.dot(x)))), h.a.abs().dot(size))
	})
}
