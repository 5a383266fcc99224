package jobs

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/sparsecone/sparsecone/internal/atomicfile"
)

const (
	journalSuffix = ".shard"
	// finishedMark exists once the output has been made from the journals. They
	// are then no loss, and other work may replace them.
	finishedMark = "finished"
	// outputLock is held by whoever may write the output, and shared by shards.
	outputLock = "output.lock"
	// setupLock is held for the moment in which journals are made and removed.
	setupLock = "setup.lock"
)

// checkpoint is the folder that holds the journals and locks of an output.
type checkpoint struct {
	output, dir string
	log         io.Writer
	locks       []*flock.Flock
	lockless    bool
}

func checkpointDir(output string, folder bool) string {
	if folder {
		return filepath.Join(output, "checkpoint")
	}
	return output + ".checkpoint"
}

func openCheckpoint(kind Kind, output string, log io.Writer) (*checkpoint, error) {
	c := &checkpoint{output: output, dir: checkpointDir(output, kind.Folder), log: log}
	if err := os.MkdirAll(c.dir, 0o777); err != nil {
		return nil, fmt.Errorf("making the checkpoint of %s: %w", output, err)
	}
	return c, nil
}

// close releases the locks. Their files stay: to remove one would let two later
// runs lock different files of one name.
func (c *checkpoint) close() {
	for _, l := range c.locks {
		_ = l.Close()
	}
	c.locks = nil
}

func (c *checkpoint) journalPath(s Shard) string {
	return filepath.Join(c.dir, fmt.Sprintf("%d-of-%d%s", s.Index, s.Count, journalSuffix))
}

func journalsIn(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if strings.HasSuffix(e.Name(), journalSuffix) && !strings.HasPrefix(e.Name(), ".") {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
	}
	return paths, err
}

// open returns the scanned journal of m's shard, which may be new.
func (c *checkpoint) open(m *manifest, restart bool) (*journal, error) {
	setup := newLock(filepath.Join(c.dir, setupLock))
	if _, err := c.take(setup, func() (bool, error) { return true, setup.Lock() }); err != nil {
		return nil, err
	}
	path := c.journalPath(m.Shard)
	err := c.makeWay(m, restart, func(p string) bool { return p == path })
	if err == nil {
		err = create(path, m)
	}
	if err := errors.Join(err, c.lockError(setup, setup.Close())); err != nil {
		return nil, err
	}
	j, err := readJournal(path)
	if err != nil {
		return nil, err
	}
	return j, j.scan()
}

// create begins a journal, unless there is one.
func create(path string, m *manifest) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	header, err := m.header()
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(header)
		return err
	})
}

// makeWay leaves only journals of m's work in the folder, or refuses. Journals
// of other work go if they are empty, if that work is finished, or on a restart,
// which also removes those that the caller owns.
func (c *checkpoint) makeWay(m *manifest, restart bool, owned func(path string) bool) error {
	paths, err := journalsIn(c.dir)
	if err != nil {
		return err
	}
	var stale, reasons []string
	for _, path := range paths {
		changes, empty, err := changesSince(path, m)
		if err != nil {
			return err
		}
		if len(changes) > 0 && !owned(path) && inUse(path) {
			return refuse("%s is locked: another run is writing it, and %s", c.output, list(changes, "; "))
		}
		if len(changes) > 0 || restart && owned(path) {
			stale = append(stale, path)
		}
		if len(changes) > 0 && !empty {
			reasons = changes
		}
	}
	if len(stale) == 0 {
		return nil
	}
	mark := filepath.Join(c.dir, finishedMark)
	if !restart && len(reasons) > 0 {
		if _, err := os.Stat(mark); err != nil {
			return refuse("cannot resume %s:\n  %s\nRun the earlier command, choose another output, or add --restart to discard the unfinished work.",
				c.output, list(reasons, "\n  "))
		}
		fmt.Fprintf(c.log, "%s is from a finished run, and will be replaced: %s\n", c.output, list(reasons, "; "))
	}
	for _, path := range append(stale, mark) {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// changesSince lists the reasons why a journal is not of m's work, and says
// whether it has no records.
func changesSince(path string, m *manifest) (changes []string, empty bool, err error) {
	j, err := readJournal(path)
	if refusal, ok := errors.AsType[*Refusal](err); ok {
		return []string{refusal.Reason}, false, nil
	}
	if err != nil {
		return nil, false, err
	}
	return m.changesFrom(j.manifest), j.size == j.start, nil
}

// markFinished says that the output holds all that the journals do.
func (c *checkpoint) markFinished() error {
	return os.WriteFile(filepath.Join(c.dir, finishedMark), nil, 0o666)
}

// markUnfinished comes before any new record.
func (c *checkpoint) markUnfinished() error {
	if err := os.Remove(filepath.Join(c.dir, finishedMark)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
