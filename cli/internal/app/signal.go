package app

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// repeatGrace is how long further signals count as echoes of the first:
// timeout(1), for one, signals both the process and its group.
const repeatGrace = time.Second

// Interruptible returns a context that Ctrl-C or SIGTERM ends. A later signal
// ends the process at once.
func Interruptible() context.Context {
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() { time.AfterFunc(repeatGrace, restore) })
	return ctx
}
