package input

import "context"

// Await returns what read returns, or ctx's error as soon as ctx ends. It keeps
// Ctrl-C prompt during a read that cannot be cancelled, such as of a pipe, and
// leaves that read to end with the process.
func Await[T any](ctx context.Context, read func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
