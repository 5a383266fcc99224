package core

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/core/internal/driver"
	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/reweight"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// stageOf names a step of the trace that precedes a search.
func stageOf(index int) string {
	if index > 0 {
		return "reweighting"
	}
	return "start"
}

// An interior-point solver's entry stands for 0 if it is under rawZero times the
// largest, unless it explains over rawFit of y, as it may beside a far bound.
const rawZero, rawFit = 1e-8, 1e-5

// report writes a Result, in the user's units, as a solve goes.
type report struct {
	*Result
	judge   *verify.Judge
	options *Options
	layout  *layout
	// cost gathers that of the step under way, which began at stepStart.
	cost      *driver.Cost
	stepStart time.Time
	// best is the answer, in the units of the region.
	best goal.Point
	// shown is its measurement, under a budget.
	shown *verify.Measurement
}

func newResult(o *Options, backend string, eps float64) *Result {
	return &Result{Method: o.Method, Backend: backend, Eps: eps, Support: []int{}, Iterations: []Iteration{}}
}

// answer reports a point with the judge's verdict on it and on the bound.
func (r *report) answer(p goal.Point, bound int) error {
	verdict, err := r.judge.Answer(p.X, bound)
	r.best, r.Stage, r.LowerBound = p, p.Stage, bound
	r.conclude(verdict)
	return err
}

// answerZero reports a point of T with a count of 0, which needs no solver.
func (r *report) answerZero(zero goal.Point) error {
	zero.Stage = stageOf(0)
	r.traceStage(zero.Stage, zero, 0)
	r.setZeroDual()
	return r.answer(zero, 0)
}

// giveUp reports a method that did not finish, with the last point that there is.
func (r *report) giveUp(trouble *driver.Setback, last *reweight.Iterate) {
	solution := trouble.Solution
	if r.setDual(last); last != nil {
		solution = last.Solution
	}
	if solution != nil && solution.X != nil && (last != nil || Status(trouble.Status) != Failed) {
		r.show(r.judge.Measure(solution.X))
	}
	r.Status, r.Message = Status(trouble.Status), trouble.Reason
}

// conclude turns a verdict into a status.
func (r *report) conclude(v verify.Verdict) {
	r.Message, r.Proven, r.MinEps = v.Message, v.Proven, v.MinEps
	switch {
	case v.Solved:
		r.Status = Solved
	case v.Infeasible:
		r.Status = Infeasible
	case v.Measurement != nil:
		r.Status = Inaccurate
	default:
		r.Status = Failed
	}
	if v.Measurement != nil {
		r.show(v.Measurement)
	}
}

func (r *report) show(m *verify.Measurement) {
	l := r.layout
	r.Joint, r.Residual, r.Violation = l.joint, m.Residual, m.Violation
	r.X, r.XImag = l.split(m.X, l.complexX)
	r.Signal, r.SignalImag = l.split(m.Signal, l.complexX)
	r.showIntercepts(l.split(m.Intercepts, l.complexY))
	nonzeros := linalg.Support(m.X)
	if r.options.Raw && !r.judge.Unstored {
		scaled := make([]float64, len(m.X))
		linalg.Mul(scaled, m.X, r.judge.ColumnScale)
		linalg.Scale(1/r.judge.Unit, scaled)
		nonzeros = r.significant(scaled)
	}
	r.Support, r.Count, r.Groups = l.support(nonzeros), r.judge.Atoms.Cost(nonzeros), nil
	if r.NNZ = len(r.Support); l.labels == nil {
		return
	}
	for _, g := range slices.Sorted(slices.Values(r.judge.Atoms.Touched(nonzeros))) {
		r.Groups = append(r.Groups, l.labels[r.judge.Atoms.Members(g)[0]])
	}
}

func (r *report) showIntercepts(re, im []float64) {
	if r.Joint > 0 {
		r.Intercepts, r.InterceptsImag = re, im
		return
	}
	r.Intercept, r.InterceptImag = floats.Sum(re), floats.Sum(im) // of one or none
}

// significant returns the nonzeros of x whose atoms stand above an interior-point solver's noise.
func (r *report) significant(x []float64) []int {
	if r.judge.Unstored { // a first-order method has exact zeros
		return linalg.Support(x)
	}
	noise := min(rawZero*linalg.NormInf(x), rawFit*cmp.Or(linalg.Norm(r.judge.Region.Y), math.Inf(1)))
	sizes := x
	if r.judge.Atoms.Grouped() {
		sizes = r.judge.Atoms.Largest(x)
	}
	return slices.DeleteFunc(linalg.Support(x), func(j int) bool { return math.Abs(sizes[r.judge.Atoms.Of(j)]) <= noise })
}

// traceIterate ends the step that found an iterate.
func (r *report) traceIterate(it *reweight.Iterate) {
	step := Iteration{
		Stage: stageOf(len(r.Iterations)), WeightMin: slices.Min(it.Weights), WeightMax: linalg.NormInf(it.Weights),
		Objective: it.CostUnit * r.judge.Atoms.Sum(it.Costs, it.X), NNZ: len(r.layout.support(r.significant(it.X))),
		Residual: r.judge.Unit * linalg.Norm(r.judge.Region.Residual(it.X)),
		Density:  r.dualDensity(it), DensityObjective: it.DensityValue, Path: it.Path,
	}
	if r.options.KeepIterates {
		step.Weights = r.layout.ordered(r.userWeights(it), r.layout.complexX)
	}
	r.trace(step, it.X)
}

// traceStage ends a stage of the search.
func (r *report) traceStage(stage string, best goal.Point, bound int) {
	r.trace(r.stage(stage, best, bound), best.X)
}

// showProgress tells of a stage that has not ended, and leaves it out of the trace.
func (r *report) showProgress(stage string, best goal.Point, bound int) {
	if r.options.Proving != nil {
		step := r.stage(stage, best, bound)
		step.Index, step.Seconds = len(r.Iterations), time.Since(r.stepStart).Seconds()
		r.options.Proving(step)
	}
}

func (r *report) stage(name string, best goal.Point, bound int) Iteration {
	nonzeros := len(r.layout.support(linalg.Support(best.X)))
	return Iteration{Stage: name, NNZ: nonzeros, Count: best.Count, LowerBound: bound, Residual: r.judge.Unit * best.Residual}
}

func (r *report) trace(step Iteration, x []float64) {
	now := time.Now()
	step.Index, step.Seconds = len(r.Iterations), now.Sub(r.stepStart).Seconds()
	step.Programs, step.SolverIterations, step.SolverSeconds = r.cost.Programs, r.cost.Iterations, r.cost.Seconds
	if r.options.KeepIterates {
		step.X = r.layout.ordered(r.judge.Unscale(x), r.layout.complexX)
	}
	r.Iterations, *r.cost, r.stepStart = append(r.Iterations, step), driver.Cost{}, now
	if r.options.Progress != nil {
		r.options.Progress(step)
	}
}
