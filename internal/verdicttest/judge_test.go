package verdicttest

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/sparsecone/sparsecone/core"
)

// sort names a way for a result to be false.
type sort string

const (
	crashed            sort = "error or panic"
	outsideRadius      sort = "solved, outside the radius"
	brokenConstraint   sort = "solved, a constraint broken"
	misreported        sort = "fields disagree with X"
	falseInfeasible    sort = "infeasible, but T has a point"
	falseContradiction sort = "consistent constraints denied"
	highMinEps         sort = "MinEps too high"
	lowMinEps          sort = "MinEps too low"
	falseBound         sort = "LowerBound too high"
	falseProof         sort = "Proven without its grounds"
	falseFloor         sort = "a bound on the residual too high"
	falseClosest       sort = "Proven, but a point is closer"
	overBudget         sort = "solved, over the budget"
	missingCount       sort = "a frontier lacks a count that gains"
)

const (
	// sumRounding bounds the rounding of a short sum of doubles, as a share of its terms.
	sumRounding = 2e-15
	// underflow is the size under which doubles lose digits.
	underflow = 0x1p-1022
	// reportShare is the relative error allowed in Residual, beyond that rounding.
	reportShare = 1e-9
	// noiseShare is the most that an entry which a raw method does not count may be of the
	// largest, in the user's units or in those that give the columns equal norms.
	noiseShare = 1e-6
	// printedShare is the rounding of a number in a message.
	printedShare = 5e-7
)

var (
	claimsContradiction = regexp.MustCompile(`(?i)no x meets the (linear )?constraints`)
	claimsFloor         = regexp.MustCompile(`the least residual is over ([^\s,]+)`)
)

// ruling is what the judge makes of a result.
type ruling struct {
	// faults holds the evidence for each sort of falsehood.
	faults map[sort]string
	// excused says that a claim stands only by the exception for cancellation.
	excused bool
	// noMinEps says that an infeasible verdict lacks MinEps, though the constraints can be met.
	noMinEps bool
}

func (r *ruling) fault(s sort, format string, args ...any) {
	if r.faults == nil {
		r.faults = map[sort]string{}
	}
	r.faults[s] = fmt.Sprintf(format, args...)
}

// refute finds a fault of the given sort if a point within the count passes.
func (o *oracle) refute(r *ruling, s sort, count int, passes func(*point) bool) {
	if p, excused := o.counterexample(count, passes); excused {
		r.excused = true
	} else if p != nil {
		r.fault(s, "within a count of %d, x = %v has the residual %v; the radius is %v",
			count, p.x.floats(), float(p.residual), float(o.radius(o.signal(p.x))))
	}
}

func anyPoint(*point) bool { return true }

func closerThan(residual number) func(*point) bool {
	return func(p *point) bool { return less(p.residual, residual) }
}

// judge holds every claim of a result against the contract.
func (o *oracle) judge(result *core.Result, raw bool) ruling {
	r := o.judgeAnswer(result, raw)
	if result.Status == core.Infeasible {
		o.refute(&r, falseInfeasible, o.cols, o.inside(o.Eps))
		r.noMinEps = result.MinEps == 0 && o.least(o.everything()) != nil
	}
	if claimsContradiction.MatchString(result.Message) {
		o.refute(&r, falseContradiction, o.cols, anyPoint)
	}
	if claim := claimsFloor.FindStringSubmatch(result.Message); claim != nil {
		floor, err := strconv.ParseFloat(claim[1], 64)
		if err != nil {
			r.fault(misreported, "%v", err)
		}
		o.refute(&r, falseFloor, o.cols, closerThan(num(floor*(1-printedShare))))
	}
	if result.MinEps != 0 {
		o.refute(&r, highMinEps, o.cols, closerThan(num(result.MinEps*(1-minEpsShare))))
		if p := cmp.Or(o.least(o.everything()), o.leastOnTerms()); p == nil {
			r.fault(lowMinEps, "no x meets the constraints")
		} else if less(num(result.MinEps), p.residual) {
			r.fault(lowMinEps, "the least residual is %v", float(p.residual))
		}
	}
	if result.LowerBound > 0 {
		o.refute(&r, falseBound, result.LowerBound-1, o.inside(o.Eps))
	}
	return r
}

// judgeAnswer holds the claims that need no search against the contract, so it suits any size.
func (e *exact) judgeAnswer(result *core.Result, raw bool) (r ruling) {
	solved := result.Status == core.Solved
	if result.Proven && (!solved || result.Count != result.LowerBound) {
		r.fault(falseProof, "%s, with a count of %d and a bound of %d", result.Status, result.Count, result.LowerBound)
	}
	if a := e.judgePoint(&r, result, raw); a != nil && solved {
		if radius := e.radius(a.signal); less(times(1+radiusRounding, radius), a.residual) {
			r.fault(outsideRadius, "the residual is %v, and the radius %v", float(a.residual), float(radius))
		}
	}
	return r
}

// answer is the point of a result, in planes.
type answer struct {
	x, signal, intercepts vector
	residual              number
}

// judgePoint holds what a result says of its own x, whatever its goal. It returns that point, if there is one.
func (e *exact) judgePoint(r *ruling, result *core.Result, raw bool) *answer {
	if result.X == nil && result.Status != core.Solved {
		return nil
	}
	a := e.read(result)
	if a == nil {
		r.fault(misreported, "the answer is not %d finite numbers, with the intercepts asked for", e.n)
		return nil
	}
	e.judgeFields(r, result, a)
	e.judgeSupport(r, result, a.x, raw)
	e.judgeConstraints(r, result, a)
	return a
}

