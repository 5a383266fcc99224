// Package backendtest is the conformance suite of a conic.Backend.
//
// It trusts no solver: optima are planted in the programs or known by hand,
// and every solution and certificate goes through conic.Check.
package backendtest

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// accuracy is what conic.Check must find at the default tolerance. The margin
// allows for solvers that measure their residuals in other norms and scales.
const accuracy = 100 * conic.DefaultTolerance

// Run tests that b keeps the contracts of conic.Backend and conic.Session.
func Run(t *testing.T, b conic.Backend) {
	s := suite{b}
	t.Run("Info", s.info)
	t.Run("Small", s.verdicts(small()))
	t.Run("Planted", s.verdicts(generated()))
	t.Run("WeightedL1", s.verdicts(weightedPrograms()))
	t.Run("InvalidPrograms", s.invalidPrograms)
	t.Run("InvalidUpdates", s.invalidUpdates)
	t.Run("Updates", s.updates)
	t.Run("Reweighting", s.reweighting)
	t.Run("ChangingVerdict", s.changingVerdict)
	t.Run("Cold", s.cold)
	t.Run("Ownership", s.ownership)
	t.Run("Cancellation", s.cancellation)
	t.Run("Limits", s.limits)
	t.Run("Closed", s.closed)
	t.Run("Concurrent", s.concurrent)
}

type suite struct{ backend conic.Backend }

func (s suite) open(t *testing.T, p *conic.Program) conic.Session {
	t.Helper()
	session, err := s.backend.Open(t.Context(), p)
	if err != nil {
		t.Fatalf("Open: %v", err)
	}
	t.Cleanup(func() {
		if err := session.Close(); err != nil {
			t.Errorf("Close: %v", err)
		}
	})
	return session
}

func solve(t *testing.T, session conic.Session) *conic.Solution {
	t.Helper()
	solution, err := session.Solve(t.Context(), conic.Settings{})
	if err != nil {
		t.Fatalf("Solve: %v", err)
	}
	return solution
}

// verify fails the test unless the solution proves the known verdict.
func (k known) verify(t *testing.T, solution *conic.Solution) {
	t.Helper()
	p, measured := k.program, conic.Check(k.program, solution)
	if solution.Status != k.status || !(measured.Worst() <= accuracy) {
		t.Fatalf("status %q after %d iterations with %+v, want %q within %g",
			solution.Status, solution.Iterations, measured, k.status, accuracy)
	}
	if k.status != conic.Optimal {
		return
	}
	if math.Abs(measured.Objective-k.objective) > 10*accuracy*max(1, math.Abs(k.objective)) {
		t.Fatalf("objective %v, want %v", measured.Objective, k.objective)
	}
	if len(solution.S) != len(p.B) {
		t.Fatalf("the slack has %d entries, want %d", len(solution.S), len(p.B))
	}
	residual := slices.Clone(solution.S)
	p.MulAdd(solution.X, residual)
	linalg.Axpy(-1, p.B, residual)
	if worst := linalg.NormInf(residual); !(worst <= accuracy*max(1, linalg.NormInf(p.B), linalg.NormInf(solution.S))) {
		t.Fatalf("Ax + s misses b by %g", worst)
	}
}

// identical reports whether two solutions have the same verdict and numbers.
func identical(a, b *conic.Solution) bool {
	return a.Status == b.Status && a.Iterations == b.Iterations &&
		slices.Equal(a.X, b.X) && slices.Equal(a.S, b.S) && slices.Equal(a.Z, b.Z)
}

func (s suite) info(t *testing.T) {
	if info := s.backend.Info(); info.Name == "" || info.Version == "" {
		t.Errorf("Info is %+v, want a name and a version", info)
	}
}

func (s suite) verdicts(programs []known) func(*testing.T) {
	return func(t *testing.T) {
		for _, k := range programs {
			t.Run(k.name, func(t *testing.T) {
				session := s.open(t, k.program)
				k.verify(t, solve(t, session))
				k.verify(t, solve(t, session))
			})
		}
	}
}

func (s suite) invalidPrograms(t *testing.T) {
	faults := map[string]func(p *conic.Program){
		"no matrix":        func(p *conic.Program) { p.Sparse = nil },
		"short c":          func(p *conic.Program) { p.C = p.C[1:] },
		"short b":          func(p *conic.Program) { p.B = p.B[1:] },
		"NaN in c":         func(p *conic.Program) { p.C[0] = math.NaN() },
		"Inf in b":         func(p *conic.Program) { p.B[8] = math.Inf(1) },
		"NaN in A":         func(p *conic.Program) { p.Sparse.Values[0] = math.NaN() },
		"Inf in the block": func(p *conic.Program) { p.Dense.Data[0] = math.Inf(-1) },
		"short block":      func(p *conic.Program) { p.Dense.Data = p.Dense.Data[1:] },
		"row out of range": func(p *conic.Program) { p.Sparse.RowIdx[len(p.Sparse.RowIdx)-1] = len(p.B) },
		"repeated entry":   func(p *conic.Program) { p.Sparse.RowIdx[1] = p.Sparse.RowIdx[0] },
		"empty cone":       func(p *conic.Program) { p.Cones.SecondOrder = append(p.Cones.SecondOrder, 0) },
		"uncovered rows":   func(p *conic.Program) { p.Cones.Nonnegative-- },
		"false layout":     func(p *conic.Program) { p.L1 = &conic.WeightedL1{} },
	}
	for name, spoil := range faults {
		p := withBlock("", false).program
		spoil(p)
		if _, err := s.backend.Open(t.Context(), p); !errors.Is(err, conic.ErrInvalid) {
			t.Errorf("%s: Open returned %v, want conic.ErrInvalid", name, err)
		}
	}
	if _, err := s.backend.Open(t.Context(), nil); !errors.Is(err, conic.ErrInvalid) {
		t.Errorf("no program: Open returned %v, want conic.ErrInvalid", err)
	}
}

