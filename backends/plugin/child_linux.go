package plugin

import "syscall"

// dieWithParent covers the plugins that do not watch their standard input.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
