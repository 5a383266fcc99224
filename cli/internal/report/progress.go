package report

import (
	"context"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
)

// Work shorter than progressDelay shows no progress.
const (
	progressDelay  = 500 * time.Millisecond
	progressPeriod = 200 * time.Millisecond
)

// Progress is a line on a terminal that says what work of unknown length is
// doing, and for how long it has run.
type Progress struct {
	text atomic.Value
	// iterate is the backend's latest since the text was set, or nil.
	iterate atomic.Pointer[conic.Iterate]
	shown   bool
	done    chan struct{}
	drawing sync.WaitGroup
}

// StartProgress starts the line, which shows only if w is a terminal.
func StartProgress(w io.Writer, text string) *Progress {
	p := &Progress{done: make(chan struct{}), shown: IsTerminal(w)}
	p.Set(text)
	if p.shown {
		p.drawing.Go(func() { p.draw(w) })
	}
	return p
}

// Set changes the text, from any goroutine.
func (p *Progress) Set(text string) {
	p.text.Store(text)
	p.iterate.Store(nil)
}

// WithGap returns a context under which the backend's iteration and gap follow the text.
func (p *Progress) WithGap(ctx context.Context) context.Context {
	if !p.shown {
		return ctx
	}
	return conic.WithLog(ctx, func(it conic.Iterate) { p.iterate.Store(&it) })
}

// Stop erases the line. Call it once, before printing anything else.
func (p *Progress) Stop() {
	close(p.done)
	p.drawing.Wait()
}

// draw overwrites with spaces, since not every console knows escape codes.
func (p *Progress) draw(w io.Writer) {
	start, width := time.Now(), 0
	for wait := progressDelay; ; wait = progressPeriod {
		select {
		case <-p.done:
			if width > 0 {
				fmt.Fprintf(w, "\r%*s\r", width+len("^C"), "") // with the terminal's echo of an interrupt
			}
			return
		case <-time.After(wait):
			line := fmt.Sprintf("%5.1f s  %s", time.Since(start).Seconds(), p.text.Load())
			if it := p.iterate.Load(); it != nil && finite(it.Gap) {
				line += fmt.Sprintf("; iteration %d, gap %.1e", it.Iteration, it.Gap)
			}
			width = max(width, len(line))
			fmt.Fprintf(w, "\r%-*s", width, line)
		}
	}
}
