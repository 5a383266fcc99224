package atomicfile

import (
	"io/fs"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// openUnnamed returns a file in dir that has no name until link gives it one,
// so that a killed process leaves nothing behind. The file is nil where the
// file system cannot do that.
func openUnnamed(dir string, perm fs.FileMode) (f *os.File, link func(name string) error) {
	f, err := os.OpenFile(dir, os.O_WRONLY|unix.O_TMPFILE, perm)
	if err != nil {
		return nil, nil
	}
	descriptor := "/proc/self/fd/" + strconv.Itoa(int(f.Fd()))
	if _, err := os.Stat(descriptor); err != nil {
		_ = f.Close()
		return nil, nil
	}
	return f, func(name string) error {
		return unix.Linkat(unix.AT_FDCWD, descriptor, unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
	}
}

// isMountPoint reports whether a file is mounted on its own, and so cannot be renamed over.
func isMountPoint(path string) bool {
	var info unix.Statx_t
	return unix.Statx(unix.AT_FDCWD, path, 0, 0, &info) == nil && info.Attributes&unix.STATX_ATTR_MOUNT_ROOT != 0
}
