//go:build ecos && cgo

package ecos

import (
	"testing"

	"github.com/sparsecone/sparsecone/backends/backendtest"
)

func TestConformance(t *testing.T) { backendtest.Run(t, New(Settings{})) }
