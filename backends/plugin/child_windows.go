package plugin

import (
	"os"
	"syscall"
)

// detached keeps a console's Ctrl-C from the plugin.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func killGroup(p *os.Process) error { return p.Kill() }
