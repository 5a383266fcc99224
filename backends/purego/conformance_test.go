package purego_test

import (
	"testing"

	"github.com/sparsecone/sparsecone/backends/backendtest"
	"github.com/sparsecone/sparsecone/backends/purego"
)

func TestIPMConformance(t *testing.T) { backendtest.Run(t, purego.NewIPM()) }
