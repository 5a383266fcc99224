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
	// afforded is the most numbers that there has been memory for. Asking the system is slow.
	afforded int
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
	if numbers > m.afforded && sysmem.Reserve(m.Context, 8*float64(numbers)) == nil {
		m.afforded = numbers
	}
	return numbers <= m.afforded
}

// Key returns the hash of column j. That of a support is the exclusive or of its columns'.
func Key(j int) uint64 {
	key := uint64(j+1) * 0x9e3779b97f4a7c15
	return (key ^ key>>29) * 0xbf58476d1ce4e5b9
}