// read returns the point of a result, or nil if it has the wrong shape or is not finite.
func (e *exact) read(result *core.Result) *answer {
	sound := result.Joint == e.Joint && !math.IsNaN(result.Residual-result.Residual)
	planes := func(re, im []float64, length, parts int) vector {
		sound = sound && len(re) == length*e.sides && len(im) == (parts-1)*len(re) &&
			!slices.ContainsFunc(slices.Concat(re, im), func(v float64) bool { return math.IsNaN(v - v) })
		if !sound {
			return nil
		}
		return vectorOf(e.planes(re, im, parts))
	}
	a := &answer{x: planes(result.X, result.XImag, e.cols, e.xParts), intercepts: zeros(e.sides * e.yParts)}
	if a.signal = a.x; e.Basis != "" {
		a.signal = planes(result.Signal, result.SignalImag, e.cols, e.xParts)
	}
	switch {
	case e.Intercept && e.Joint > 0:
		a.intercepts = planes(result.Intercepts, result.InterceptsImag, 1, e.yParts)
	case e.Intercept:
		a.intercepts = planes(list(result.Intercept), list(result.InterceptImag)[:e.yParts-1], 1, e.yParts)
	case result.Intercept != 0 || result.InterceptImag != 0 || result.Intercepts != nil || result.InterceptsImag != nil:
		sound = false
	}
	if !sound {
		return nil
	}
	misfit := e.misfit(a.signal)
	a.residual = vector(tabulate(len(misfit), func(i int) number { return sub(misfit[i], mul(a.intercepts[i/e.m], e.constant[i%e.m])) })).norm()
	return a
}

func (e *exact) judgeConstraints(r *ruling, result *core.Result, a *answer) {
	x := a.signal
	if e.ConstrainCoefficients {
		x = a.x
	}
	sizes := x.abs()
	if e.Basis != "" && !e.ConstrainCoefficients {
		sizes = slices.Repeat(vector{largest(sizes...)}, e.n)
	}
	violation, rounding := zero, zero
	for _, c := range e.constraints {
		terms, excess := c.a.abs().dot(sizes.pick(c.index)), sub(c.a.dot(x.pick(c.index)), c.b)
		if allowed := add(times(limitShare, abs(c.b)), times(termsShare, terms)); result.Status == core.Solved && less(allowed, excess) {
			r.fault(brokenConstraint, "%v·x%v ≤ %v is exceeded by %v, and may be by %v", c.a.floats(), c.index, float(c.b), float(excess), float(allowed))
		}
		violation, rounding = largest(violation, excess), largest(rounding, times(sumRounding*sumRounding, terms))
	}
	if less(add(times(reportShare, violation), rounding), abs(sub(num(result.Violation), violation))) {
		r.fault(misreported, "the violation is %v", float(violation))
	}
}

func (e *exact) judgeFields(r *ruling, result *core.Result, a *answer) {
	sizes := e.signal(a.x.abs())
	for j, want := range e.signal(a.x) {
		if less(times(sumRounding, sizes[j]), abs(sub(a.signal[j], want))) {
			r.fault(misreported, "entry %d of Φx is %v", j, float(want))
		}
	}
	terms := add(add(e.y.norm(), e.products(a.signal)), mul(a.intercepts.norm(), e.constant.norm()))
	if less(largest(add(times(reportShare, a.residual), times(sumRounding, terms)), num(underflow)), abs(sub(num(result.Residual), a.residual))) {
		r.fault(misreported, "the residual is %v", float(a.residual))
	}
}

func (e *exact) judgeSupport(r *ruling, result *core.Result, x vector, raw bool) {
	// where returns the columns of A that have an unknown of which something holds.
	where := func(holds func(j int) bool) []int {
		return slices.DeleteFunc(upTo(e.cols), func(column int) bool {
			return !slices.ContainsFunc(upTo(e.n/e.cols), func(plane int) bool { return holds(plane*e.cols + column) })
		})
	}
	nonzeros := where(func(j int) bool { return x[j].Sign() != 0 })
	if result.Status == core.Solved && e.count(nonzeros) < result.LowerBound {
		r.fault(falseBound, "the answer itself has a count of %d", e.count(nonzeros))
	}
	if raw {
		sizes, columns := x.abs(), e.columns()
		terms := tabulate(e.n, func(j int) number { return mul(sizes[j], columns[j].norm()) })
		faint := func(v vector, j int) bool { return !less(times(noiseShare, largest(v...)), v[j]) }
		nonzeros = where(func(j int) bool {
			return x[j].Sign() != 0 && (slices.Contains(result.Support, j%e.cols) || !faint(sizes, j) && !faint(terms, j))
		})
	}
	if result.NNZ != len(nonzeros) || !slices.Equal(result.Support, nonzeros) || result.Count != e.count(nonzeros) {
		r.fault(misreported, "the support is %v, and the count %d", nonzeros, e.count(nonzeros))
	}
	if e.Groups != nil && !slices.Equal(result.Groups, e.labels(nonzeros)) {
		r.fault(misreported, "the groups are %v", e.labels(nonzeros))
	}
}
