// Package advice says what to change when an answer is probably not what was wanted.
// A flag that it names with a count of nonzeros has been tried, with the user's method and backend.
package advice

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

// The trials end after patience, or twice the time of the solve if that is longer.
const patience = 2 * time.Second

const tradeoff = "sparsecone tradeoff shows the nonzeros at each eps"

// Solve is a finished solve.
type Solve struct {
	Problem core.Problem
	Options core.Options
	Result  *core.Result
	// EpsFromSigma says that a single --sigma set eps, so that --eps must replace it.
	EpsFromSigma bool
	// IsSignal says that y holds a signal's own values. Every basis has a constant, so no intercept is missing.
	IsSignal bool
}

// Notes returns the advice, if there is any. An ordinary answer costs at most one quick solve.
func (s Solve) Notes(ctx context.Context) []string {
	ctx, cancel := context.WithTimeout(ctx, max(patience, time.Duration(2*s.Result.Seconds*float64(time.Second))))
	defer cancel()
	var notes []string
	switch r := s.Result; {
	case effortOf(ctx) == None:
	case len(s.Problem.Y) == 0: // Constraints alone have no noise and no intercept.
	case s.Problem.MaxNonzeros > 0:
		notes = []string{s.spareBudget(), s.interceptWithinBudget(ctx)}
	case r.Status == core.Infeasible && r.MinEps > 0:
		feasible := fmt.Sprintf("--eps %s or more would be feasible%s; %s", roundUp(r.MinEps*(1+1e-5), 4), s.replacing(), tradeoff)
		notes = []string{feasible, s.cure(ctx)}
	case r.Status == core.Solved && r.NNZ == 0 && r.Eps > 0:
		notes = []string{"eps is so large that x = 0 fits; " + tradeoff}
	case r.Status == core.Solved && s.Problem.Keep != nil && r.Count == 0 && r.Eps > 0:
		notes = []string{"eps is so large that what is kept fits alone; " + tradeoff}
	case s.Options.Raw && r.Eps > 0 && r.Method != core.Auto && r.Method != core.Exact:
		// An answer that is not pruned spends eps on small entries, so its count is no sign of anything.
	case r.Status == core.Solved && !isConstant(s.Problem):
		notes = []string{s.cure(ctx)}
	}
	return slices.DeleteFunc(notes, func(note string) bool { return note == "" })
}

// cure looks for a missing intercept, and then for an eps that is below the noise.
func (s Solve) cure(ctx context.Context) string {
	if s.isLong() {
		return s.fitsAnyNoise()
	}
	if with := s.withIntercept(ctx); with != nil {
		return fmt.Sprintf("%s: --intercept gives %s", s.constantTerm(with), s.nonzeros(with))
	}
	if s.Result.Status == core.Solved && !s.isCrowded() && !s.mayFitRounding() {
		return ""
	}
	plain := s.explore(ctx, s.Problem)
	if better := s.atNoiseLevel(ctx, plain); better != nil {
		return s.describe(better)
	}
	// Constraints can force the nonzeros, and then no eps would help.
	if len(plain.fits) == 0 || 2*plain.fits[0].nonzeros <= s.Result.NNZ {
		return s.fitsAnyNoise()
	}
	return ""
}

// isLong reports whether the problem is a signal too long for trials, each of which would cost as much as the solve.
func (s Solve) isLong() bool {
	p := s.Problem
	return p.A == nil && (values.IsFirstOrder(s.Result) || len(p.Y)*max(len(s.Result.X), len(p.Y)) > mostDensified)
}

// fitsAnyNoise explains, without a solve, an exact fit that has as many numbers as y.
func (s Solve) fitsAnyNoise() string {
	if s.Result.Eps > 0 || !s.isSaturated() {
		return ""
	}
	return fmt.Sprintf("%s, since at eps 0 it fits any noise in y exactly; give the size of the noise with --eps or --sigma (%s)",
		s.notSparse(), tradeoff)
}

