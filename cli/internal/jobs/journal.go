package jobs

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
)

// window is the number of tasks that are put in order at a time. It bounds the
// memory that reading takes.
const window = 1 << 15

// journal is the file of one shard's records, in the order in which they were
// finished. Of two records of a task, the later counts.
type journal struct {
	path     string
	manifest *manifest
	// The records lie between start and end. Anything from there to size is damaged.
	start, end, size int64

	// The rest is set by scan. The bits are those of the shard's tasks.
	recorded, final bits
	// spans gives, for each window of tasks, the bytes that hold its records.
	spans map[int]span
}

type span struct{ start, end int64 }

// header returns the beginning of a journal.
func (m *manifest) header() ([]byte, error) {
	data, err := json.Marshal(m)
	return appendFrame(fmt.Appendf(nil, "%s%d\n", signature, version), 0, Record{Data: data}), err
}

// readJournal reads a journal as far as its manifest.
func readJournal(path string) (*journal, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	first := make([]byte, len(signature)+10)
	n, err := f.ReadAt(first, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	line, _, isLine := bytes.Cut(first[:n], []byte("\n"))
	stored, signed := bytes.CutPrefix(line, []byte(signature))
	if !isLine || !signed {
		return nil, refuse("%s is not a sparsecone checkpoint", path)
	}
	if string(stored) != strconv.Itoa(version) {
		return nil, refuse("%s is a checkpoint of version %q, and this sparsecone reads version %d", path, stored, version)
	}
	frames := newFrameReader(f, int64(len(line)+1), info.Size())
	m := new(manifest)
	_, record, err := frames.next()
	if err != nil || json.Unmarshal(record.Data, m) != nil || !m.Shard.valid() || m.Tasks < 0 {
		return nil, refuse("the header of %s is damaged", path)
	}
	return &journal{path: path, manifest: m, start: frames.offset, end: frames.offset, size: info.Size()}, nil
}

// scan reads the records up to the first damaged one, and notes their tasks.
func (j *journal) scan() error {
	f, err := os.Open(j.path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	j.spans = map[int]span{}
	frames := newFrameReader(f, j.start, j.size)
	for {
		task, record, err := frames.next()
		switch {
		case errors.Is(err, io.EOF), errors.Is(err, errTorn):
			return nil
		case err != nil:
			return fmt.Errorf("reading %s: %w", j.path, err)
		case task < 0 || task >= j.manifest.Tasks || !j.manifest.Shard.owns(task):
			return refuse("%s holds a record that is not of its shard", j.path)
		}
		j.add(task, record.Retry, frames.offset-j.end)
	}
}

// add notes a frame of the given length at the end of the journal.
func (j *journal) add(task int, retry bool, length int64) {
	k := task / j.manifest.Shard.Count
	j.recorded.set(k)
	if !retry {
		j.final.set(k)
	}
	s, ok := j.spans[task/window]
	if !ok {
		s.start = j.end
	}
	j.end += length
	j.spans[task/window] = span{s.start, j.end}
}

// tasks returns the number of tasks in the journal's shard.
func (j *journal) tasks() int { return j.manifest.Shard.size(j.manifest.Tasks) }

// bits is a set of small integers.
type bits struct {
	words []uint64
	count int
}

func (b *bits) has(k int) bool { return k/64 < len(b.words) && b.words[k/64]&(1<<(k%64)) != 0 }

func (b *bits) set(k int) {
	if b.has(k) {
		return
	}
	for len(b.words) <= k/64 {
		b.words = append(b.words, 0)
	}
	b.words[k/64] |= 1 << (k % 64)
	b.count++
}
