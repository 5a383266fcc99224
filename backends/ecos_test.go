//go:build ecos && cgo

package backends_test

import "github.com/sparsecone/sparsecone/backends/ecos"

func init() { backends["ecos"] = ecos.New(ecos.Settings{}) }
