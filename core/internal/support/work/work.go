// Package work counts the arithmetic that a search does. Limits are stated in
// work and never in time, so an answer does not depend on the machine's load.
package work

import "context"

// Meter adds up work, in units of about one vectorised multiply-add.
type Meter struct {
	done <-chan struct{}
	// Spent is the work so far.
	Spent float64
}

// NewMeter returns a meter that watches ctx.
func NewMeter(ctx context.Context) *Meter { return &Meter{done: ctx.Done()} }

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
