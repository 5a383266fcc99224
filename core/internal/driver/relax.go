package driver

import (
	"context"
	"errors"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/relax"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Minimise solves min costsᵀ|x| over T: directly if the backend offers to, and
// else as a cone program. An exported objective is multiplied by unit.
func (d *Driver) Minimise(ctx context.Context, costs []float64, unit float64, settings conic.Settings) (*relax.Solution, error) {
	return d.widening(func() (*relax.Solution, error) {
		if d.Export != nil {
			if err := d.setWeighted(ctx, costs); err != nil {
				return nil, err
			}
			if err := d.export("l1", d.weighted.Program, unit); err != nil {
				return nil, err
			}
		}
		if solution, err := d.minimiseDirectly(ctx, costs, &settings); solution != nil || err != nil {
			return solution, err
		}
		if err := d.setWeighted(ctx, costs); err != nil {
			return nil, err
		}
		s, err := d.solve(ctx, d.weighted.Editor, settings)
		if err != nil {
			return nil, err
		}
		return d.weighted.Read(d.near.Set, s), nil
	})
}

func (d *Driver) directSolver() relax.Solver {
	if backend, ok := d.Backend.(relax.Direct); ok && d.direct == nil && !d.indirect {
		d.direct = backend.Relax(d.near.Set)
	}
	d.indirect = d.direct == nil
	return d.direct
}

// minimiseDirectly returns nothing if the backend declines, and then leaves what remains of the time limit.
func (d *Driver) minimiseDirectly(ctx context.Context, costs []float64, settings *conic.Settings) (*relax.Solution, error) {
	start := time.Now()
	if d.directSolver() == nil {
		return nil, nil
	}
	solution, err := d.direct.Solve(ctx, d.near.Set, costs, *settings)
	if solution != nil {
		d.count(solution.Iterations, solution.Time)
	} else {
		*settings, d.Cost.Seconds = relax.Remaining(*settings, start), d.Cost.Seconds+time.Since(start).Seconds()
	}
	return solution, err
}

// reserveCopies asks for the memory of a cone program, if that has to write out I⊗A.
func (d *Driver) reserveCopies(ctx context.Context) error {
	if _, copies := linalg.BlockOf(d.near.A); copies == 1 {
		return nil
	}
	return sysmem.Reserve(ctx, model.BytesPerEntry*float64(d.near.A.Stored()))
}

func (d *Driver) setWeighted(ctx context.Context, costs []float64) (err error) {
	if d.weighted == nil {
		if err := d.reserveCopies(ctx); err != nil {
			return err
		}
		if d.weighted, err = model.NewWeighted(d.near.Set); err != nil {
			return err
		}
	}
	d.weighted.Set(d.near.Set, costs)
	return nil
}

// LeastResidual minimises the residual under the linear constraints of T.
func (d *Driver) LeastResidual(ctx context.Context, unit float64) (*relax.Solution, error) {
	if err := d.reserveCopies(ctx); err != nil {
		return nil, err
	}
	return d.widening(func() (*relax.Solution, error) {
		program, err := model.NewResidual(d.near.Set)
		if err == nil {
			err = d.export("residual", program.Program, unit)
		}
		if err != nil {
			return nil, err
		}
		s, err := d.solve(ctx, program.Editor, d.Settings)
		if err = errors.Join(err, d.release(program.Editor)); err != nil {
			return nil, err
		}
		return program.Read(d.near.Set, s), nil
	})
}
