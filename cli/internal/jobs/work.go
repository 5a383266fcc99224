package jobs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// A killed process loses at most flushEvery of finished work, and a crashed
// machine at most syncEvery.
const (
	flushEvery = 200 * time.Millisecond
	syncEvery  = time.Second
)

// ballastBytes of untouched memory count as live, and so space out the garbage
// collections of a small heap, each of which stops every worker. A higher GOGC
// would do that too, but would multiply the memory that a large problem takes.
const ballastBytes = 32 << 20

// pool shares out the tasks of a shard. Each worker fetches its own task and
// appends its own record, so none ever waits for another's slow task.
type pool struct {
	job  *Job
	out  *appender
	done atomic.Int64

	mu         sync.Mutex
	shard      Shard
	skip       bits
	next, size int
}

// work does the tasks that have no final record in j.
func work(ctx context.Context, job *Job, j *journal, workers int, log io.Writer) error {
	out, err := newAppender(j)
	if err != nil {
		return err
	}
	p := &pool{job: job, out: out, shard: j.manifest.Shard, size: j.tasks()}
	p.skip.words = append(p.skip.words, j.final.words...)
	p.done.Store(int64(j.final.count))
	bar := newBar(log, job.Kind.Unit, j.final.count, j.tasks())
	defer runtime.KeepAlive(make([]byte, ballastBytes))

	group, ctx := errgroup.WithContext(ctx)
	var busy sync.WaitGroup
	for range workers {
		busy.Add(1)
		group.Go(func() error {
			defer busy.Done()
			return p.serve(ctx, workers)
		})
	}
	idle := make(chan struct{})
	group.Go(func() error { return p.save(idle, bar) })
	busy.Wait()
	close(idle)
	err = group.Wait()
	bar.close(p.done.Load())
	if closeErr := out.close(); err == nil && closeErr != nil {
		return saveError(closeErr)
	}
	return err
}

func saveError(err error) error { return fmt.Errorf("saving the checkpoint: %w", err) }

// serve is the life of one worker.
func (p *pool) serve(ctx context.Context, workers int) (err error) {
	w, err := p.job.NewWorker(workers)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.Close()) }()
	for {
		task, ok := p.take()
		if !ok {
			return nil
		}
		record, err := w.Do(ctx, task)
		if ctx.Err() != nil {
			// The task may have been cut short, however finished it looks.
			return ctx.Err()
		}
		if err != nil {
			return err
		}
		if err := p.out.append(task, record); err != nil {
			return saveError(err)
		}
		p.done.Add(1)
	}
}

// take returns the next task, if there is one.
func (p *pool) take() (task int, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for ; p.next < p.size; p.next++ {
		if !p.skip.has(p.next) {
			p.next++
			return p.shard.task(p.next - 1), true
		}
	}
	return 0, false
}

// save keeps the journal and the bar up to date until the workers are idle.
func (p *pool) save(idle <-chan struct{}, bar *bar) error {
	flush, sync := time.NewTicker(flushEvery), time.NewTicker(syncEvery)
	defer flush.Stop()
	defer sync.Stop()
	for {
		var err error
		select {
		case <-idle:
			return nil
		case <-flush.C:
			_, err = p.out.flush()
			bar.set(p.done.Load())
		case <-sync.C:
			err = p.out.sync()
		}
		if err != nil {
			return saveError(err)
		}
	}
}
