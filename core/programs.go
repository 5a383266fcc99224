package core

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/model"
)

// programs holds a Solver's cone programs, each assembled on first use, and the
// backend's session for each.
type programs struct {
	backend  conic.Backend
	weighted *model.Weighted
	density  [3]*model.Density
	sessions map[*model.Editor]*session
	// dropped names the far constraints that the programs leave out.
	dropped []int
}

type session struct {
	conic.Session
	// warm says that it has already solved a program of the current problem.
	warm bool
}

// begin starts a new problem.
func (p *programs) begin(dropped []int) error {
	if !slices.Equal(dropped, p.dropped) {
		p.dropped = dropped
		return p.close()
	}
	for _, s := range p.sessions {
		s.warm = false
	}
	return nil
}

// solve sends the backend the program, or what changed in it, and solves it.
func (p *programs) solve(ctx context.Context, e *model.Editor, settings conic.Settings) (*conic.Solution, error) {
	s, err := p.current(ctx, e)
	if err != nil {
		return nil, err
	}
	solution, err := s.Solve(ctx, settings)
	if err == nil && solution == nil {
		err = errors.New("it returned neither a solution nor an error")
	}
	s.warm = true
	return solution, err
}

func (p *programs) current(ctx context.Context, e *model.Editor) (*session, error) {
	update := e.Flush()
	if s := p.sessions[e]; s != nil {
		update.Cold = !s.warm
		if err := s.Update(update); err != nil {
			return nil, errors.Join(err, p.release(e)) // the session has missed these changes for good
		}
		return s, nil
	}
	opened, err := p.backend.Open(ctx, e.Program)
	if err != nil {
		return nil, err
	}
	if p.sessions == nil {
		p.sessions = map[*model.Editor]*session{}
	}
	p.sessions[e] = &session{Session: opened}
	return p.sessions[e], nil
}

// release closes the session of one program, if it has one.
func (p *programs) release(e *model.Editor) error {
	s := p.sessions[e]
	if s == nil {
		return nil
	}
	delete(p.sessions, e)
	if err := s.Close(); err != nil {
		return fmt.Errorf("closing backend %s: %w", p.backend.Info().Name, err)
	}
	return nil
}

func (p *programs) close() (err error) {
	for e := range p.sessions {
		err = errors.Join(err, p.release(e))
	}
	p.weighted, p.density = nil, [3]*model.Density{}
	return err
}
