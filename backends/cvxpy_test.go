package backends_test

import (
	"cmp"
	"os"
	"path/filepath"
	"testing"

	"github.com/sparsecone/sparsecone/backends/backendtest"
	"github.com/sparsecone/sparsecone/backends/plugin"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// SPARSECONE_CVXPY_SOLVER puts another of CVXPY's solvers to the same test.
func TestConformanceOfThePythonPlugin(t *testing.T) {
	python := os.Getenv("SPARSECONE_PYTHON")
	if python == "" {
		testkit.Missing(t, "SPARSECONE_PYTHON is not set")
	}
	t.Setenv("PYTHONPATH", filepath.Join(testkit.Root(), "python"))
	host := plugin.New(python, "-m", "sparsecone._plugin", cmp.Or(os.Getenv("SPARSECONE_CVXPY_SOLVER"), "clarabel"))
	defer func() { _ = host.Close() }()
	if err := host.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	backendtest.Run(t, host)
}
