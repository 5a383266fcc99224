// Package pipeline maps a stream on several goroutines, and keeps its order.
package pipeline

import (
	"context"
	"errors"
	"iter"

	"golang.org/x/sync/errgroup"
)

// Ahead is the most items, for each worker, that are taken but not yet emitted.
// It lets the others keep busy while one works on a slow item.
const Ahead = 64

// Worker maps items, one at a time.
type Worker[In, Out any] interface {
	Do(ctx context.Context, in In) Out
	Close() error
}

// item is an input on its way to being an output.
type item[In, Out any] struct {
	in  In
	out chan Out
}

// Map passes each input to one of at most so many workers, and calls emit with
// the outputs in the order of the inputs. The inputs and emit run on the caller's
// goroutine. Map stops at the first error, or when ctx ends, and emits nothing
// that was finished after that. It returns when every worker is closed.
func Map[In, Out any](ctx context.Context, workers int, inputs iter.Seq[In], start func() (Worker[In, Out], error), emit func(Out) error) (err error) {
	inner, cancel := context.WithCancel(ctx)
	group, inner := errgroup.WithContext(inner)
	todo := make(chan item[In, Out], Ahead*workers)
	defer func() {
		cancel()
		// A worker's error is the cause of any cancellation that err reports.
		if cause := group.Wait(); cause != nil && (err == nil || errors.Is(err, context.Canceled)) {
			err = cause
		}
	}()

	var waiting []chan Out
	// drain emits the outputs that are ready, and waits until at most keep remain.
	drain := func(keep int) error {
		for len(waiting) > keep || len(waiting) > 0 && len(waiting[0]) > 0 {
			select {
			case <-inner.Done():
				return inner.Err()
			case out := <-waiting[0]:
				waiting = waiting[1:]
				if err := emit(out); err != nil {
					return err
				}
			}
		}
		return inner.Err()
	}
	started := 0
	for in := range inputs {
		if started < workers {
			started++
			group.Go(func() error { return serve(inner, start, todo) })
		}
		next := item[In, Out]{in, make(chan Out, 1)}
		todo <- next
		waiting = append(waiting, next.out)
		if err := drain(cap(todo) - 1); err != nil {
			return err
		}
	}
	return drain(0)
}

func serve[In, Out any](ctx context.Context, start func() (Worker[In, Out], error), todo <-chan item[In, Out]) error {
	w, err := start()
	if err != nil {
		return err
	}
	for {
		select {
		case <-ctx.Done():
			return w.Close()
		case next := <-todo:
			if out := w.Do(ctx, next.in); ctx.Err() == nil {
				next.out <- out
			}
		}
	}
}
