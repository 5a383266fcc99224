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
	stride          int   // the steps that one of the caller's iterations allows
	spent           bool  // a limit of the caller's ended the solve
	err             error // ctx did
}

func newBudget(ctx context.Context, settings conic.Settings) *budget {
	b := &budget{ctx: ctx, settings: settings, tolerance: conic.DefaultTolerance, start: time.Now(), stride: 1}
	if settings.Tolerance > 0 {
		b.tolerance = min(b.tolerance, settings.Tolerance) // the method is exact, so it gains nothing by a looser one
	}
	return b
}

// allow grants the steps for one run on an m×n matrix. A solve takes up to a few
// times min(m, n) steps, where an interior-point solver takes some 20 iterations,
// so the stride lets one limit suit both.
func (b *budget) allow(m, n int) {
	b.patience, b.stride = b.steps+100+50*min(m, n)+5*n, 1+min(m, n)/4
}

// step reports whether another step may be taken, and counts it.
func (b *budget) step() bool {
	limits := &b.settings
	b.err = b.ctx.Err()
	b.spent = b.err != nil || limits.MaxIterations > 0 && b.steps/b.stride >= limits.MaxIterations ||
		limits.TimeLimit > 0 && time.Since(b.start) >= limits.TimeLimit
	if b.spent || b.steps >= b.patience {
		return false
	}
	b.steps++
	return true
}
