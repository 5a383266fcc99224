package jobs

import (
	"bufio"
	"errors"
	"io"
	"os"
	"sync"
)

// appender adds records to a journal. It is safe for concurrent use.
type appender struct {
	file *os.File

	mu       sync.Mutex
	journal  *journal
	buffered *bufio.Writer // Its first error sticks, so no frame follows a torn one.
	frame    []byte
	synced   int64
}

// newAppender opens a scanned journal, and cuts off its damaged tail.
func newAppender(j *journal) (*appender, error) {
	f, err := os.OpenFile(j.path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	if err := f.Truncate(j.end); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	buffered := bufio.NewWriterSize(io.NewOffsetWriter(f, j.end), 64<<10)
	return &appender{file: f, journal: j, buffered: buffered, synced: j.end}, nil
}

func (a *appender) append(task int, r Record) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.frame = appendFrame(a.frame[:0], task, r)
	if _, err := a.buffered.Write(a.frame); err != nil {
		return err
	}
	a.journal.add(task, r.Retry, int64(len(a.frame)))
	return nil
}

// flush hands the records to the system, where they outlive the process.
func (a *appender) flush() (end int64, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.journal.end, a.buffered.Flush()
}

// sync puts the records on the disk, where they outlive the machine. The workers
// do not wait for it. One goroutine calls it at a time.
func (a *appender) sync() error {
	end, err := a.flush()
	if err != nil || end == a.synced {
		return err
	}
	a.synced = end
	return a.file.Sync()
}

func (a *appender) close() error { return errors.Join(a.sync(), a.file.Close()) }
