// Package jobs runs numbered tasks on all cores and keeps their records in a
// checkpoint, so that the work can be killed and resumed, or split into shards
// and merged.
//
// A command describes its work as a Job, adds Flags to its own, and calls
// Execute. Its Kind turns the records into the output, either at the end of the
// run or in the merge command, so it may use nothing but the Results.
package jobs

import (
	"context"
	"fmt"
	"io"
)

// Job is a piece of work made of the tasks 0, 1, …, Tasks−1.
type Job struct {
	Kind Kind
	// Output is the file or folder that the job writes.
	Output string
	Tasks  int
	// Inputs and Options are all that the records depend on. Options encodes as
	// a JSON object, whose keys name the options in messages.
	Inputs  []Input
	Options any
	// NewWorker is called once for each goroutine, with the number of them. If
	// that is more than one, a worker should keep to one core.
	NewWorker func(workers int) (Worker, error)
}

// Kind is a family of jobs, such as those of one command.
type Kind struct {
	// Name is stored in the checkpoint, and Unit names tasks, in the plural.
	Name, Unit string
	// Folder says that the output is a folder, which then holds the checkpoint too.
	Folder bool
	// Files, if not nil, lists the files that Write makes, so that none is an input.
	Files func(output string) []string
	// Extension, if not empty, is the one that the output must have.
	Extension string
	// Write makes the output from the records of all tasks. It must replace files
	// atomically, and may be called again with the same records.
	Write func(ctx context.Context, r *Results) (Report, error)
	// Summarise, if not nil, reports on the records of one shard.
	Summarise func(ctx context.Context, r *Results) (Report, error)
}

// Report prints a summary. Its error decides the command's exit status.
type Report func(stdout io.Writer, asJSON bool) error

// Worker does tasks, one at a time.
type Worker interface {
	// Do does a task. A task that goes wrong says so in its record; an error
	// stops the whole job. Whatever Do returns after ctx has ended is discarded.
	Do(ctx context.Context, task int) (Record, error)
	Close() error
}

// Record is the outcome of a task.
type Record struct {
	// Data may be overwritten by the worker's next task.
	Data []byte
	// Retry marks a failure that need not happen again, such as a crash. The
	// record stands, but the next run of the same job does the task anew.
	Retry bool
}

// Refusal is an error that the user must put right: the command would mix
// different work, overwrite an input, or run twice at once.
type Refusal struct{ Reason string }

func (e *Refusal) Error() string { return e.Reason }

func refuse(format string, args ...any) error { return &Refusal{fmt.Sprintf(format, args...)} }
