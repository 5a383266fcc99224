//go:build unix

package plugin

import (
	"os"
	"syscall"
)

// detached puts the plugin in a process group of its own. A terminal's Ctrl-C
// then reaches the host alone, and a script's children die with the script.
func detached() *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(attributes)
	return attributes
}

func killGroup(p *os.Process) error { return syscall.Kill(-p.Pid, syscall.SIGKILL) }
