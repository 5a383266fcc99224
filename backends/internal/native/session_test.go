package native

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
)

// counter is a solver that counts its set-ups. It spoils its workspace when
// limited to one iteration, and its X is always NaN.
type counter struct{ setups int }

func (c *counter) Setup(*conic.Program) error { c.setups++; return nil }
func (*counter) Forget() bool                 { return false }
func (*counter) Free()                        {}

func (*counter) Solve(_ *conic.Program, s conic.Settings, _ *atomic.Int32) (*conic.Solution, bool, error) {
	return &conic.Solution{X: []float64{math.NaN()}}, s.MaxIterations != 1, nil
}

func oneRow() *conic.Program {
	return &conic.Program{
		C: []float64{1}, B: []float64{1}, Cones: conic.Cones{Nonnegative: 1},
		Sparse: &sparse.Matrix{Rows: 1, Cols: 1, ColPtr: []int{0, 1}, RowIdx: []int{0}, Values: []float64{1}},
	}
}

func TestWorkspaceIsKept(t *testing.T) {
	solver := &counter{}
	session, err := Open(t.Context(), solver, oneRow())
	if err != nil {
		t.Fatal(err)
	}
	two := []conic.Change{{Value: 2}}
	for i, step := range []struct {
		update             conic.Update
		iterations, setups int
	}{
		{conic.Update{}, 0, 1},
		{conic.Update{C: two, B: two}, 0, 1},
		{conic.Update{Sparse: two}, 0, 2},
		{conic.Update{Sparse: two}, 0, 2},
		{conic.Update{Cold: true}, 1, 3},
		{conic.Update{}, 0, 4},
	} {
		if err := session.Update(step.update); err != nil {
			t.Fatal(err)
		}
		solution, err := session.Solve(t.Context(), conic.Settings{MaxIterations: step.iterations})
		if err != nil || solution.X != nil || solver.setups != step.setups {
			t.Fatalf("step %d gave %+v, %v after %d set-ups; want no X after %d", i, solution, err, solver.setups, step.setups)
		}
	}
	for _, s := range []conic.Settings{{Tolerance: math.NaN()}, {Tolerance: -1}, {MaxIterations: -1}, {TimeLimit: -1}} {
		if _, err := session.Solve(t.Context(), s); err == nil {
			t.Errorf("the settings %+v reached the solver", s)
		}
	}
}

// stuck is a solver whose set-up ends only when it is let.
type stuck struct {
	counter
	entered func()
	let     chan struct{}
	freed   chan struct{}
}

func (s *stuck) Setup(*conic.Program) error { s.entered(); <-s.let; return nil }
func (s *stuck) Free()                      { close(s.freed) }

func TestASetUpDoesNotOutlastTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	solver := &stuck{entered: cancel, let: make(chan struct{}), freed: make(chan struct{})}
	session, err := Open(ctx, solver, oneRow())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := session.Solve(ctx, conic.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("the solve gave %v", err)
	}
	if err := session.Close(); err != nil {
		t.Error(err)
	}
	select {
	case <-solver.freed:
		t.Fatal("the workspace was freed during its set-up")
	case solver.let <- struct{}{}:
	}
	<-solver.freed
}
