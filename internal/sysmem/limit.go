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

// Reserve returns a *Shortage if so many bytes exceed what ulimit leaves, or the
// context's limit or, if it has none, the free memory.
func Reserve(ctx context.Context, bytes float64) error {
	const surelyFree = 16 << 20 // asking the system takes longer than a small solve
	limit, _ := ctx.Value(limitKey{}).(int64)
	limits := [2]uint64{uint64(limit)}
	if bytes > surelyFree {
		if limits[1] = Allowed(); limit == 0 {
			limits[0] = Available()
		}
	}
	for _, have := range limits {
		if have > 0 && bytes > float64(have) {
			return &Shortage{bytes, float64(have)}
		}
	}
	return nil
}
