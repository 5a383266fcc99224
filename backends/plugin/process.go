package plugin

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/sparsecone/sparsecone/backends/plugin/internal/wire"
	"github.com/sparsecone/sparsecone/core/conic"
)

const (
	startTimeout = 30 * time.Second
	// grace is how long a plugin has to stop by itself.
	grace = 500 * time.Millisecond
)

// The reasons for killing a process, besides errClosed.
var (
	errOverdue = errors.New("the plugin was killed over another call's deadline")
	errBroken  = errors.New("the plugin broke the protocol")
	errHungUp  = errors.New("the plugin closed its connection")
)

var dialOptions = []grpc.DialOption{
	grpc.WithInitialWindowSize(window), grpc.WithInitialConnWindowSize(window),
	// gRPC would close an idle connection, and later dial a socket that has no name any more.
	grpc.WithIdleTimeout(0),
}

// process is one run of a plugin, and the connection to it.
type process struct {
	*child
	client  *goplugin.Client
	backend wire.BackendClient
	info    conic.Info
	startup time.Duration

	// calls counts those in progress.
	calls atomic.Int32
	// noticed says that a call has found the process dead.
	noticed atomic.Bool
}

func (p *process) start(ctx context.Context) error {
	began := time.Now()
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	defer context.AfterFunc(ctx, func() { p.kill(errOverdue) })()
	err := p.connect(ctx)
	// The connection outlives its socket's name, and now nothing can be left behind.
	_ = os.RemoveAll(p.socketDir)
	if err == nil {
		p.startup = time.Since(began)
		return nil
	}
	p.kill(errBroken)
	switch {
	case ctx.Err() != nil:
		err = fmt.Errorf("no answer in %v: %w", time.Since(began).Round(time.Millisecond), ctx.Err())
	case errors.Is(context.Cause(p.life), errClosed):
		return errClosed
	default:
		// go-plugin's advice, after the first line, is for its own users.
		cause, _, _ := strings.Cut(err.Error(), "\n")
		err = errors.New(cause)
		if cause == "Unrecognized remote plugin message: " {
			err = errors.New("it printed no handshake")
		}
	}
	if p.cmd.Process != nil {
		<-p.exited
	}
	return fmt.Errorf("the plugin %s did not start: %w%s", p.cmd.Path, err, p.stderr.report())
}

func (p *process) connect(ctx context.Context) error {
	p.client = goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig:  handshake,
		Plugins:          goplugin.PluginSet{serviceName: service{}},
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		RunnerFunc:       p.runner,
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: socketParent()},
		GRPCDialOptions:  dialOptions,
		Logger:           hclog.NewNullLogger(),
	})
	connection, err := p.client.Client()
	if err != nil {
		return err
	}
	dispensed, err := connection.Dispense(serviceName)
	if err != nil {
		return err
	}
	p.backend = dispensed.(wire.BackendClient)
	info, err := p.backend.Info(ctx, &wire.InfoRequest{})
	p.info = conic.Info{Name: info.GetName(), Version: info.GetVersion(), Settings: info.GetSettings()}
	return err
}

// cleanUp waits for the process to end, and frees what go-plugin holds for it.
func (p *process) cleanUp() {
	if p.cmd.Process == nil {
		return
	}
	<-p.exited
	_ = p.stdout.Close()
	p.client.Kill()
}

// lost explains why a stream of the process broke with err, and says whether
// the fault may not be this call's. The process is gone afterwards.
func (p *process) lost(err error) (bystander bool, reason error) {
	others := p.calls.Load() > 1
	crowded := p.noticed.Swap(true) || others
	select {
	case <-p.exited:
	case <-time.After(4 * grace):
		fault := errBroken
		if status.Code(err) == codes.Unavailable {
			// A server may drop a connection that is idle or old, and expect a new one.
			// That takes a new process.
			fault = errHungUp
		}
		p.kill(fmt.Errorf("%w: %w", fault, err))
		<-p.exited
	}
	reason = context.Cause(p.life)
	if errors.Is(reason, ErrCrashed) {
		reason = fmt.Errorf("%w (%v)", ErrCrashed, p.cmd.ProcessState)
	}
	if errors.Is(reason, errClosed) {
		return false, reason
	}
	return crowded || errors.Is(reason, errOverdue) || errors.Is(reason, errHungUp), fmt.Errorf("%w%s", reason, p.stderr.report())
}
