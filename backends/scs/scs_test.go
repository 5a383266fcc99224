//go:build scs && cgo

package scs

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/sparsecone/sparsecone/backends/backendtest"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestConformance(t *testing.T) { backendtest.Run(t, New(Settings{})) }

func sambal(t *testing.T) *conic.Program {
	model, err := cbf.ReadFile(testkit.SharedData(t, "conic", "sambal.cbf.gz"), cbf.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return model.Program
}

// twice returns two solutions in a row from one session.
func twice(t *testing.T, p *conic.Program, s Settings) (solutions [2]*conic.Solution) {
	session, err := New(s).Open(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = session.Close() }()
	for i := range solutions {
		if solutions[i], err = session.Solve(t.Context(), conic.Settings{}); err != nil {
			t.Fatal(err)
		}
	}
	return solutions
}

// Without LAPACK, SCS would ignore the acceleration's settings.
func TestSettings(t *testing.T) {
	p := sambal(t)
	plain := twice(t, p, Settings{})[0]
	for _, s := range []Settings{
		{MaxIterations: 30}, {Relaxation: 1}, {Scale: 3}, {FixedScale: true}, {PrimalScale: 1e-3},
		{AccelerationMemory: -1}, {AccelerationMemory: 3}, {AccelerationInterval: 2}, {NoEquilibration: true},
	} {
		if slices.Equal(twice(t, p, s)[0].X, plain.X) {
			t.Errorf("%+v changed nothing", s)
		}
	}
	for _, s := range []Settings{{MaxIterations: -1}, {Relaxation: 2}, {Scale: math.Inf(1)}, {PrimalScale: math.NaN()}, {AccelerationInterval: -1}} {
		if _, err := New(s).Open(t.Context(), p); err == nil {
			t.Errorf("%+v was accepted", s)
		}
	}
}

func TestWarmStart(t *testing.T) {
	p := sambal(t)
	if s := twice(t, p, Settings{}); s[1].Iterations > s[0].Iterations/4 {
		t.Errorf("a solve took %d iterations, and its repeat %d", s[0].Iterations, s[1].Iterations)
	}
	if s := twice(t, p, Settings{NoWarmStart: true}); !slices.Equal(s[0].X, s[1].X) {
		t.Error("NoWarmStart let one solve change the next")
	}
}

// Only the context or the time limit can end these solves.
func TestEndlessSolveStops(t *testing.T) {
	p, endless := sambal(t), conic.Settings{Tolerance: 1e-300, MaxIterations: math.MaxInt}
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	if _, err := conic.Solve(ctx, New(Settings{}), p, endless); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a deadline gave %v", err)
	}
	endless.TimeLimit = 30 * time.Millisecond
	if solution, err := conic.Solve(t.Context(), New(Settings{}), p, endless); err != nil || solution.Status != conic.LimitReached {
		t.Errorf("a time limit gave %+v, %v", solution, err)
	}
}

// The codes are those of SCS's manual.
func TestExitCodes(t *testing.T) {
	const limit = conic.LimitReached
	for code, want := range map[int]conic.Status{
		1: conic.Optimal, -1: conic.Unbounded, -2: conic.Infeasible,
		2: limit, -3: limit, -5: limit, -6: limit, -7: limit, -4: conic.Failed, 0: conic.Failed,
	} {
		if got := status(code); got != want {
			t.Errorf("code %d is %q, want %q", code, got, want)
		}
	}
}
