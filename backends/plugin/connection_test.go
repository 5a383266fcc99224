package plugin

import (
	"context"
	"slices"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/sparsecone/sparsecone/core/conic"
)

func TestLongLinesDoNotBlockAPlugin(t *testing.T) {
	for _, role := range []string{"puppet", "bare"} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if _, err := conic.Solve(ctx, host(t, role), blank(1, 1), order(shout)); err != nil {
			t.Errorf("%s: %.200v", role, err)
		}
	}
}

// processesAround returns the processes that solve before and after a time without a session.
func processesAround(t *testing.T, h *Host, idle time.Duration) (before, after string) {
	p := blank(1, 1)
	session := open(t, h, p)
	before = echoes(t, session, p)
	if err := session.Close(); err != nil {
		t.Fatal(err)
	}
	time.Sleep(idle)
	return before, echoes(t, open(t, h, p), p)
}

func TestAnIdleConnectionStaysOpen(t *testing.T) {
	// An option that comes first stands in for gRPC's default of 30 minutes.
	defer func(usual []grpc.DialOption) { dialOptions = usual }(dialOptions)
	dialOptions = slices.Concat([]grpc.DialOption{grpc.WithIdleTimeout(20 * time.Millisecond)}, dialOptions)
	if before, after := processesAround(t, host(t, "bare"), 200*time.Millisecond); before != after {
		t.Errorf("process %s became %s", before, after)
	}
}

func TestAPluginThatHangsUpIsReplaced(t *testing.T) {
	t.Parallel()
	h := host(t, "impatient")
	eventually(t, "the plugin has hung up", func() bool {
		before, after := processesAround(t, h, time.Second)
		return before != after
	})
}
