package jobs

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestFileSystemWithoutLocks(t *testing.T) {
	for _, errno := range []unix.Errno{unix.ENOLCK, 524, unix.ENOSYS, unix.EOPNOTSUPP, unix.EINVAL, unix.EPERM} {
		t.Run(errno.Error(), func(t *testing.T) {
			testkit.FailSyscalls(t, errno, unix.SYS_FLOCK)
			whole, sharded := newFixture(t, 6), newFixture(t, 6)
			for _, log := range []string{
				whole.run(Settings{}, 6), sharded.run(Settings{Shard: Shard{1, 2}}, 3), sharded.run(Settings{Shard: Shard{2, 2}}, 3),
			} {
				if strings.Count(log, "has no locks") != 1 {
					t.Errorf("want one warning in %q", log)
				}
			}
			if err := sharded.merge(); err != nil {
				t.Fatal(err)
			}
			whole.checkOutput()
			sharded.checkOutput()
		})
	}
}

func TestAFailingLockStopsTheRun(t *testing.T) {
	testkit.FailSyscalls(t, unix.EIO, unix.SYS_FLOCK)
	f := newFixture(t, 1)
	if _, err := Run(t.Context(), f.Job, Settings{}); !errors.Is(err, unix.EIO) || !strings.Contains(err.Error(), outputLock) {
		t.Errorf("got %v, want an error that names the lock", err)
	}
}

func TestAnInterruptedLockIsTriedAgain(t *testing.T) {
	answers := []error{unix.EINTR, unix.EINTR, nil}
	err := new(checkpoint).hold(newLock("unused"), func() (free bool, err error) {
		err, answers = answers[0], answers[1:]
		return false, err
	}, "out")
	if err == nil || !strings.Contains(err.Error(), "another run") {
		t.Errorf("got %v, want the answer that follows the interruptions", err)
	}
}
