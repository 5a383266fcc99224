package workset

import (
	"context"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
)

// budget counts the steps of one solve against the caller's limits, and against
// a limit of its own that only cycling on rounding errors should reach.
type budget struct {
	ctx       context.Context
	settings  conic.Settings
	tolerance float64
	start     time.Time

	steps, patience int
	spent           bool  // a limit of the caller's ended the solve
	err             error // ctx did
}

func newBudget(ctx context.Context, settings conic.Settings) *budget {
	b := &budget{ctx: ctx, settings: settings, tolerance: conic.DefaultTolerance, start: time.Now()}
	if settings.Tolerance > 0 {
		b.tolerance = min(b.tolerance, settings.Tolerance) // the method is exact, so it gains nothing by a looser one
	}
	return b
}

// allow grants the steps for one run on an m×n matrix.
func (b *budget) allow(m, n int) { b.patience = b.steps + 100 + 50*min(m, n) + 5*n }

// step reports whether another step may be taken, and counts it.
func (b *budget) step() bool {
	limits := &b.settings
	b.err = b.ctx.Err()
	b.spent = b.err != nil || limits.MaxIterations > 0 && b.steps >= limits.MaxIterations ||
		limits.TimeLimit > 0 && time.Since(b.start) >= limits.TimeLimit
	if b.spent || b.steps >= b.patience {
		return false
	}
	b.steps++
	return true
}
