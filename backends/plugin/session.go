package plugin

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/sparsecone/sparsecone/backends/plugin/internal/wire"
	"github.com/sparsecone/sparsecone/core/conic"
)

var errSessionClosed = errors.New("the session is closed")

// session keeps the program as it stands, so that any process can take it over.
type session struct {
	host    *Host
	program *conic.Program
	// link is the session in the plugin, or nil. It lacks the changes in unsent.
	link   *link
	unsent conic.Update
}

func (s *session) Update(u conic.Update) error {
	if s.program == nil {
		return errSessionClosed
	}
	if err := s.program.Apply(u); err != nil {
		return err
	}
	old := s.unsent
	s.unsent = conic.Update{
		C: append(old.C, u.C...), B: append(old.B, u.B...), Sparse: append(old.Sparse, u.Sparse...), Cold: old.Cold || u.Cold,
	}
	return nil
}

func (s *session) Solve(ctx context.Context, settings conic.Settings) (solution *conic.Solution, err error) {
	if s.program == nil {
		return nil, errSessionClosed
	}
	log := conic.Log(ctx)
	err = s.call(ctx, func() error {
		reply, err := s.link.exchange(ctx, settings.TimeLimit, wire.SolveRequests(s.unsent, settings, log != nil))
		if err != nil {
			return err
		}
		s.unsent = conic.Update{}
		for _, it := range reply.GetSolution().GetLog() {
			if log != nil {
				log(it.Conic())
			}
		}
		solution, err = reply.GetSolution().Conic(s.program)
		return err
	})
	return solution, err
}

func (s *session) Close() error {
	s.unlink()
	s.program = nil
	return nil
}

func (s *session) unlink() {
	if s.link != nil {
		s.link.close()
		s.link = nil
	}
}

// call runs work with the session open in the shared process. If that dies
// and the fault may not be this call's, work runs once more where only its own
// fault can hurt it, and it can hurt nobody else.
func (s *session) call(ctx context.Context, work func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	p, err := s.host.sharedProcess(ctx)
	if err != nil {
		return err
	}
	bystander, err := s.callIn(ctx, p, work)
	if !bystander {
		return err
	}
	if p, err = s.host.newProcess(ctx); err == nil {
		_, err = s.callIn(ctx, p, work)
		s.unlink()
		p.kill(errClosed)
	}
	return err
}

func (s *session) callIn(ctx context.Context, p *process, work func() error) (bystander bool, err error) {
	p.calls.Add(1)
	defer p.calls.Add(-1)
	if s.link == nil || s.link.process != p {
		err = s.open(ctx, p)
	}
	if err == nil {
		err = work()
	}
	if err != nil {
		// Nobody knows how much of the update the plugin took.
		s.unlink()
	}
	if broken, ok := errors.AsType[brokenStream](err); ok {
		return p.lost(broken.error)
	}
	return false, err
}

func (s *session) open(ctx context.Context, p *process) error {
	s.unlink()
	life, cancel := context.WithCancel(p.life)
	s.link, s.unsent = &link{process: p, life: life, close: cancel}, conic.Update{}
	_, err := s.link.exchange(ctx, 0, wire.OpenRequests(s.program))
	return err
}

// link is one Session stream, which starts with its first exchange.
type link struct {
	process *process
	stream  wire.Backend_SessionClient
	life    context.Context
	close   context.CancelFunc
}

// brokenStream is an error of the connection, not one that the plugin sent.
type brokenStream struct{ error }

// refusal is an error that the plugin sent.
type refusal struct{ *wire.Reply }

func (r refusal) Error() string        { return r.GetError() }
func (r refusal) Is(target error) bool { return target == conic.ErrInvalid && r.GetInvalid() }

// exchange sends the requests and returns the reply. It kills a plugin that
// goes on for long after ctx has ended or a positive limit has passed.
func (l *link) exchange(ctx context.Context, limit time.Duration, requests iter.Seq[*wire.Request]) (*wire.Reply, error) {
	deadline := ctx
	if limit > 0 {
		var cancel context.CancelFunc
		deadline, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	answered, killed := make(chan struct{}), make(chan bool, 1)
	stopWatching := context.AfterFunc(deadline, func() {
		select {
		case <-answered:
			killed <- false
		case <-time.After(grace):
			l.process.kill(errOverdue)
			killed <- true
		}
	})
	reply, err := l.roundTrip(ctx, requests)
	close(answered)
	overdue := !stopWatching() && <-killed

	switch {
	case overdue && ctx.Err() == nil:
		return nil, fmt.Errorf("the plugin passed the time limit of %v, and was killed: %w", limit, context.DeadlineExceeded)
	case overdue:
		return nil, fmt.Errorf("the plugin did not stop in time, and was killed: %w", ctx.Err())
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, brokenStream{err}
	case reply.GetError() != "":
		return nil, refusal{reply}
	}
	return reply, nil
}

func (l *link) roundTrip(ctx context.Context, requests iter.Seq[*wire.Request]) (reply *wire.Reply, err error) {
	if l.stream == nil {
		if l.stream, err = l.process.backend.Session(l.life); err != nil {
			return nil, err
		}
	}
	for request := range requests {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if l.stream.Send(request) != nil {
			break // Recv tells why.
		}
	}
	// Closing our side asks the plugin to stop, and its answer shows that it has.
	defer context.AfterFunc(ctx, func() { _ = l.stream.CloseSend() })()
	reply, err = l.stream.Recv()
	for piece := reply; err == nil && piece.GetMore(); {
		if piece, err = l.stream.Recv(); err == nil {
			proto.Merge(reply, piece)
		}
	}
	return reply, err
}
