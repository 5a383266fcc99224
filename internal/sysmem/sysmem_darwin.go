package sysmem

import "golang.org/x/sys/unix"

// systemAvailable returns the installed memory. macOS compresses and swaps on
// demand, so its count of free pages says little about what a process can get.
func systemAvailable() uint64 {
	installed, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return 0
	}
	return installed
}