// isSaturated reports whether so many nonzeros could fit any y. They may be a few short of its
// length: among all the supports, some fit those last numbers to the tolerance by chance.
func (s Solve) isSaturated() bool {
	r := s.Result
	m, _ := shape(s.Problem)
	if r.Status != core.Solved || m <= 2 {
		return false
	}
	supports := combin.LogGeneralizedBinomial(float64(max(len(r.X), r.NNZ)), float64(r.NNZ))
	return float64(parameters(s.Problem, r.NNZ))+supports/-math.Log(core.RoundingTolerance) >= float64(m)
}

// isCrowded reports whether the answer has more nonzeros than so few measurements can vouch for.
func (s Solve) isCrowded() bool {
	m, width := shape(s.Problem) // The more numbers in a row, the fewer rows need be spare.
	return m > 2 && 4*width*(m-parameters(s.Problem, s.Result.NNZ)) <= m
}

func (s Solve) notSparse() string {
	y, noun := values.Y(s.Problem), "measurement"
	if y.Im != nil {
		noun = "complex measurement"
	}
	return fmt.Sprintf("x is not sparse: it has %s for %s", report.Count(s.Result.NNZ, "nonzero"), report.Count(y.Rows(), noun))
}

func (s Solve) describe(better *trial) string {
	cause, flags := "noise", "--eps "+strconv.FormatFloat(better.Eps, 'g', -1, 64)
	if size, name := rounding(s.Problem); better.Residual <= roundingSlack*size {
		cause = name
	}
	if cause = "the " + cause + " in y"; better.addsIntercept {
		cause, flags = "a constant term and "+cause, "--intercept "+flags
	}
	remedy := fmt.Sprintf("%s gives %s%s", flags, s.nonzeros(better.Result), s.replacing())
	switch {
	case s.Result.Status == core.Infeasible:
		return fmt.Sprintf("to allow for %s, %s", cause, remedy)
	case s.isCrowded():
		return fmt.Sprintf("%s, and most seem to fit %s; %s (%s)", s.notSparse(), cause, remedy, tradeoff)
	}
	return fmt.Sprintf("some nonzeros seem to fit only %s; %s", cause, remedy)
}

func (s Solve) replacing() string {
	if s.EpsFromSigma {
		return ", in place of --sigma"
	}
	return ""
}

// try solves p as the user's command would, and returns nil unless that ends solved.
func (s Solve) try(ctx context.Context, p core.Problem) *core.Result {
	o := s.Options
	o.Progress, o.Proving, o.Export = nil, nil, nil
	if o.Method == core.Exact { // which starts from Auto's answer, and can only better it
		o.Method = core.Auto
	}
	return solved(core.Solve(ctx, p, o))
}

func solved(r *core.Result, err error) *core.Result {
	if err != nil || r.Status != core.Solved || r.Stopped {
		return nil
	}
	return r
}

// isConstant reports whether y is all 0 or all 1, say, as in a balance or a cover: no measurement, with no noise.
func isConstant(p core.Problem) bool {
	return !slices.ContainsFunc(values.Y(p).Components(), func(v []float64) bool { return slices.Min(v) != slices.Max(v) })
}

// nonzeros gives a result's count.
func (s Solve) nonzeros(r *core.Result) string {
	count := report.Count(r.Count, values.Counted(s.Problem))
	if r.Count < r.NNZ && s.Problem.Keep != nil {
		count += " besides those kept"
	}
	return count
}

// shape returns the number of measurements, and of real numbers in each of them and in each
// nonzero. For a real x, the two parts of a complex measurement count as two.
func shape(p core.Problem) (m, width int) {
	y := values.Y(p)
	switch {
	case y.Im == nil:
		return y.Rows(), y.Columns()
	case p.RealX:
		return 2 * y.Rows(), y.Columns()
	}
	return y.Rows(), 2 * y.Columns()
}

// parameters counts the numbers that a fit with so many nonzeros is free to choose.
func parameters(p core.Problem, nonzeros int) int {
	if p.Intercept {
		return nonzeros + 1
	}
	return nonzeros
}

// normY returns the size of y in the units of the residual.
func normY(p core.Problem) float64 { return values.Y(p).Over(p.Sigma).Norm() }

// roundUp writes the least number of so many digits that is above v.
func roundUp(v float64, digits int) string {
	unit := math.Pow(10, math.Floor(math.Log10(v))-float64(digits-1))
	return strconv.FormatFloat((math.Floor(v/unit)+1)*unit, 'g', digits, 64)
}
