package conic

import (
	"context"
	"time"
)

// Backend solves cone programs. It is safe for concurrent use.
type Backend interface {
	// Info describes the backend.
	Info() Info
	// Open validates p and sets up a session for it. The caller may update p
	// afterwards, so the session keeps its own copy (see Program.Clone).
	Open(ctx context.Context, p *Program) (Session, error)
}

// Session solves one program repeatedly as its numbers change, keeping the
// ordering, the workspace and the last solution. One goroutine uses it at a time.
type Session interface {
	// Update changes numbers of the program, for the next Solve.
	Update(u Update) error
	// Solve solves the program as it stands. How that went is the solution's
	// Status. An error means that there is no verdict: ctx ended (the error
	// wraps ctx.Err()), or the solver crashed. The session stays usable.
	Solve(ctx context.Context, s Settings) (*Solution, error)
	// Close frees the session. It may be called more than once.
	Close() error
}

// Info names a backend, for results and reports.
type Info struct {
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
	// Settings describes the settings of its own that it runs with.
	Settings string `json:"settings,omitempty"`
}

// DefaultTolerance is the accuracy that a zero Settings.Tolerance asks for.
const DefaultTolerance = 1e-8

// Settings are the controls that every backend has. Zero means the default.
type Settings struct {
	// Tolerance bounds the relative residuals and gap.
	Tolerance float64
	// MaxIterations limits one solve; the default is the backend's own.
	MaxIterations int
	// TimeLimit limits one solve; the default is none.
	TimeLimit time.Duration
	// Threads is the most cores that one solve may use; the default is all.
	// The solution does not depend on it.
	Threads int
}

// Status is a backend's verdict on a program.
type Status string

// The verdicts. Check measures whether one is true.
const (
	// Optimal: X, S and Z solve the program to the tolerance.
	Optimal Status = "optimal"
	// Infeasible: Z is a certificate, with Z ∈ K*, AᵀZ = 0 and bᵀZ < 0.
	Infeasible Status = "infeasible"
	// Unbounded: X and S are a certificate, with S ∈ K, AX + S = 0 and cᵀX < 0.
	Unbounded Status = "unbounded"
	// Inaccurate: progress stopped near an optimum, but short of the tolerance.
	Inaccurate Status = "inaccurate"
	// LimitReached: the iteration or time limit ended the solve.
	LimitReached Status = "limit"
	// Failed: numerical trouble ended the solve far from any verdict.
	Failed Status = "failed"
)

// Solution is the outcome of one solve. The caller owns its slices.
type Solution struct {
	Status Status
	// X, S and Z are the solution, the certificate, or else the best iterate;
	// each is nil where the solver has none. With Infeasible, a solver of a
	// weighted-ℓ1 program may put in X a point of least residual.
	X, S, Z    []float64
	Iterations int
	// Path names the algorithm that ran, for a backend that has several.
	Path string
	// Time is what the solver itself spent, including any set-up since the
	// previous solve, and excluding transfers between processes.
	Time time.Duration
}

// Solve opens p on the backend, solves it once and closes the session.
func Solve(ctx context.Context, b Backend, p *Program, s Settings) (*Solution, error) {
	session, err := b.Open(ctx, p)
	if err != nil {
		return nil, err
	}
	solution, err := session.Solve(ctx, s)
	if closeErr := session.Close(); err == nil && closeErr != nil {
		return nil, closeErr
	}
	return solution, err
}
