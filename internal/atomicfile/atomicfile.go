// Package atomicfile writes a file so that readers, and a crash, find either
// all of the old contents or all of the new.
package atomicfile

import (
	"bufio"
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
//
// A file that cannot be replaced, such as one that is mounted into a container,
// is overwritten once the new contents are complete. If they are complete and
// cannot be put in place either way, they are kept, and the error says where.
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
	if err != nil {
		return describe(path, err)
	}
	temp.discard()
	if isMountPoint(dest.path) {
		err = checkWritable(dest.path)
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

func writeDirect(path string, write func(io.Writer) error) error {
	// A second descriptor would not share the position of the process's own.
	switch path {
	case "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1":
		return writeBuffered(os.Stdout, write)
	case "/dev/stderr", "/dev/fd/2", "/proc/self/fd/2":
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
