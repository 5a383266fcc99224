package sysmem

import (
	"context"
	"fmt"
)

type limitKey struct{}

// WithLimit returns a context under which Reserve refuses more than so many
// bytes. A limit of 0 leaves only that of the system.
func WithLimit(ctx context.Context, bytes int64) context.Context {
	if bytes <= 0 {
		return ctx
	}
	return context.WithValue(ctx, limitKey{}, bytes)
}

// Shortage is the error of Reserve.
type Shortage struct{ Need, Have float64 }

func (s *Shortage) Error() string {
	return fmt.Sprintf("needs about %s, but the limit is %s", Format(s.Need), Format(s.Have))
}

// Reserve returns a *Shortage if so many bytes exceed the context's limit or,
// if it has none, the free memory.
func Reserve(ctx context.Context, bytes float64) error {
	const surelyFree = 64 << 20 // asking the system takes longer than a small solve
	limit, _ := ctx.Value(limitKey{}).(int64)
	have := float64(limit)
	if limit == 0 && bytes > surelyFree {
		have = float64(Available())
	}
	if have > 0 && bytes > have {
		return &Shortage{bytes, have}
	}
	return nil
}
