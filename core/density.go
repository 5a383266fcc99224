package core

import (
	"context"
	"errors"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/density"
	"github.com/sparsecone/sparsecone/core/internal/model"
)

// densityWeights solves the method's dual-density problem over a weight set.
func (r *run) densityWeights(ctx context.Context, set *model.WeightSet) ([]float64, error) {
	problem := density.Problem{Relaxation: r.recipe.Relaxation, Region: r.region, Weights: set}
	solution, err := density.Solve(densityPrograms{ctx, r}, problem, r.options.TieBreak == Centre)
	if solution.Unrefined {
		r.warn("the tangent cuts did not close on the merit function, so the weights are approximate")
	}
	r.step.DensityObjective = solution.Value
	return solution.Weights, err
}

// densityPrograms implements density.Programs on a run's backend.
type densityPrograms struct {
	ctx context.Context
	*run
}

func (d densityPrograms) Density(stage model.Stage) (program *model.Density, err error) {
	if d.programs.density[stage] == nil {
		d.programs.density[stage], err = model.NewDensity(d.region, d.recipe.Relaxation, stage)
	}
	return d.programs.density[stage], err
}

func (d densityPrograms) SolveDensity(stage model.Stage) (x []float64, accuracy float64, err error) {
	kind, program := "centre", d.programs.density[stage]
	if stage == model.Optimum {
		kind = "density"
	}
	settings := d.options.Solver
	x, accuracy, err = d.attempt(kind, program, settings)
	// A solver that breaks down in its last digits can still stop short of them.
	if trouble := (*setback)(nil); errors.As(err, &trouble) && trouble.solution.Status == conic.Failed && settings.Tolerance < goodError {
		settings.Tolerance = goodError
		x, accuracy, err = d.attempt(kind, program, settings)
	}
	if err == nil && accuracy > d.allowed(10*goodError) {
		d.warn("backend %s solved a %s program only loosely, so the weights are approximate", d.result.Backend, kind)
	}
	return x, accuracy, err
}

func (d densityPrograms) attempt(kind string, program *model.Density, s conic.Settings) (x []float64, accuracy float64, err error) {
	solution, err := d.solveProgram(d.ctx, kind, program.Editor, 1, s)
	if err != nil {
		return nil, 0, err
	}
	accuracy, err = d.judge(kind, program.Program, solution)
	return solution.X, accuracy, err
}