// ownership checks that neither side sees what the other does to its slices.
func (s suite) ownership(t *testing.T) {
	for _, build := range []func() known{func() known { return mixed(5) }, func() known { return weightedPrograms()[0] }} {
		k, given := build(), build().program
		session := s.open(t, given)
		first := solve(t, session)
		update(t, session, conic.Update{B: []conic.Change{{Index: 0, Value: given.B[0] + 0.01}}})
		solve(t, session)
		k.verify(t, first)
		if !reflect.DeepEqual(given, k.program) {
			t.Error("the session changed the caller's program")
		}

		session = s.open(t, given)
		clear(given.C)
		clear(given.B)
		clear(given.Sparse.Values)
		for range 2 {
			solution := solve(t, session)
			k.verify(t, solution)
			for _, v := range [][]float64{solution.X, solution.S, solution.Z} {
				linalg.Scale(math.NaN(), v)
			}
		}
	}
}

// samples returns a general program and a weighted-ℓ1 one, since a backend
// may take another path for each.
func samples() []known { return []known{mixed(6), weightedPrograms()[0]} }

func (s suite) cancellation(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	expired, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	for _, k := range samples() {
		session := s.open(t, k.program)
		for _, ctx := range []context.Context{cancelled, expired} {
			if _, err := session.Solve(ctx, conic.Settings{}); !errors.Is(err, ctx.Err()) {
				t.Errorf("Solve returned %v, want %v", err, ctx.Err())
			}
			k.verify(t, solve(t, session))
		}
	}

	// Either the solve or its deadline may win. The session must outlive both.
	k := planted("", 8, 60, cones(15, 90, 30, 20), nil)
	session := s.open(t, k.program)
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Microsecond)
	defer cancel()
	if solution, err := session.Solve(ctx, conic.Settings{}); err == nil {
		k.verify(t, solution)
	} else if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Solve returned %v, want context.DeadlineExceeded", err)
	}
	k.verify(t, solve(t, session))
}

func (s suite) limits(t *testing.T) {
	for _, k := range samples() {
		session := s.open(t, k.program)
		solution, err := session.Solve(t.Context(), conic.Settings{MaxIterations: 1})
		if err != nil || solution.Status != conic.LimitReached {
			t.Errorf("one iteration gave %+v, %v; want the status %q", solution, err, conic.LimitReached)
		}
		k.verify(t, solve(t, session))

		// A solver that looks at the clock rarely, or never, may finish regardless.
		session = s.open(t, k.program)
		solution, err = session.Solve(t.Context(), conic.Settings{TimeLimit: time.Nanosecond})
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a time limit gave %v", err)
		} else if err == nil && solution.Status != conic.LimitReached {
			k.verify(t, solution)
		}
		k.verify(t, solve(t, session))

		solution, err = conic.Solve(t.Context(), s.backend, k.program, conic.Settings{Tolerance: 1e-4, TimeLimit: time.Hour})
		if err != nil || solution.Status != conic.Optimal || conic.Check(k.program, solution).Worst() > 1e-2 {
			t.Errorf("a loose tolerance gave %+v, %v", solution, err)
		}
	}
}

func (s suite) closed(t *testing.T) {
	for _, k := range samples() {
		session := s.open(t, k.program)
		solution := solve(t, session)
		if err := session.Close(); err != nil {
			t.Errorf("Close: %v", err)
		}
		k.verify(t, solution)
		if _, err := session.Solve(t.Context(), conic.Settings{}); err == nil {
			t.Error("Solve on a closed session returned no error")
		}
	}
}

// concurrent checks that neither other solves nor Threads change a solution.
func (s suite) concurrent(t *testing.T) {
	programs := append(samples(), withBlock("", true))
	var group sync.WaitGroup
	alone := make([]*conic.Solution, len(programs))
	for i, k := range programs {
		alone[i] = solve(t, s.open(t, k.program))
	}
	for worker := range 6 {
		group.Go(func() {
			for i, k := range programs {
				solution, err := conic.Solve(t.Context(), s.backend, k.program, conic.Settings{Threads: worker})
				if err != nil || !identical(solution, alone[i]) {
					t.Errorf("program %d beside others gave %+v, %v; alone it gave %+v", i, solution, err, alone[i])
				}
			}
		})
	}
	group.Wait()
}
