package jobs

import (
	"fmt"
	"io"

	"github.com/schollz/progressbar/v3"

	"github.com/sparsecone/sparsecone/cli/internal/report"
)

// bar shows progress, the rate and the time left. A nil bar shows nothing.
type bar struct {
	*progressbar.ProgressBar
	terminal io.Writer
	// before counts the tasks of earlier runs, which must not raise the rate.
	before int64
}

// newBar returns nil unless w is a terminal.
func newBar(w io.Writer, unit string, done, all int) *bar {
	if !report.IsTerminal(w) {
		return nil
	}
	return &bar{terminal: w, before: int64(done), ProgressBar: progressbar.NewOptions(all-done,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetWidth(20),
		progressbar.OptionShowCount(),
		progressbar.OptionShowIts(),
		progressbar.OptionSetItsString(unit),
		progressbar.OptionSetPredictTime(true),
		progressbar.OptionShowElapsedTimeOnFinish(),
		progressbar.OptionSetRenderBlankState(true),
	)}
}

func (b *bar) set(done int64) {
	if b != nil {
		_ = b.Set64(done - b.before)
	}
}

func (b *bar) close(done int64) {
	if b != nil {
		b.set(done)
		fmt.Fprintln(b.terminal)
	}
}
