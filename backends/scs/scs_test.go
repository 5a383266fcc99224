//go:build scs && cgo

package scs

import (
	"testing"

	"github.com/sparsecone/sparsecone/backends/backendtest"
)

func TestConformance(t *testing.T) { backendtest.Run(t, New(Settings{})) }
