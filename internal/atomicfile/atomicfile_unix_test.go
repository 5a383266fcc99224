//go:build unix

package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestLinksAndPermissionsSurvive(t *testing.T) {
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "target")
	must(t, os.Symlink("target", link))
	must(t, Write(link, put("first"))) // The link dangles so far.
	must(t, os.Chmod(target, 0o662))
	must(t, Write(link, put("second")))
	holds(t, target, "second", 2)
	if info, err := os.Stat(target); err != nil || info.Mode() != 0o662 {
		t.Errorf("mode %v, %v", info.Mode(), err)
	}
}

func TestAPipeIsWrittenDirectly(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, unix.Mkfifo(path, 0o600))
	r, err := os.OpenFile(path, os.O_RDONLY|unix.O_NONBLOCK, 0)
	must(t, err)
	must(t, Write(path, put("through")))
	if got, err := io.ReadAll(r); string(got) != "through" {
		t.Errorf("read %q, %v", got, err)
	}
	must(t, r.Close())
}

func TestNothingIsVisibleWhileWriting(t *testing.T) {
	dir := t.TempDir()
	probe, _ := openUnnamed(dir, 0o600)
	if probe == nil {
		t.Skip("this file system has no files without a name")
	}
	must(t, probe.Close())
	must(t, Write(filepath.Join(dir, "x"), func(io.Writer) error {
		entries, err := os.ReadDir(dir)
		if len(entries) > 0 {
			t.Errorf("a kill would leave %v", entries)
		}
		return err
	}))
}
