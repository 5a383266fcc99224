package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// tempFile is the new contents, on their way to the destination.
type tempFile struct {
	*os.File
	path  string
	link  func(path string) error // puts the file at path, if it is not there yet
	apart bool                    // it is not in the destination's folder
}

// createTemp makes a file in the destination's folder, since a rename is only
// atomic within a file system. If that folder takes no new files, but the
// destination can be overwritten, the system's temporary folder serves.
func (d destination) createTemp() (tempFile, error) {
	if d.old == nil {
		return createIn(filepath.Dir(d.path), 0o666)
	}
	temp, err := createIn(filepath.Dir(d.path), d.old.Mode().Perm())
	if err == nil {
		_ = temp.Chmod(d.old.Mode().Perm()) // Some file systems have no permissions.
	} else if isRefusal(err) && checkWritable(d.path) == nil {
		if apart, failure := createIn(os.TempDir(), 0o600); failure == nil {
			apart.apart = true
			return apart, nil
		}
	}
	return temp, err
}

// createIn, unlike os.CreateTemp, honours the umask.
func createIn(dir string, perm fs.FileMode) (temp tempFile, err error) {
	temp.path = filepath.Join(dir, ".sparsecone-"+rand.Text()+".tmp")
	if temp.File, temp.link = openUnnamed(dir, perm); temp.File == nil {
		temp.File, err = os.OpenFile(temp.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
		temp.link = func(string) error { return nil }
	}
	return temp, cause(err)
}

func (t tempFile) discard() {
	_ = t.Close()
	_ = os.Remove(t.path)
}

// fill leaves the complete contents on the disk, at the file's path.
func (t tempFile) fill(write func(io.Writer) error) error {
	if err := writeBuffered(t.File, write); err != nil {
		return err
	}
	// Windows cannot rename an open file.
	return cause(cmp.Or(t.Sync(), t.link(t.path), t.Close()))
}

func (d destination) replace(write func(io.Writer) error) error {
	temp, err := d.createTemp()
	if err != nil {
		return err
	}
	if err := temp.fill(write); err != nil {
		temp.discard()
		return err
	}
	if err := d.install(temp); err != nil {
		return fmt.Errorf("%w; its new contents are kept in %s", cause(err), temp.path)
	}
	return nil
}

// install moves complete contents to the destination.
func (d destination) install(temp tempFile) error {
	if !temp.apart {
		err := os.Rename(temp.path, d.path)
		if !isRefusal(err) {
			syncFolder(filepath.Dir(d.path))
			return err
		}
	}
	if err := overwrite(d.path, temp.path); err != nil {
		return err
	}
	temp.discard()
	return nil
}

// isRefusal reports whether the system forbids a change to a folder, as against
// failing at it. Only then is it worth risking the old contents.
func isRefusal(err error) bool {
	refusals := []error{
		syscall.EBUSY, syscall.EXDEV, // The file is mounted on its own.
		fs.ErrPermission, syscall.EROFS, errors.ErrUnsupported,
	}
	return slices.ContainsFunc(refusals, func(e error) bool { return errors.Is(err, e) })
}

// overwrite copies the file at source into the one at path.
func overwrite(path, source string) error {
	from, err := os.Open(source)
	if err != nil {
		return err
	}
	defer func() { _ = from.Close() }()
	to, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, from)
	return cmp.Or(err, to.Sync(), to.Close())
}

func checkWritable(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return cause(err)
	}
	return f.Close()
}

// syncFolder makes a rename durable, on the systems that can.
func syncFolder(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		_ = f.Close()
	}
}
