// Package testkit holds what the tests of several packages share.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// SharedData returns a path under ../shared/data, the public data sets that
// are kept beside the checkout.
func SharedData(t testing.TB, elem ...string) string {
	t.Helper()
	dir := filepath.Join(Root(), "..", "shared", "data")
	if _, err := os.Stat(dir); err != nil {
		Missing(t, "the data sets in ../shared/data are absent")
	}
	return filepath.Join(append([]string{dir}, elem...)...)
}

// Long reports whether the slow tests are wanted at full size, as by make test-long.
func Long() bool { return os.Getenv("SPARSECONE_LONG") != "" }

// Missing skips a test that lacks something, or fails it when CI=true.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(what)
	}
	t.Skip(what)
}
