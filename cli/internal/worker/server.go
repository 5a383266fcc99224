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

	sending sync.Mutex
	out     *bufio.Writer

	calls   sync.Map // of *call, by its number
	waiting chan *call
	running sync.WaitGroup
}

// lastGrace is how long cancelled calls have to remove their partial files.
const lastGrace = time.Second

// manyWords is the size of a call whose memory goes back to the system at once, and not minutes later.
const manyWords = 1 << 22

// serve returns when in ends, or ctx.
func (s *server) serve(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, end := context.WithCancelCause(ctx)
	s.out, s.waiting = bufio.NewWriterSize(out, 1<<16), make(chan *call)
	s.send(0, fmt.Appendf(nil, `{"protocol":%d}`, protocol), nil)
	s.running.Add(1)
	go func() {
		defer s.running.Done()
		end(s.receive(ctx, bufio.NewReaderSize(in, 1<<12)))
	}()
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

func (s *server) receive(ctx context.Context, in io.Reader) error {
	for {
		f, err := readFrame(ctx, in)
		if err != nil {
			return err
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
			s.start(ctx, f)
		}
	}
}

func (s *server) start(ctx context.Context, f frame) {
	adopt(f.message)
	c := &call{frame: f, server: s, products: make(chan []float64, 1)}
	c.ctx, c.cancel = context.WithCancel(ctx)
	s.calls.Store(f.call, c)
	select {
	case s.waiting <- c:
	default:
		s.running.Go(func() { s.answerAll(ctx, c) })
	}
}

// answerAll answers a call and then waits for more, since growing a new goroutine's stack would slow each.
func (s *server) answerAll(ctx context.Context, c *call) {
	for {
		c.answer()
		c.cancel()
		s.calls.Delete(c.call)
		if len(c.words) > manyWords {
			time.AfterFunc(time.Second, debug.FreeOSMemory)
		}
		select {
		case c = <-s.waiting:
		case <-ctx.Done():
			return
		}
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
