// Package work counts the arithmetic that a search does. Limits are stated in
// work and never in time, so an answer does not depend on the machine's load.
package work

import (
	"context"

	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Meter adds up work, in units of about one vectorised multiply-add.
type Meter struct {
	// Context ends the work, and limits its memory.
	Context context.Context
	done    <-chan struct{}
	// Spent is the work so far.
	Spent float64
}

// NewMeter returns a meter that watches ctx.
func NewMeter(ctx context.Context) *Meter { return &Meter{Context: ctx, done: ctx.Done()} }

// Add records work.
func (m *Meter) Add(units int) { m.Spent += float64(units) }

// Stopped reports whether the context has ended.
func (m *Meter) Stopped() bool {
	select {
	case <-m.done:
		return true
	default:
		return false
	}
}

// Within reports whether work may go on: less than limit is spent, and the context is live.
func (m *Meter) Within(limit float64) bool { return m.Spent < limit && !m.Stopped() }

// Affords reports whether there is memory for so many numbers.
func (m *Meter) Affords(numbers int) bool {
	return sysmem.Reserve(m.Context, 8*float64(numbers)) == nil
}
