package advice

import "context"

// Effort says how hard Notes looks.
type Effort int

// The efforts.
const (
	// Usual tries whatever takes less time than starting the command does.
	Usual Effort = iota
	// Thrifty tries only what the data hint at. It is for a caller that may solve in a loop.
	Thrifty
	// None says nothing.
	None
)

type effortKey struct{}

// WithEffort returns a context under which Notes makes that effort.
func WithEffort(ctx context.Context, e Effort) context.Context {
	return context.WithValue(ctx, effortKey{}, e)
}

func effortOf(ctx context.Context) Effort {
	e, _ := ctx.Value(effortKey{}).(Effort)
	return e
}
