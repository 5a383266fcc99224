//go:build scs && cgo

// Command sparsecone-scs is the plugin that gives sparsecone its scs backend.
// SPARSECONE_SCS_SETTINGS may hold scs.Settings as JSON.
package main

import (
	"github.com/sparsecone/sparsecone/backends/scs"
	"github.com/sparsecone/sparsecone/cli/internal/pluginmain"
)

func main() { pluginmain.Run("SPARSECONE_SCS_SETTINGS", scs.New) }
