package driver

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// programs holds the cone programs, each assembled on first use, the backend's
// session for each, and its own solver of the relaxation if it has one.
type programs struct {
	weighted *model.Weighted
	density  [3]*model.Density
	sessions map[*model.Editor]*session
	direct   relax.Solver
}

type session struct {
	conic.Session
	// warm says that it has already solved a program of the current problem.
	warm bool
}

// solve sends the backend the program, or what changed in it, and solves it.
func (d *Driver) solve(ctx context.Context, e *model.Editor, settings conic.Settings) (solution *conic.Solution, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s, err := d.session(ctx, e)
	if err == nil {
		solution, err = s.Solve(ctx, settings)
		s.warm = true
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil: // a plugin was killed at the time limit
		solution, err = &conic.Solution{Status: conic.LimitReached}, nil
	case err == nil && solution == nil:
		err = errors.New("it returned neither a solution nor an error")
	}
	if err != nil {
		return nil, fmt.Errorf("backend %s: %w", d.Backend.Info().Name, err)
	}
	d.count(solution.Iterations, solution.Time)
	return solution, nil
}

func (d *Driver) count(iterations int, took time.Duration) {
	d.Cost = Cost{d.Cost.Programs + 1, d.Cost.Iterations + iterations, d.Cost.Seconds + took.Seconds()}
}

// session returns the program's session, brought up to date.
func (d *Driver) session(ctx context.Context, e *model.Editor) (*session, error) {
	update := e.Flush()
	if s := d.sessions[e]; s != nil {
		update.Cold = !s.warm
		if err := s.Update(update); err != nil {
			return nil, errors.Join(err, d.release(e)) // the session has missed these changes for good
		}
		return s, nil
	}
	program := *e.Program
	if d.direct != nil { // it has declined, and the layout would only send the backend back to it
		program.L1 = nil
	}
	opened, err := d.Backend.Open(ctx, &program)
	if err != nil {
		return nil, err
	}
	if d.sessions == nil {
		d.sessions = map[*model.Editor]*session{}
	}
	d.sessions[e] = &session{Session: opened}
	return d.sessions[e], nil
}

// export shows the user a program, with its objective multiplied by unit.
func (d *Driver) export(kind string, p *conic.Program, unit float64) error {
	if d.Export == nil {
		return nil
	}
	shown := p.Clone()
	linalg.Scale(unit, shown.C)
	return d.Export(kind, shown)
}

// release closes the session of one program, if it has one.
func (d *Driver) release(e *model.Editor) error {
	s := d.sessions[e]
	if s == nil {
		return nil
	}
	delete(d.sessions, e)
	if err := s.Close(); err != nil {
		return fmt.Errorf("closing backend %s: %w", d.Backend.Info().Name, err)
	}
	return nil
}

// Close closes the sessions. The driver stays usable.
func (d *Driver) Close() (err error) {
	for e := range d.sessions {
		err = errors.Join(err, d.release(e))
	}
	d.programs = programs{}
	return err
}
