//go:build scs && cgo

package backends_test

import "github.com/sparsecone/sparsecone/backends/scs"

func init() { backends["scs"] = scs.New(scs.Settings{}) }
