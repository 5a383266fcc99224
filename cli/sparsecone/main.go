// Sparsecone finds the sparsest x with ‖y − Ax‖₂ ≤ eps and Bx ≤ b.
//
// Run "sparsecone help" for its commands; docs/cli.md is the reference.
package main

import (
	"os"

	"github.com/sparsecone/sparsecone/cli/internal/app"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

func main() {
	sysmem.KeepWithinLimits()
	sysmem.CollectSeldomWhileSmall()
	os.Exit(app.Run(app.Interruptible(), os.Args[1:], os.Stdout, os.Stderr))
}
