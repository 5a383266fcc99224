// Package atomicfile writes a file so that readers, and a crash, find either
// all of the old contents or all of the new.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what write produces, and leaves it
// untouched on any error. It keeps the file's permissions and follows symbolic
// links. A device or a pipe, such as /dev/stdout, is written directly. The
// writer that write receives is buffered.
func Write(path string, write func(io.Writer) error) error {
	dest, err := locate(path)
	switch {
	case err != nil:
	case dest.direct:
		err = writeDirect(path, write)
	default:
		err = dest.replace(write)
	}
	return describe(path, err)
}

// Check reports whether Write could start on path, and changes nothing.
func Check(path string) error {
	dest, err := locate(path)
	if err != nil || dest.direct {
		return describe(path, err)
	}
	temp, err := dest.createTemp()
	if err == nil {
		temp.discard()
	}
	return describe(path, err)
}

func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// destination is what a path leads to.
type destination struct {
	path   string      // without symbolic links
	old    fs.FileInfo // nil for a new file
	direct bool        // a device, a pipe or an open descriptor
}

func locate(path string) (destination, error) {
	if path == "" {
		return destination{}, errors.New("the file name is empty")
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return destination{}, cause(err)
	case old.IsDir():
		return destination{}, errors.New("it is a folder")
	case !old.Mode().IsRegular() || isDescriptor(path):
		return destination{direct: true}, nil
	case old.Mode().Perm()&0o200 == 0:
		return destination{}, errors.New("it is read-only")
	}
	path, err = followLinks(path)
	return destination{path: path, old: old}, err
}

// isDescriptor reports whether path names a file that the process has open.
// The shell may have pointed it at a regular file, which must not be replaced.
func isDescriptor(path string) bool {
	dir := filepath.Dir(path)
	return path == "/dev/stdout" || path == "/dev/stderr" || dir == "/dev/fd" || dir == "/proc/self/fd"
}

// followLinks is filepath.EvalSymlinks for a file that need not exist yet.
// The links have no cycle, or os.Stat would have reported it.
func followLinks(path string) (string, error) {
	for {
		dir, name := filepath.Split(path)
		resolved, err := filepath.EvalSymlinks(dir + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return "", fmt.Errorf("the folder %s does not exist", filepath.Clean(dir))
		} else if err != nil {
			return "", cause(err)
		}
		path = filepath.Join(resolved, name)
		target, _ := os.Readlink(path) // Empty unless path is a link.
		switch {
		case target == "":
			return path, nil
		case filepath.IsAbs(target):
			path = target
		default:
			path = resolved + string(filepath.Separator) + target
		}
	}
}

// tempFile is the new contents, on their way to the destination.
type tempFile struct {
	*os.File
	path string
	link func(path string) error // puts the file at path, if it is not there yet
}

// createTemp makes a file in the destination's folder, since a rename is only
// atomic within a file system. Unlike os.CreateTemp it honours the umask.
func (d destination) createTemp() (temp tempFile, err error) {
	dir, perm := filepath.Dir(d.path), fs.FileMode(0o666)
	if d.old != nil {
		perm = d.old.Mode().Perm()
	}
	temp.path = filepath.Join(dir, ".sparsecone-"+rand.Text()+".tmp")
	if temp.File, temp.link = openUnnamed(dir, perm); temp.File == nil {
		temp.File, err = os.OpenFile(temp.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
		temp.link = func(string) error { return nil }
	}
	return temp, cause(err)
}

// discard does nothing to a file that has been renamed.
func (t tempFile) discard() {
	_ = t.Close()
	_ = os.Remove(t.path)
}

func (d destination) replace(write func(io.Writer) error) error {
	temp, err := d.createTemp()
	if err != nil {
		return err
	}
	defer temp.discard()
	if d.old != nil {
		_ = temp.Chmod(d.old.Mode().Perm()) // Some file systems have no permissions.
	}
	if err := writeBuffered(temp.File, write); err != nil {
		return err
	}
	// Windows cannot rename an open file.
	if err := cmp.Or(temp.Sync(), temp.link(temp.path), temp.Close()); err != nil {
		return cause(err)
	}
	if err := os.Rename(temp.path, d.path); err != nil {
		return cause(err)
	}
	syncFolder(filepath.Dir(d.path))
	return nil
}

// syncFolder makes a rename durable, on the systems that can.
func syncFolder(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		_ = f.Close()
	}
}

func writeDirect(path string, write func(io.Writer) error) error {
	// A second descriptor would not share the position of the process's own.
	switch path {
	case "/dev/stdout":
		return writeBuffered(os.Stdout, write)
	case "/dev/stderr":
		return writeBuffered(os.Stderr, write)
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return cause(err)
	}
	return errors.Join(writeBuffered(f, write), f.Close())
}

func writeBuffered(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	writeErr := write(w)
	if err := w.Flush(); err != nil {
		return cause(err)
	}
	return writeErr
}

// cause drops the temporary file's name from an error of the file system.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
