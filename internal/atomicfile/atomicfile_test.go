package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func put(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// holds checks a file's contents, and the number of files in its folder.
func holds(t *testing.T, path, want string, files int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != want || len(entries) != files {
		t.Errorf("%s holds %.20q among %v; want %q among %d", path, got, entries, want, files)
	}
}

func TestAFailureKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	must(t, Write(path, put("old")))
	failure := errors.New("failure")
	err := Write(path, func(w io.Writer) error { return errors.Join(put(strings.Repeat("new", 1<<16))(w), failure) })
	if !errors.Is(err, failure) {
		t.Errorf("error %v", err)
	}
	must(t, Check(path))
	holds(t, path, "old", 1)
	must(t, Write(path, put("new")))
	holds(t, path, "new", 1)
}

func TestRefusals(t *testing.T) {
	dir := t.TempDir()
	locked := filepath.Join(dir, "locked")
	must(t, os.WriteFile(locked, []byte("old"), 0o444))
	for path, want := range map[string]string{"": "empty", dir: "folder", filepath.Join(dir, "no", "x"): "does not exist", locked: "read-only"} {
		for _, err := range []error{Check(path), Write(path, put("new"))} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: error %v, want %q", path, err, want)
			}
		}
	}
	holds(t, locked, "old", 1)
}
