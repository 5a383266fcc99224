package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// run is one solve. Every x in it is in the units of the region.
type run struct {
	*Prepared
	programs *programs
	instance *normal.Instance
	region   *region.Set
	result   *Result

	// unit[j]·x[j] is entry j in the units in which the method's parameters apply.
	unit []float64
	// last is the latest good solve of the weighted ℓ1 program.
	last *iterate
	// step gathers the costs of the iteration under way, which began at stepStart.
	step      Iteration
	stepStart time.Time
	// answerNorm is the norm of the point that was reported.
	answerNorm float64
}

func newRun(p *Prepared, programs *programs, in *normal.Instance, eps float64) *run {
	r := &run{
		Prepared: p, programs: programs, instance: in, region: in.Region, stepStart: time.Now(),
		unit: slices.Repeat([]float64{1}, in.Unknowns()),
		result: &Result{
			Method: p.options.Method, Backend: programs.backend.Info().Name, Eps: eps,
			Support: []int{}, Iterations: []Iteration{},
		},
	}
	if p.options.Raw {
		for j, scale := range in.ColumnScale {
			r.unit[j] = in.Unit / scale
		}
	}
	return r
}

// setback is a cone program that the backend did not solve. Unlike other
// errors, it ends in a Status.
type setback struct {
	status   Status
	reason   string
	solution *conic.Solution
}

func (s *setback) Error() string { return s.reason }

// solve fills in r.result.
func (r *run) solve(ctx context.Context) error {
	if r.instance.Contradiction != "" {
		r.conclude(Infeasible, "no x meets the constraints: "+r.instance.Contradiction)
		return nil
	}
	if zero := make([]float64, len(r.unit)); r.region.Contains(zero) {
		r.answerZero(zero)
		return nil
	}

	err := r.reweight(ctx)
	if trouble := (*setback)(nil); errors.As(err, &trouble) {
		err = r.salvage(ctx, trouble)
	} else if err == nil {
		err = r.finish(ctx, r.last.x)
	}
	if err != nil && ctx.Err() != nil {
		return r.interrupted(ctx)
	}
	return err
}

// salvage makes the best of a method that could not run to its end.
func (r *run) salvage(ctx context.Context, trouble *setback) error {
	switch {
	case trouble.status == LimitReached || trouble.status == Inaccurate || r.options.Raw && r.last != nil:
		if r.last != nil {
			r.report(r.last.x)
		} else if x := r.weightedPoint(trouble.solution); x != nil {
			r.report(x)
		}
		r.conclude(trouble.status, trouble.reason)
		return nil
	case r.last == nil:
		return r.diagnose(ctx, trouble)
	}
	r.warn("stopped after iteration %d: %s", len(r.result.Iterations)-1, trouble.reason)
	return r.finish(ctx, r.last.x)
}

func (r *run) conclude(status Status, message string) {
	r.result.Status, r.result.Message = status, message
	if status != Solved {
		r.result.Proven = false
	}
}

func (r *run) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.result.Warnings, warning) {
		r.result.Warnings = append(r.result.Warnings, warning)
	}
}

// solveProgram has the backend solve a program, whose objective is in the given unit, and counts the cost.
func (r *run) solveProgram(ctx context.Context, kind string, e *model.Editor, unit float64, s conic.Settings) (*conic.Solution, error) {
	if err := cmp.Or(ctx.Err(), r.export(kind, e.Program, unit)); err != nil {
		return nil, err
	}
	solution, err := r.programs.solve(ctx, e, s)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil { // a plugin was killed at the time limit
		solution, err = &conic.Solution{Status: conic.LimitReached}, nil
	}
	if err != nil {
		return nil, fmt.Errorf("backend %s: %w", r.result.Backend, err)
	}
	r.step.Programs++
	r.step.SolverIterations += solution.Iterations
	r.step.SolverSeconds += solution.Time.Seconds()
	return solution, nil
}

// export shows the user a program, with its objective multiplied by unit.
func (r *run) export(kind string, p *conic.Program, unit float64) error {
	if r.options.Export == nil {
		return nil
	}
	shown := p.Clone()
	linalg.Scale(unit, shown.C)
	return r.options.Export(kind, shown)
}

// The errors, as conic.Check measures them, that core takes from a backend.
const (
	// goodError passes without comment.
	goodError = 1e-6
	// usableError is enough to reweight or prune from, with a warning.
	usableError = 1e-3
)

// allowed returns an error bound, loosened if the user asked the backend for less.
func (r *run) allowed(bound float64) float64 { return max(bound, 10*r.options.Solver.Tolerance) }

// judge returns the error of a solution that should be an optimum, and a setback if it is of no use.
func (r *run) judge(kind string, p *conic.Program, s *conic.Solution) (float64, error) {
	fail := func(status Status, what string) error {
		reason := fmt.Sprintf("backend %s %s on the %s program, after %d iterations", r.result.Backend, what, kind, s.Iterations)
		return &setback{status, reason, s}
	}
	limits := r.options.Solver
	worst := conic.Check(p, s).Worst()
	switch {
	case s.Status == conic.Infeasible || s.Status == conic.Unbounded:
		return worst, fail(Failed, "answered "+string(s.Status))
	case s.Status == conic.LimitReached && (limits.MaxIterations > 0 || limits.TimeLimit > 0):
		return worst, fail(LimitReached, "reached its limit")
	case worst <= r.allowed(usableError):
		return worst, nil
	case s.Status == conic.Optimal:
		return worst, fail(Inaccurate, fmt.Sprintf("claimed an optimum that is off by %.1g", worst))
	}
	return worst, fail(Failed, fmt.Sprintf("stopped (%s) at an error of %.1g", s.Status, worst))
}

// endStep completes the iteration under way and adds it to the trace.
func (r *run) endStep(stage string) {
	now := time.Now()
	r.step.Index, r.step.Stage, r.step.Seconds = len(r.result.Iterations), stage, now.Sub(r.stepStart).Seconds()
	r.result.Iterations = append(r.result.Iterations, r.step)
	if r.options.Progress != nil {
		r.options.Progress(r.step)
	}
	r.step, r.stepStart = Iteration{}, now
}
