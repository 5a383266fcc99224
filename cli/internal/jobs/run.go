package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Settings say how to run a job. The records do not depend on them.
type Settings struct {
	// Workers is one for each core by default.
	Workers int
	// Shard, if not zero, is the part to do. The output is then left to Merge.
	Shard Shard
	// Restart discards the checkpoint.
	Restart bool
	// Log, if not nil, takes notes and warnings, and a progress bar if it is a terminal.
	Log io.Writer
}

// Run does the tasks that the checkpoint lacks, and then writes the output.
func Run(ctx context.Context, job *Job, s Settings) (Report, error) {
	if s.Log == nil {
		s.Log = io.Discard
	}
	sharded := s.Shard != Shard{}
	c, m, err := job.begin(cmp.Or(s.Shard, whole), s.Log)
	if err != nil {
		return nil, err
	}
	defer c.close()
	if sharded {
		err = c.lockShard(s.Shard)
	} else {
		err = c.lockOutput()
	}
	if err != nil {
		return nil, err
	}
	j, err := c.open(m, s.Restart)
	if err != nil {
		return nil, err
	}
	announce(s.Log, job.Kind, j, m)
	if j.final.count < j.tasks() {
		if err := c.markUnfinished(); err != nil {
			return nil, err
		}
		workers := min(cmp.Or(s.Workers, runtime.GOMAXPROCS(0)), j.tasks()-j.final.count)
		if err := work(ctx, job, j, workers, s.Log); err != nil {
			return nil, c.stopped(j, err)
		}
	}
	results := newResults(job.Output, j)
	results.Inputs = m.Inputs
	if !sharded {
		return c.finish(ctx, job.Kind, results)
	}
	fmt.Fprintf(s.Log, "shard %v is in %s; when all are done, run: sparsecone merge -o %s\n", s.Shard, j.path, job.Output)
	if job.Kind.Summarise == nil {
		return func(io.Writer, bool) error { return nil }, nil
	}
	return job.Kind.Summarise(ctx, results)
}

func (job *Job) begin(shard Shard, log io.Writer) (*checkpoint, *manifest, error) {
	if err := checkOutput(job.Kind, job.Output, job.Inputs); err != nil {
		return nil, nil, err
	}
	m, err := newManifest(job, shard)
	if err != nil {
		return nil, nil, err
	}
	c, err := openCheckpoint(job.Kind, job.Output, log)
	return c, m, err
}

// announce says what is taken over from an earlier run.
func announce(log io.Writer, kind Kind, j *journal, m *manifest) {
	if j.end < j.size {
		fmt.Fprintf(log, "the last %s of %s are incomplete or damaged, and their work will be done again\n", sysmem.Format(float64(j.size-j.end)), j.path)
	}
	switch done, all := j.final.count, j.tasks(); done {
	case 0:
	case all:
		fmt.Fprintf(log, "all %d %s are done already; --restart does them again\n", all, kind.Unit)
		return
	default:
		fmt.Fprintf(log, "resuming: %d of %d %s are done\n", done, all, kind.Unit)
	}
	if j.recorded.count > 0 {
		warnOfMixing(log, j.manifest, m)
	}
}

// warnOfMixing says so if two parts of one job may not round alike.
func warnOfMixing(log io.Writer, a, b *manifest) bool {
	if a.Build != b.Build {
		fmt.Fprintf(log, "warning: the work is split between sparsecone %s and %s, whose answers may differ; "+
			"--restart gives those of one\n", a.Build, b.Build)
	}
	if a.Kernels != b.Kernels {
		fmt.Fprintf(log, "warning: the work is split between CPUs with %s and %s kernels, which round differently; "+
			"to get the bits of one run, set SPARSECONE_KERNELS to the lesser everywhere, and --restart\n", a.Kernels, b.Kernels)
	}
	return a.Kernels != b.Kernels || a.Build != b.Build
}

// stopped explains an error that ended the work.
func (c *checkpoint) stopped(j *journal, err error) error {
	if j.recorded.count == 0 && !errors.Is(err, context.Canceled) {
		return err
	}
	return &Stopped{Cause: err, dir: c.dir}
}

// Stopped is the error of a job that ended early with work in its checkpoint.
type Stopped struct {
	Cause error
	dir   string
}

func (e *Stopped) Unwrap() error { return e.Cause }

func (e *Stopped) Error() string {
	return fmt.Sprintf("%v\nThe work so far is in %s, and the same command resumes it", e.Cause, e.dir)
}

// finish writes the output.
func (c *checkpoint) finish(ctx context.Context, kind Kind, r *Results) (Report, error) {
	report, err := kind.Write(ctx, r)
	if err != nil {
		return nil, fmt.Errorf("%w\nNo work is lost, and the same command writes the output", err)
	}
	return report, c.markFinished()
}
