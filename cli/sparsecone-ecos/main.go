//go:build ecos && cgo

// Command sparsecone-ecos is the plugin that gives sparsecone its ecos backend.
// SPARSECONE_ECOS_SETTINGS may hold ecos.Settings as JSON.
package main

import (
	"github.com/sparsecone/sparsecone/backends/ecos"
	"github.com/sparsecone/sparsecone/cli/internal/pluginmain"
)

func main() { pluginmain.Run("SPARSECONE_ECOS_SETTINGS", ecos.New) }
