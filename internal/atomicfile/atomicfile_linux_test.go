package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

const longer = "old, and longer than the new"

func oldFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "x")
	must(t, os.WriteFile(path, []byte(longer), 0o600))
	return path
}

// overwrites checks that writing to path changes the file at target, and only once all is written.
func overwrites(t *testing.T, path, target string) {
	t.Helper()
	must(t, Check(path))
	if Write(path, func(w io.Writer) error { return errors.Join(put("half")(w), io.ErrUnexpectedEOF) }) == nil {
		t.Error("no error")
	}
	holds(t, target, longer, 1)
	must(t, Write(path, put("new")))
	holds(t, target, "new", 1)
	holds(t, path, "new", 1)
}

func TestAFileThatCannotBeRenamedOver(t *testing.T) {
	for _, errno := range []unix.Errno{unix.EBUSY, unix.EXDEV, unix.EPERM, unix.EACCES, unix.ENOSYS} {
		t.Run(errno.Error(), func(t *testing.T) {
			path := oldFile(t)
			testkit.FailSyscalls(t, errno, unix.SYS_RENAMEAT, unix.SYS_RENAMEAT2)
			overwrites(t, path, path)
		})
	}
}

// keeps checks that a failed Write leaves the old file, and says where the new one is.
func keeps(t *testing.T, path string) {
	t.Helper()
	err := Write(path, put("new"))
	if err == nil {
		t.Fatal("no error")
	}
	_, kept, _ := strings.Cut(err.Error(), "kept in ")
	holds(t, kept, "new", 2)
	holds(t, path, longer, 2)
}

func TestAFailedRenameLosesNeitherFile(t *testing.T) {
	path := oldFile(t)
	testkit.FailSyscalls(t, unix.EIO, unix.SYS_RENAMEAT, unix.SYS_RENAMEAT2)
	keeps(t, path)
}

// privateMounts gives the test's goroutine mounts that nothing else sees, and
// returns a function that makes one.
func privateMounts(t *testing.T) (bind func(source, target string, flags uintptr)) {
	runtime.LockOSThread() // Never unlocked, so the thread and its mounts end with the test.
	if err := unix.Unshare(unix.CLONE_NEWNS); err != nil {
		t.Skipf("mounting takes a privilege: %v", err)
	}
	must(t, unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""))
	return func(source, target string, flags uintptr) {
		must(t, unix.Mount(source, target, "", unix.MS_BIND, ""))
		t.Cleanup(func() { must(t, unix.Unmount(target, unix.MNT_DETACH)) })
		must(t, unix.Mount("", target, "", unix.MS_BIND|unix.MS_REMOUNT|flags, ""))
	}
}

func TestAMountedFile(t *testing.T) {
	t.Run("in a folder that can be written", func(t *testing.T) {
		bind, outside, inside := privateMounts(t), oldFile(t), oldFile(t)
		bind(outside, inside, 0)
		overwrites(t, inside, outside)
	})
	t.Run("in a read-only folder", func(t *testing.T) {
		bind, outside, inside := privateMounts(t), oldFile(t), oldFile(t)
		bind(filepath.Dir(inside), filepath.Dir(inside), unix.MS_RDONLY)
		if err := Check(inside); !errors.Is(err, unix.EROFS) {
			t.Errorf("before the file is mounted: %v", err)
		}
		bind(outside, inside, 0)
		overwrites(t, inside, outside)
	})
	t.Run("that is read-only", func(t *testing.T) {
		bind, outside, inside := privateMounts(t), oldFile(t), oldFile(t)
		bind(outside, inside, unix.MS_RDONLY)
		if err := Check(inside); !errors.Is(err, unix.EROFS) {
			t.Errorf("the check gave %v", err)
		}
		keeps(t, inside)
	})
}
