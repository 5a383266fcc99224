package report

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// Work shorter than progressDelay shows no progress.
const (
	progressDelay  = 500 * time.Millisecond
	progressPeriod = 200 * time.Millisecond
)

// Progress is a line on a terminal that says what work of unknown length is
// doing, and for how long it has run.
type Progress struct {
	text    atomic.Value
	done    chan struct{}
	drawing sync.WaitGroup
}

// StartProgress starts the line, which shows only if w is a terminal.
func StartProgress(w io.Writer, text string) *Progress {
	p := &Progress{done: make(chan struct{})}
	p.Set(text)
	if IsTerminal(w) {
		p.drawing.Go(func() { p.draw(w) })
	}
	return p
}

// Set changes the text, from any goroutine.
func (p *Progress) Set(text string) { p.text.Store(text) }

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
			width = max(width, len(line))
			fmt.Fprintf(w, "\r%-*s", width, line)
		}
	}
}
