package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// RunPython runs a script in dir, with the Python that SPARSECONE_PYTHON names.
func RunPython(t testing.TB, dir, script string, args ...string) {
	t.Helper()
	const lacking = "SPARSECONE_PYTHON does not name a Python with the packages of scripts/requirements.txt"
	python := os.Getenv("SPARSECONE_PYTHON")
	if python == "" {
		Missing(t, lacking)
	}
	script, err := filepath.Abs(script)
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), python, append([]string{script}, args...)...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); bytes.Contains(out, []byte("ModuleNotFoundError")) {
		Missing(t, lacking)
	} else if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
