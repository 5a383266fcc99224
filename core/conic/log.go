package conic

import "context"

// Iterate describes one iterate of a solve, in the backend's own measures.
type Iterate struct {
	// Iteration counts from 0.
	Iteration int
	// Primal is cᵀx and Dual is −bᵀz.
	Primal, Dual float64
	// The relative errors that the backend holds against its tolerance.
	PrimalResidual, DualResidual, Gap float64
}

type logKey struct{}

// WithLog returns a context under which a solve passes its iterates to log, one
// at a time and before it returns. A backend may keep no log.
func WithLog(ctx context.Context, log func(Iterate)) context.Context {
	return context.WithValue(ctx, logKey{}, log)
}

// Log returns the function that WithLog put in ctx, or nil.
func Log(ctx context.Context) func(Iterate) {
	log, _ := ctx.Value(logKey{}).(func(Iterate))
	return log
}
