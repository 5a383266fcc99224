package jobs

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/gofrs/flock"
)

func newLock(path string) *flock.Flock {
	// NFS grants an exclusive lock only on a file that is open for writing.
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

func journalLock(path string) *flock.Flock { return newLock(path + ".lock") }

// noLocks are the ways in which a file system says that it has no locks.
var noLocks = []error{
	errors.ErrUnsupported, // Lustre without its flock option, among others
	syscall.ENOLCK,        // NFS without its lock daemon
	syscall.Errno(524),    // Linux's inner ENOTSUPP, which some clusters' file systems let out
	syscall.EINVAL,        // a kind of file that cannot be locked
	syscall.Errno(1),      // EPERM from a sandbox, or Windows' ERROR_INVALID_FUNCTION from a share
}

// lockError lets a run go on where the file system has no locks, as on some clusters.
func (c *checkpoint) lockError(l *flock.Flock, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); err == nil || ok && e.Op == "open" {
		return err
	}
	if !slices.ContainsFunc(noLocks, func(e error) bool { return errors.Is(err, e) }) {
		return fmt.Errorf("locking %s: %w", l.Path(), err)
	}
	if !c.lockless {
		fmt.Fprintf(c.log, "warning: the file system of %s has no locks, so take care to run one command on it at a time\n", c.output)
	}
	c.lockless = true
	return nil
}

// take calls one of a lock's methods, and reports whether the run may go on.
func (c *checkpoint) take(l *flock.Flock, try func() (bool, error)) (bool, error) {
	for {
		free, err := try()
		if !errors.Is(err, syscall.EINTR) { // Network file systems pass signals on.
			return free || err != nil, c.lockError(l, err)
		}
	}
}

// hold takes a lock until close, or refuses.
func (c *checkpoint) hold(l *flock.Flock, try func() (bool, error), what string) error {
	free, err := c.take(l, try)
	if err != nil {
		return err
	}
	if !free {
		return refuse("%s is locked: another run is writing it", what)
	}
	c.locks = append(c.locks, l)
	return nil
}

// lockOutput shuts out every other run.
func (c *checkpoint) lockOutput() error {
	l := newLock(filepath.Join(c.dir, outputLock))
	return c.hold(l, l.TryLock, c.output)
}

// lockShard shuts out every other run but those of other shards.
func (c *checkpoint) lockShard(s Shard) error {
	shared, own := newLock(filepath.Join(c.dir, outputLock)), journalLock(c.journalPath(s))
	if err := c.hold(shared, shared.TryRLock, c.output); err != nil {
		return err
	}
	return c.hold(own, own.TryLock, fmt.Sprintf("shard %v of %s", s, c.output))
}

// inUse reports whether a shard is writing the journal.
func inUse(path string) bool {
	l := flock.New(path+".lock", flock.SetFlag(os.O_RDONLY))
	defer l.Close() //nolint:errcheck // It was only tried.
	free, err := l.TryRLock()
	return err == nil && !free
}
