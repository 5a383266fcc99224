package core_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// tampered is a backend whose solutions pass through a function, and which counts its sessions.
type tampered struct {
	conic.Backend
	tamper       func(*conic.Solution) error
	opened, open int
}

func (b *tampered) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	s, err := b.Backend.Open(ctx, p)
	b.opened, b.open = b.opened+1, b.open+1
	return tamperedSession{s, b}, err
}

type tamperedSession struct {
	conic.Session
	backend *tampered
}

func (s tamperedSession) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	solution, err := s.Session.Solve(ctx, settings)
	if err == nil && s.backend.tamper != nil {
		err = s.backend.tamper(solution)
	}
	return solution, err
}

func (s tamperedSession) Close() error {
	s.backend.open--
	return s.Session.Close()
}

var small = experiment.Spec{M: 12, N: 30, L: 3, K: 5, Eps: 0.01}

func TestBackendIsNotBelieved(t *testing.T) {
	p, _ := generate(t, small, 0)
	for name, lie := range map[string]func(s *conic.Solution){
		"shrunken x":  func(s *conic.Solution) { floats.Scale(0.9, s.X) },
		"no duals":    func(s *conic.Solution) { s.Z = nil },
		"wrong duals": func(s *conic.Solution) { clear(s.Z) },
		"NaN":         func(s *conic.Solution) { s.X[0] = math.NaN() },
		"short x":     func(s *conic.Solution) { s.X = s.X[:1] },
		"infeasible":  func(s *conic.Solution) { s.Status = conic.Infeasible },
		"unbounded":   func(s *conic.Solution) { s.Status = conic.Unbounded },
		"nothing":     func(s *conic.Solution) { *s = conic.Solution{} },
	} {
		for _, method := range []core.Method{core.Auto, core.L1, core.DRA6} {
			liar := &tampered{Backend: purego.NewIPM(), tamper: func(s *conic.Solution) error { lie(s); return nil }}
			r := solve(t, p, core.Options{Backend: liar, Method: method})
			if r.Status == core.Solved || r.Status == core.Infeasible || r.Message == "" || r.Proven {
				t.Errorf("%s, %s: status %s, message %q", name, method, r.Status, r.Message)
			}
		}
	}
}

func TestLooseAnswerIsMovedIntoT(t *testing.T) {
	p, _ := generate(t, small, 0)
	loose := &tampered{Backend: purego.NewIPM(), tamper: func(s *conic.Solution) error {
		floats.Scale(1-1e-5, s.X)
		return nil
	}}
	for _, raw := range []bool{true, false} {
		if r := mustSolve(t, p, core.Options{Backend: loose, Method: core.L1, Raw: raw}); len(r.Warnings) == 0 {
			t.Error("there is no warning")
		}
	}
}

func TestProgramsAreAssembledOnce(t *testing.T) {
	p, _ := generate(t, small, 0)
	counter := &tampered{Backend: purego.New()}
	r := mustSolve(t, p, core.Options{Backend: counter, Method: core.DRA5})
	if len(r.Iterations) < 3 || counter.opened != 3 || counter.open != 0 {
		t.Errorf("%d iterations opened %d sessions and left %d open", len(r.Iterations), counter.opened, counter.open)
	}
}

func TestSolverForgetsEarlierProblems(t *testing.T) {
	p, _ := generate(t, small, 0)
	other, _ := generate(t, small, 1)
	eachBackend(t, func(t *testing.T, backend conic.Backend) {
		for _, o := range []core.Options{{}, {Method: core.DRA5, Merit: core.Log}, {Method: core.DRA4, Raw: true}} {
			o.Backend = backend
			want := mustSolve(t, p, o)
			prepared, err := core.Prepare(p, o)
			if err != nil {
				t.Fatal(err)
			}
			var workers sync.WaitGroup
			for range 2 {
				workers.Go(func() {
					solver := prepared.NewSolver(nil)
					_, first := solver.Solve(t.Context(), other.Y, 0.5)
					got, second := solver.Solve(t.Context(), p.Y, p.Eps)
					if err := errors.Join(first, second, solver.Close()); err != nil {
						t.Error(err)
					} else if !reflect.DeepEqual(got.X, want.X) || !reflect.DeepEqual(got.Dual, want.Dual) {
						t.Errorf("%s: a used solver gives other bits than a new one", got.Method)
					}
				})
			}
			workers.Wait()
		}
	})
}

func TestCrashIsAnError(t *testing.T) {
	p, _ := generate(t, small, 0)
	crash := errors.New("crash")
	backend := &tampered{Backend: purego.New(), tamper: func(*conic.Solution) error { return crash }}
	if r, err := core.Solve(t.Context(), p, core.Options{Backend: backend}); r != nil || !errors.Is(err, crash) || backend.open != 0 {
		t.Errorf("result %v, error %v, %d sessions open", r, err, backend.open)
	}
}

func TestIterationLimit(t *testing.T) {
	p, _ := generate(t, small, 0)
	for _, method := range []core.Method{core.Auto, core.L1, core.DRA6} {
		r := solve(t, p, core.Options{Backend: purego.NewIPM(), Method: method, Solver: conic.Settings{MaxIterations: 2}})
		if r.Status != core.LimitReached {
			t.Errorf("%s: status %s", method, r.Status)
		}
	}
}

func TestCancellation(t *testing.T) {
	p, _ := generate(t, small, 0)
	for _, method := range []core.Method{core.Auto, core.Exact, core.CWB, core.DRA6} {
		ctx, cancel := context.WithCancel(t.Context())
		o := core.Options{Backend: purego.New(), Method: method, Progress: func(core.Iteration) { cancel() }}
		r, err := core.Solve(ctx, p, o)
		if method == core.Auto || method == core.Exact {
			if err != nil || r.Status != core.Solved || !r.Stopped {
				t.Fatalf("%s: %+v, %v; want its best point so far", method, r, err)
			}
			assertInT(t, p, r)
		} else if !errors.Is(err, context.Canceled) || r.Status != core.LimitReached || len(r.Iterations) != 1 {
			t.Errorf("%s: %+v, %v; want a limit after the start", method, r, err)
		}
		if r, err = core.Solve(ctx, p, o); !errors.Is(err, context.Canceled) || r.X != nil {
			t.Errorf("%s, cancelled from the outset: %+v, %v", method, r, err)
		}
	}
}
