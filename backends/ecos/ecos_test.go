//go:build ecos && cgo

package ecos

import (
	"math"
	"slices"
	"sync/atomic"
	"testing"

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

func TestSettings(t *testing.T) {
	p := sambal(t)
	plain, err := conic.Solve(t.Context(), New(Settings{}), p, conic.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []Settings{{MaxIterations: 3}, {StepFraction: 0.5}, {Refinements: -1}, {PivotThreshold: 1e-3}, {PivotThreshold: 1, Regularization: 1}} {
		if other, err := conic.Solve(t.Context(), New(s), p, conic.Settings{}); err != nil || slices.Equal(other.X, plain.X) {
			t.Errorf("%+v changed nothing, or failed: %v", s, err)
		}
	}
	for _, s := range []Settings{{MaxIterations: -1}, {StepFraction: 1}, {PivotThreshold: -1}, {Regularization: math.NaN()}} {
		if _, err := New(s).Open(t.Context(), p); err == nil {
			t.Errorf("%+v was accepted", s)
		}
	}
}

func TestStopReachesC(t *testing.T) {
	p, s := sambal(t), &solver{settings: New(Settings{}).(backend).settings}
	defer s.Free()
	if err := s.Setup(p); err != nil {
		t.Fatal(err)
	}
	var stop atomic.Int32
	stop.Store(1)
	solution, _, err := s.Solve(p, conic.Settings{Tolerance: 1e-8}, &stop)
	if err != nil || solution.Status != conic.LimitReached || solution.Iterations != 1 {
		t.Errorf("a stopped solve gave %+v, %v", solution, err)
	}
}

// A tolerance below rounding drives ECOS into its exits for numerical trouble.
func TestSessionOutlivesStall(t *testing.T) {
	p := sambal(t)
	session, err := New(Settings{}).Open(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = session.Close() }()
	for i, tolerance := range []float64{1e-300, 0} {
		solution, err := session.Solve(t.Context(), conic.Settings{Tolerance: tolerance, MaxIterations: 1000})
		if want := []conic.Status{conic.Inaccurate, conic.Optimal}[i]; err != nil || solution.Status != want || conic.Check(p, solution).Worst() > 1e-6 {
			t.Errorf("the tolerance %g gave %+v, %v; want %q", tolerance, solution, err, want)
		}
	}
}

// The codes are those of ECOS's manual.
func TestExitCodes(t *testing.T) {
	const limit, failed = conic.LimitReached, conic.Failed
	for code, want := range map[int][2]conic.Status{
		0: {conic.Optimal, conic.Optimal}, 1: {conic.Infeasible, conic.Infeasible}, 2: {conic.Unbounded, conic.Unbounded},
		10: {conic.Inaccurate, limit}, 11: {failed, limit}, 12: {failed, limit},
		-1: {limit, limit}, -4: {limit, limit}, -2: {failed, failed}, -3: {failed, failed}, -7: {failed, failed},
	} {
		if got := [2]conic.Status{status(code, false), status(code, true)}; got != want {
			t.Errorf("code %d without and with a limit is %v, want %v", code, got, want)
		}
	}
}
