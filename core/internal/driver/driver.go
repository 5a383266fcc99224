// Package driver has a backend solve the relaxations and the cone programs of
// one problem after another. It keeps each program and its session, counts what
// they cost, and says whether a solution is accurate enough to go on from.
package driver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// The errors, as conic.Check measures them, that core takes from a backend.
const (
	// GoodError passes without comment.
	GoodError = 1e-6
	// usableError is enough to reweight or prune from, with a warning.
	usableError = 1e-3
)

// Driver is used by one goroutine at a time.
type Driver struct {
	Backend  conic.Backend
	Settings conic.Settings
	// Export, if not nil, is shown each cone program before it is solved.
	Export func(kind string, p *conic.Program) error

	// Cost adds up until the caller clears it. Warnings are those of the current problem.
	Cost     Cost
	Warnings []string

	// whole is T, and near what the backend sees of it.
	whole *region.Set
	near  nearSet
	// indirect says that the backend has turned out to offer no solver of its own.
	indirect bool
	programs
}

// Cost counts the programs solved, their iterations, and the solver's own time.
type Cost struct {
	Programs, Iterations int
	Seconds              float64
}

// Begin starts a problem, whose answer will not depend on earlier ones. With
// everyBound, the programs have all the bounds that are not far, as the paper's do.
func (d *Driver) Begin(t *region.Set, everyBound bool) error {
	d.whole, d.Cost, d.Warnings = t, Cost{}, nil
	for _, s := range d.sessions {
		s.warm = false
	}
	if linalg.IsImplicit(t.A) { // a first-order method is not troubled by far constraints
		d.near = nearSet{Set: t, rows: linalg.Indices(len(t.RHS))}
		return nil
	}
	if !everyBound && d.Export == nil && d.indirect {
		return d.narrow(region.Far, 0)
	}
	if err := d.narrow(region.Far, region.Far); err != nil || d.indirect || d.directSolver() != nil {
		return err
	}
	return d.Begin(t, everyBound)
}

// Near returns the set that the programs describe.
func (d *Driver) Near() *region.Set { return d.near.Set }

// Warn records trouble that need not spoil the answer.
func (d *Driver) Warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(d.Warnings, warning) {
		d.Warnings = append(d.Warnings, warning)
	}
}

// Allowed returns an error bound, loosened if the user asked the backend for less.
func (d *Driver) Allowed(bound float64) float64 { return max(bound, 10*d.Settings.Tolerance) }

// Setback is a program that the backend did not solve. Unlike other errors, it ends in a status.
type Setback struct {
	// Status is Failed, Inaccurate or LimitReached.
	Status conic.Status
	Reason string
	// Solution, if not nil, has a point only if it is that of a relaxation.
	Solution *relax.Solution
}

func (s *Setback) Error() string { return s.Reason }

// Accept returns a *Setback if a solution that should be an optimum is of no use.
func (d *Driver) Accept(kind string, s *relax.Solution) error {
	fail := func(status conic.Status, what string) error {
		reason := fmt.Sprintf("backend %s %s on the %s program, after %d iterations", d.Backend.Info().Name, what, kind, s.Iterations)
		return &Setback{status, reason, s}
	}
	switch limited := d.Settings.MaxIterations > 0 || d.Settings.TimeLimit > 0; {
	case s.Status == conic.Infeasible || s.Status == conic.Unbounded:
		return fail(conic.Failed, "answered "+string(s.Status))
	case s.Status == conic.LimitReached && limited:
		return fail(conic.LimitReached, "reached its limit")
	case s.Error <= d.Allowed(usableError):
		return nil
	case s.Status == conic.Optimal:
		return fail(conic.Inaccurate, fmt.Sprintf("claimed an optimum that is off by %.1g", s.Error))
	}
	return fail(conic.Failed, fmt.Sprintf("stopped (%s) at an error of %.1g", s.Status, s.Error))
}

// Candid reports whether a solution is about what it claims, or admits that it is
// not. A backend that misreports is broken, and no answer should hide that.
func Candid(s *relax.Solution) bool {
	return s.Error <= usableError || slices.Contains([]conic.Status{conic.Inaccurate, conic.LimitReached, conic.Failed}, s.Status)
}

// Density implements density.Programs.
func (d *Driver) Density(stage model.Stage, r model.Relaxation) (program *model.Density, err error) {
	if d.density[stage] == nil {
		d.density[stage], err = model.NewDensity(d.near.Set, r, stage)
	}
	return d.density[stage], err
}

// SolveDensity implements density.Programs.
func (d *Driver) SolveDensity(ctx context.Context, stage model.Stage) (x []float64, accuracy float64, err error) {
	kind, program, settings := "centre", d.density[stage].Editor, d.Settings
	if stage == model.Optimum {
		kind = "density"
	}
	for {
		if err := d.export(kind, program.Program, 1); err != nil {
			return nil, 0, err
		}
		s, err := d.solve(ctx, program, settings)
		if err != nil {
			return nil, 0, err
		}
		outcome := model.Measure(program.Program, s)
		err = d.Accept(kind, outcome)
		// A solver that breaks down in its last digits can still stop short of them.
		if errors.As(err, new(*Setback)) && s.Status == conic.Failed && settings.Tolerance < GoodError {
			settings.Tolerance = GoodError
			continue
		}
		if err == nil && outcome.Error > d.Allowed(10*GoodError) {
			d.Warn("backend %s solved a %s program only loosely, so the weights are approximate", d.Backend.Info().Name, kind)
		}
		return s.X, outcome.Error, err
	}
}
