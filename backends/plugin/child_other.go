//go:build unix && !linux

package plugin

import "syscall"

// dieWithParent has no way to here: the plugin must watch its standard input.
func dieWithParent(*syscall.SysProcAttr) {}
