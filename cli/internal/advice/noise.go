package advice

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
)

const (
	// clearEvidence is a difference of scores that chance rarely gives: odds of e⁵ to 1.
	clearEvidence = 10
	// mostProbes is enough for a curve to fall from ‖y‖ to rounding.
	mostProbes = 64
)

// fit is a count of nonzeros, and the residual that they reach.
type fit struct {
	nonzeros int
	residual float64
}

// curve is a problem's fits, from the sparsest on.
type curve struct {
	problem  core.Problem
	unknowns int
	fits     []fit
	// exhausted says that no fit with more nonzeros could be likelier than these.
	exhausted bool
}

// trial is a solve that advice may promise.
type trial struct {
	*core.Result
	addsIntercept bool
}

// probeOptions are those of a quick solve, whatever the user's method and backend.
func (s Solve) probeOptions() core.Options {
	return core.Options{
		Backend: purego.New(), Method: core.CWB, Iterations: 2,
		Solver: conic.Settings{Threads: s.Options.Solver.Threads}, MaxMemory: s.Options.MaxMemory,
	}
}

// explore lowers eps until half as many nonzeros as measurements do not reach it. Each
// step halves the part of the squared residual that nonzeros can remove.
func (s Solve) explore(ctx context.Context, p core.Problem) curve {
	c := curve{problem: p}
	prepared, err := core.PrepareContext(ctx, p, s.probeOptions())
	if err != nil {
		return c
	}
	solver := prepared.NewSolver(nil)
	defer func() { _ = solver.Close() }()

	m, _ := shape(p)
	y, normY := values.Y(p).Stacked(), normY(p)
	last, least := math.Sqrt2*1.001*normY, 0.0
	if p.Intercept == s.Problem.Intercept {
		least = s.Result.MinEps
	}
	for range mostProbes {
		r, err := solver.Solve(ctx, y, math.Hypot(last, least)/math.Sqrt2)
		switch {
		case err == nil && r.Status == core.Infeasible && r.MinEps > least && len(c.fits) > 0:
			least = r.MinEps
		case solved(r, err) == nil:
			return c
		default:
			c.fits, c.unknowns, last = append(c.fits, fit{r.NNZ, r.Residual}), values.X(r).Rows(), r.Residual
			if 2*r.NNZ > m {
				return c
			}
		}
		if c.exhausted = last <= core.RoundingTolerance*normY || least > 0 && c.cannotImprove(least); c.exhausted {
			break
		}
	}
	return c
}

// cannotImprove reports whether even the least residual would not pay for one more nonzero.
func (c curve) cannotImprove(least float64) bool {
	next, total := c.fits[len(c.fits)-1].nonzeros+1, c.fits[0].residual
	return next > c.unknowns || c.score(fit{next, least}, total) >= c.score(c.likeliest(), total)
}

func (c curve) likeliest() fit {
	total := c.fits[0].residual
	return slices.MinFunc(c.fits, func(a, b fit) int { return cmp.Compare(c.score(a, total), c.score(b, total)) })
}

// score is a Bayesian information criterion, lower for the likelier fit: what the residual
// leaves of the total, less the price of choosing the nonzeros' places and values.
func (c curve) score(f fit, total float64) float64 {
	rows, width := shape(c.problem)
	m, k := float64(rows), float64(parameters(c.problem, f.nonzeros))
	share := max(f.residual/total, core.RoundingTolerance)
	places := 2 * combin.LogGeneralizedBinomial(float64(c.unknowns), float64(f.nonzeros))
	if groups := c.problem.Groups; groups != nil { // The entries of a group are chosen together.
		places *= float64(len(slices.Compact(slices.Sorted(slices.Values(groups))))) / float64(len(groups))
	}
	return float64(width)*(2*max(m-k, 0)*math.Log(share)+k*math.Log(m)) + places
}

// knee returns the fit beyond which more nonzeros seem to fit only noise, if there is a clear one.
func (c curve) knee() (best fit, ok bool) {
	if len(c.fits) < 2 {
		return fit{}, false
	}
	first, last := c.fits[0], c.fits[len(c.fits)-1]
	best = c.likeliest()
	return best, c.prefers(best, first) && (c.exhausted || best != last)
}

func (c curve) prefers(a, b fit) bool {
	return c.score(a, c.fits[0].residual) < c.score(b, c.fits[0].residual)-clearEvidence
}

// atNoiseLevel returns a clearly likelier answer at a larger eps, or nil if it finds none.
func (s Solve) atNoiseLevel(ctx context.Context, plain curve) *trial {
	if len(plain.fits) == 0 {
		return nil
	}
	chosen, total := plain, plain.fits[0].residual
	if with, better := s.exploreWithIntercept(ctx, plain); better {
		chosen = with
	}
	knee, found := chosen.knee()
	p := chosen.problem
	switch size, _ := rounding(p); {
	case found:
		p.Eps = justAbove(knee, p)
	case size > 0 && size < fineRounding*total: // The user's method may reach what the quick one cannot.
		p.Eps, _ = strconv.ParseFloat(roundUp(3*size, 1), 64)
	default:
		return nil
	}
	if p.Eps <= max(s.Result.Eps, core.RoundingTolerance*total) {
		return nil
	}

	r := s.try(ctx, p)
	if r == nil || !found && !plain.prefers(fit{r.NNZ, r.Residual}, plain.fits[0]) {
		return nil
	}
	if s.Result.Status == core.Solved && (r.NNZ >= s.Result.NNZ || !chosen.prefers(fit{r.NNZ, r.Residual}, fit{s.Result.NNZ, s.Result.Residual})) {
		return nil
	}
	return &trial{r, p.Intercept != s.Problem.Intercept}
}

// exploreWithIntercept returns the curve with an intercept, if its knee is clearly likelier than any plain fit.
func (s Solve) exploreWithIntercept(ctx context.Context, plain curve) (with curve, better bool) {
	if !s.canAddIntercept() {
		return with, false
	}
	with = curve{problem: s.Problem, unknowns: plain.unknowns}
	with.problem.Intercept, with.problem.Eps = true, justAbove(plain.likeliest(), s.Problem)
	total := plain.fits[0].residual
	toBeat := plain.score(plain.likeliest(), total)
	// Beside a plain knee, one probe shows whether a constant helps at all.
	if _, found := plain.knee(); found {
		r := solved(core.Solve(ctx, with.problem, s.probeOptions()))
		if r == nil || with.score(fit{r.NNZ, r.Residual}, total) >= toBeat {
			return with, false
		}
	}
	with = s.explore(ctx, with.problem)
	knee, found := with.knee()
	return with, found && with.score(knee, total) < toBeat-clearEvidence
}

// justAbove returns a round eps that a fit meets, and that it would miss without any nonzero that is worth its price.
func justAbove(f fit, p core.Problem) (eps float64) {
	m, _ := shape(p)
	room := math.Log(float64(m)) / float64(2*max(m-f.nonzeros, 1))
	for digits := 1; digits < 16; digits++ {
		if eps, _ = strconv.ParseFloat(roundUp(f.residual*(1+room/2), digits), 64); eps <= f.residual*(1+room) {
			break
		}
	}
	return eps
}
