package worker

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"time"
)

// server runs the calls that come down one pipe, all at once, and answers up another.
type server struct {
	run Run
	end context.CancelCauseFunc

	// One goroutine at a time reads from in, and the idle ones wait for their turn.
	in   *bufio.Reader
	turn chan struct{}

	sending sync.Mutex
	out     *bufio.Writer

	calls   sync.Map // of *call, by its number
	running sync.WaitGroup
}

// lastGrace is how long cancelled calls have to remove their partial files.
const lastGrace = time.Second

// manyWords is the size of a call whose memory goes back to the system at once, and not minutes later.
const manyWords = 1 << 22

// serve returns when in ends, or ctx.
func (s *server) serve(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, s.end = context.WithCancelCause(ctx)
	s.in, s.out, s.turn = bufio.NewReaderSize(in, 1<<12), bufio.NewWriterSize(out, 1<<16), make(chan struct{})
	s.send(0, fmt.Appendf(nil, `{"protocol":%d}`, protocol), nil)
	s.running.Go(func() { s.take(ctx) })
	<-ctx.Done()
	idle := make(chan struct{})
	go func() { s.running.Wait(); close(idle) }()
	select {
	case <-idle:
	case <-time.After(lastGrace):
	}
	if err := context.Cause(ctx); errors.Is(err, errGarbled) {
		return err
	}
	return nil
}

// take reads until a call comes, passes the reading on, and answers the call itself: waking another
// goroutine for that would delay it. It then waits for its next turn, with a stack that has already grown.
func (s *server) take(ctx context.Context) {
	for {
		c, err := s.receive(ctx)
		if err != nil {
			s.end(err)
			return
		}
		select {
		case s.turn <- struct{}{}:
		default:
			s.running.Go(func() { s.take(ctx) })
		}
		s.answer(c)
		select {
		case <-s.turn:
		case <-ctx.Done():
			return
		}
	}
}

// receive returns the next new call. On the way it delivers what is meant for those under way.
func (s *server) receive(ctx context.Context) (*call, error) {
	for {
		f, err := readFrame(ctx, s.in)
		if err != nil {
			return nil, err
		}
		switch found, underWay := s.calls.Load(f.call); {
		case underWay && f.Product:
			select {
			case found.(*call).products <- f.words:
			default: // Nothing was asked.
			}
		case underWay:
			found.(*call).cancel()
		case !f.Product && !f.Cancel:
			adopt(f.message)
			c := &call{frame: f, server: s, products: make(chan []float64, 1)}
			c.ctx, c.cancel = context.WithCancel(ctx)
			s.calls.Store(f.call, c)
			return c, nil
		}
	}
}

func (s *server) answer(c *call) {
	c.answer()
	c.cancel()
	s.calls.Delete(c.call)
	if len(c.words) > manyWords {
		time.AfterFunc(time.Second, debug.FreeOSMemory)
	}
}

// send drops what cannot be sent: Python is gone then, and the end of the input stops the worker.
func (s *server) send(call uint32, text []byte, words []float64) {
	s.sending.Lock()
	defer s.sending.Unlock()
	if writeFrame(s.out, call, text, words) == nil {
		_ = s.out.Flush()
	}
}
