package verdicttest

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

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
)

const (
	// sumRounding bounds the rounding of a short sum of doubles, as a share of its terms.
	sumRounding = 2e-15
	// reportShare is the relative error allowed in Residual, beyond that rounding.
	reportShare = 1e-9
	// noiseShare is the most that an entry which a raw method does not count may be of the
	// largest, in the user's units or in those that give the columns equal norms.
	noiseShare = 1e-6
)

var claimsContradiction = regexp.MustCompile(`(?i)no x meets the (linear )?constraints`)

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

// judge holds every claim of a result against the contract.
func (o *oracle) judge(result *core.Result, raw bool) ruling {
	r := o.judgeAnswer(result, raw)
	refute := func(s sort, nonzeros int, passes func(*point) bool) {
		if p, excused := o.counterexample(nonzeros, passes); excused {
			r.excused = true
		} else if p != nil {
			r.fault(s, "x = %v has the residual %v; the radius is %v", p.x.floats(), float(p.residual), float(o.radius(o.signal(p.x))))
		}
	}
	if result.Status == core.Infeasible {
		refute(falseInfeasible, o.n, o.inside)
		r.noMinEps = result.MinEps == 0 && o.least(o.everything()) != nil
	}
	if claimsContradiction.MatchString(result.Message) {
		refute(falseContradiction, o.n, func(*point) bool { return true })
	}
	if result.MinEps != 0 {
		refute(highMinEps, o.n, func(p *point) bool { return less(p.residual, num(result.MinEps*(1-minEpsShare))) })
		if p := cmp.Or(o.least(o.everything()), o.leastOnTerms()); p == nil {
			r.fault(lowMinEps, "no x meets the constraints")
		} else if less(num(result.MinEps), p.residual) {
			r.fault(lowMinEps, "the least residual is %v", float(p.residual))
		}
	}
	if result.LowerBound > 0 {
		refute(falseBound, result.LowerBound-1, o.inside)
	}
	return r
}

// judgeAnswer holds the claims that need no search against the contract, so it suits any size.
func (e *exact) judgeAnswer(result *core.Result, raw bool) (r ruling) {
	solved := result.Status == core.Solved
	if result.Proven && (!solved || result.NNZ != result.LowerBound) {
		r.fault(falseProof, "%s, with %d nonzeros and a bound of %d", result.Status, result.NNZ, result.LowerBound)
	}
	if result.X == nil && !solved {
		return r
	}
	reported := result.X
	if e.Basis != "" {
		reported = result.Signal
	}
	all := slices.Concat(result.X, reported, []float64{result.Intercept, result.Residual})
	if len(result.X) != e.n || len(reported) != e.n || slices.ContainsFunc(all, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		r.fault(misreported, "the answer is not %d finite numbers", e.n)
		return r
	}
	x, signal := vectorOf(result.X), vectorOf(reported)
	residual := e.misfit(signal).minus(num(result.Intercept), e.constant).norm()
	e.judgeFields(&r, result, x, signal, residual)
	e.judgeSupport(&r, result, raw)
	if !solved {
		return r
	}
	if radius := e.radius(signal); less(times(1+radiusRounding, radius), residual) {
		r.fault(outsideRadius, "the residual is %v, and the radius %v", float(residual), float(radius))
	}
	if e.ConstrainCoefficients {
		signal = x
	}
	sizes := signal.abs()
	if e.Basis != "" && !e.ConstrainCoefficients {
		sizes = slices.Repeat(vector{largest(sizes...)}, e.n)
	}
	for _, c := range e.constraints {
		v := signal.pick(c.index)
		allowed := add(times(limitShare, abs(c.b)), times(termsShare, c.a.abs().dot(sizes.pick(c.index))))
		if excess := sub(c.a.dot(v), c.b); less(allowed, excess) {
			r.fault(brokenConstraint, "%v·x%v ≤ %v is exceeded by %v, and may be by %v", c.a.floats(), c.index, float(c.b), float(excess), float(allowed))
		}
	}
	return r
}

func (e *exact) judgeFields(r *ruling, result *core.Result, x, signal vector, residual number) {
	sizes := e.signal(x.abs())
	for j, want := range e.signal(x) {
		if less(times(sumRounding, sizes[j]), abs(sub(signal[j], want))) {
			r.fault(misreported, "entry %d of Φx is %v", j, float(want))
		}
	}
	terms := add(add(e.y.norm(), e.products(signal)), times(math.Abs(result.Intercept), e.constant.norm()))
	if less(add(times(reportShare, residual), times(sumRounding, terms)), abs(sub(num(result.Residual), residual))) {
		r.fault(misreported, "the residual is %v", float(residual))
	}
	if !e.Intercept && result.Intercept != 0 {
		r.fault(misreported, "no intercept was asked for")
	}
}

func (e *exact) judgeSupport(r *ruling, result *core.Result, raw bool) {
	nonzeros := slices.DeleteFunc(upTo(e.n), func(j int) bool { return result.X[j] == 0 })
	if result.Status == core.Solved && len(nonzeros) < result.LowerBound {
		r.fault(falseBound, "the answer itself has %d nonzeros", len(nonzeros))
	}
	if raw {
		sizes, columns := vectorOf(result.X).abs(), e.columns()
		terms := tabulate(e.n, func(j int) number { return mul(sizes[j], columns[j].norm()) })
		faint := func(v vector, j int) bool { return !less(times(noiseShare, largest(v...)), v[j]) }
		nonzeros = slices.DeleteFunc(nonzeros, func(j int) bool {
			return !slices.Contains(result.Support, j) && (faint(sizes, j) || faint(terms, j))
		})
	}
	if result.NNZ != len(nonzeros) || !slices.Equal(result.Support, nonzeros) {
		r.fault(misreported, "the support is %v", nonzeros)
	}
}
