package plugin

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/sparsecone/sparsecone/backends/plugin/internal/wire"
	"github.com/sparsecone/sparsecone/core/conic"
)

// Serve makes this process a plugin that offers b, and ends the process when
// its host closes it or dies. Call it from main, before anything is printed to
// standard output. Run by anything but a host, it says so and exits.
func Serve(b conic.Backend) {
	if Hosted() {
		go func() {
			// The host holds the other end, which closes however the host ends.
			_, _ = io.Copy(io.Discard, os.Stdin)
			os.Exit(0)
		}()
	}
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig: handshake,
		Plugins:         goplugin.PluginSet{serviceName: service{backend: b}},
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, DisableTime: true}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options, grpc.InitialWindowSize(window), grpc.InitialConnWindowSize(window))...)
		},
	})
}

// Hosted reports whether a host started this process, as a plugin.
func Hosted() bool { return os.Getenv(handshake.MagicCookieKey) == handshake.MagicCookieValue }

type server struct {
	wire.UnimplementedBackendServer
	backend conic.Backend
	// restoreOutput undoes go-plugin's rerouting of os.Stderr through gRPC,
	// which would lose the last words of a backend that exits.
	restoreOutput func()
}

func newServer(b conic.Backend) *server {
	stderr := os.Stderr
	return &server{backend: b, restoreOutput: sync.OnceFunc(func() { os.Stdout, os.Stderr = stderr, stderr })}
}

func (s *server) Info(context.Context, *wire.InfoRequest) (*wire.InfoReply, error) {
	s.restoreOutput()
	info := s.backend.Info()
	return &wire.InfoReply{Name: wire.Text(info.Name), Version: wire.Text(info.Version), Settings: wire.Text(info.Settings)}, nil
}

func (s *server) Session(stream wire.Backend_SessionServer) error {
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	// Receiving goes on beside the work, so that the stream's end cancels it.
	requests := make(chan *wire.Request)
	go func() {
		defer close(requests)
		defer cancel()
		for {
			request, err := stream.Recv()
			if err != nil {
				return
			}
			select {
			case requests <- request:
			case <-ctx.Done():
				return
			}
		}
	}()

	session, err := s.open(ctx, requests)
	if err != nil {
		return stream.Send(failure(err))
	}
	return errors.Join(serveSolves(ctx, session, requests, stream), session.Close())
}

func (s *server) open(ctx context.Context, requests <-chan *wire.Request) (conic.Session, error) {
	program := &wire.Program{}
	for request := range requests {
		if request.GetOpen() != nil {
			return s.backend.Open(ctx, program.Conic())
		}
		proto.Merge(program, request.GetProgram())
	}
	return nil, errors.New("the stream ended before the program did")
}

// serveSolves confirms the session, and answers its requests until they end.
func serveSolves(ctx context.Context, session conic.Session, requests <-chan *wire.Request, stream wire.Backend_SessionServer) error {
	if err := stream.Send(&wire.Reply{}); err != nil {
		return err
	}
	update := &wire.Update{}
	for request := range requests {
		if request.GetSolve() == nil {
			proto.Merge(update, request.GetUpdate())
			continue
		}
		for _, reply := range answer(ctx, session, update, request.GetSolve()) {
			if err := stream.Send(reply); err != nil {
				return err
			}
		}
		update = &wire.Update{}
	}
	return nil
}

func answer(ctx context.Context, session conic.Session, update *wire.Update, settings *wire.Settings) []*wire.Reply {
	u, err := update.Conic()
	if err == nil {
		err = session.Update(u)
	}
	var log []*wire.Iterate
	if settings.GetLog() {
		ctx = conic.WithLog(ctx, func(it conic.Iterate) { log = append(log, wire.NewIterate(it)) })
	}
	var solution *conic.Solution
	if err == nil {
		solution, err = session.Solve(ctx, settings.Conic())
	}
	if err != nil {
		return []*wire.Reply{failure(err)}
	}
	return wire.Replies(solution, log)
}

func failure(err error) *wire.Reply {
	return &wire.Reply{Error: wire.Text(err.Error()), Invalid: errors.Is(err, conic.ErrInvalid)}
}
