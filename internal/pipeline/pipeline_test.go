package pipeline

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// squarer takes a time that depends on its input, so outputs finish out of order.
type squarer struct {
	open     *atomic.Int64
	closeErr error
}

func (s squarer) Do(ctx context.Context, i int) int {
	pause := time.Duration(i*7919%13) * time.Millisecond
	if i == 500 {
		pause = time.Hour
	}
	select {
	case <-time.After(pause):
		return i * i
	case <-ctx.Done():
		return -1
	}
}

func (s squarer) Close() error { s.open.Add(-1); return s.closeErr }

const workers, inputs = 3, 1000

// scenario is what goes wrong in a Map, and what should come of it.
type scenario struct {
	startErr, emitErr, closeErr, want error
	cancel                            bool
	emitted                           int
}

func TestMap(t *testing.T) {
	broken := errors.New("broken")
	for name, c := range map[string]scenario{
		"all":         {emitted: inputs},
		"start fails": {startErr: broken, want: broken},
		"emit fails":  {emitErr: broken, want: broken, emitted: 100},
		"close fails": {closeErr: broken, want: broken, emitted: inputs},
		"cancelled":   {cancel: true, want: context.Canceled, emitted: 500},
	} {
		t.Run(name, func(t *testing.T) { synctest.Test(t, c.run) })
	}
}

func (c scenario) run(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if c.cancel {
		time.AfterFunc(time.Minute, cancel)
	}
	var open atomic.Int64
	var emitted, lead int
	count := func(yield func(int) bool) {
		for i := 0; i < inputs && yield(i); i++ {
			lead = max(lead, i+1-emitted)
		}
	}
	start := func() (Worker[int, int], error) {
		if c.startErr == nil {
			open.Add(1)
		}
		return squarer{&open, c.closeErr}, c.startErr
	}
	err := Map(ctx, workers, count, start, func(out int) error {
		if out != emitted*emitted {
			t.Fatalf("output %d is %d", emitted, out)
		}
		if emitted++; emitted == 100 {
			return c.emitErr
		}
		return nil
	})
	if !errors.Is(err, c.want) || emitted != c.emitted {
		t.Errorf("got %d outputs and %v, want %d and %v", emitted, err, c.emitted, c.want)
	}
	if open.Load() != 0 || lead > Ahead*workers {
		t.Errorf("%d workers left open, %d inputs taken ahead", open.Load(), lead)
	}
}
