package plugin

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
)

// ErrCrashed is wrapped by the error about a plugin that died during a call.
var ErrCrashed = errors.New("the plugin crashed")

var errClosed = errors.New("the plugin is closed")

// Host is a conic.Backend that runs in a plugin. Its sessions share one
// process, which starts when first needed and again after it has died.
//
// A solve whose context ends, or whose time limit passes, is asked to stop.
// If it has not within half a second, the process is killed, and the error
// wraps the context's error or context.DeadlineExceeded. Calls that lose their
// process to another's crash or deadline, or to a connection that the plugin
// closed, are repeated in a process of their own.
type Host struct {
	path string
	args []string
	// life ends with Close, and takes every process with it.
	life context.Context
	end  context.CancelCauseFunc
	// running counts the processes that have not been cleaned up.
	running sync.WaitGroup
	// turn is held, by sending to it, while the shared process is looked up or started.
	turn chan struct{}

	mutex  sync.Mutex
	shared *process
}

// New returns the host of the plugin at path, to be run with args. The caller
// should Close it, though no plugin outlives this process in any case.
func New(path string, args ...string) *Host {
	h := &Host{path: path, args: args, turn: make(chan struct{}, 1)}
	h.life, h.end = context.WithCancelCause(context.Background())
	return h
}

// Start starts the plugin now, unless it is running.
func (h *Host) Start(ctx context.Context) error {
	_, err := h.sharedProcess(ctx)
	return err
}

// StartupTime returns how long the plugin's latest start took, up to its first
// answer, or zero if it has not started.
func (h *Host) StartupTime() time.Duration {
	if p := h.latest(); p != nil {
		return p.startup
	}
	return 0
}

// Info returns the plugin's description of itself, starting it if it never
// ran. For one that cannot start, it has only the name, taken from the path.
func (h *Host) Info() conic.Info {
	if h.latest() == nil && h.Start(context.Background()) != nil {
		return conic.Info{Name: nameOf(h.path)}
	}
	return h.latest().info
}

// Open validates p and sends it to the plugin. Later only changes are sent.
func (h *Host) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	s := &session{host: h, program: p.Clone()}
	if err := s.call(ctx, func() error { return nil }); err != nil {
		return nil, err
	}
	return s, nil
}

// Close ends the plugin and waits until it is gone. Calls in progress, and any
// later, return an error. It may be called more than once.
func (h *Host) Close() error {
	h.mutex.Lock()
	h.end(errClosed)
	h.mutex.Unlock()
	h.running.Wait()
	return nil
}

func (h *Host) latest() *process {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.shared
}

func (h *Host) sharedProcess(ctx context.Context) (*process, error) {
	select {
	case h.turn <- struct{}{}:
		defer func() { <-h.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if p := h.latest(); p != nil && p.alive() {
		return p, nil
	}
	p, err := h.newProcess(ctx)
	if err != nil {
		return nil, err
	}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.shared = p
	return p, nil
}

func (h *Host) newProcess(ctx context.Context) (*process, error) {
	h.mutex.Lock()
	err := context.Cause(h.life)
	if err == nil {
		h.running.Add(1)
	}
	h.mutex.Unlock()
	if err != nil {
		return nil, err
	}
	p := &process{child: newChild(h.life, h.path, h.args)}
	err = p.start(ctx)
	go func() {
		defer h.running.Done()
		p.cleanUp()
	}()
	if err != nil {
		return nil, err
	}
	return p, nil
}
