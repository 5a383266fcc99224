//go:build !linux

package atomicfile

import (
	"io/fs"
	"os"
)

// openUnnamed returns nil, since only Linux has files without a name.
func openUnnamed(string, fs.FileMode) (f *os.File, link func(name string) error) { return nil, nil }

// isMountPoint returns false, since only Linux tells.
func isMountPoint(string) bool { return false }
