package advice

import "context"

type withoutKey struct{}

// Without returns a context under which Notes tries nothing, and says nothing.
func Without(ctx context.Context) context.Context { return context.WithValue(ctx, withoutKey{}, true) }
