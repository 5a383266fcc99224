package jobs

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
)

// Results gives the records of a whole job, or of one shard.
type Results struct {
	// Output is the file or folder to write.
	Output string
	// Tasks counts the tasks of the whole job.
	Tasks int
	// Inputs are the job's, with absolute paths.
	Inputs []Input

	journals []*journal
}

func newResults(output string, journals ...*journal) *Results {
	m := journals[0].manifest
	return &Results{Output: output, Tasks: m.Tasks, Inputs: m.Inputs, journals: journals}
}

// Options decodes the job's options into v.
func (r *Results) Options(v any) error {
	data, err := json.Marshal(r.journals[0].manifest.Options)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, v)
}

// place is where a record lies. The zero value is nowhere.
type place struct {
	frames *frameReader
	offset int64
}

// Each calls visit with the record of each task, in the order of the tasks. The
// data lasts until visit returns. Each may be called more than once.
func (r *Results) Each(ctx context.Context, visit func(task int, data []byte) error) error {
	readers := make([]*frameReader, len(r.journals))
	for i, j := range r.journals {
		f, err := os.Open(j.path)
		if err != nil {
			return err
		}
		defer f.Close() //nolint:errcheck // It is only read.
		readers[i] = newFrameReader(f, j.start, j.end)
	}
	places := make([]place, min(window, r.Tasks))
	for first := 0; first < r.Tasks; first += window {
		clear(places)
		for i, j := range r.journals {
			if err := locate(readers[i], j.spans[first/window], first, places); err != nil {
				return fmt.Errorf("reading %s: %w", j.path, err)
			}
		}
		for k, p := range places {
			if p.frames == nil {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			p.frames.seek(p.offset)
			_, record, err := p.frames.next()
			if err != nil {
				return fmt.Errorf("reading the checkpoint: %w", err)
			}
			if err := visit(first+k, record.Data); err != nil {
				return err
			}
		}
	}
	return nil
}

// locate finds, within a span, the last record of each task from first on.
func locate(frames *frameReader, s span, first int, places []place) error {
	if s.end == 0 {
		return nil
	}
	for frames.seek(s.start); frames.offset < s.end; {
		offset := frames.offset
		task, _, err := frames.next()
		if err != nil {
			return shortened(err)
		}
		if k := task - first; 0 <= k && k < len(places) {
			places[k] = place{frames, offset}
		}
	}
	return nil
}
