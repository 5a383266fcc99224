// Package arrays reads the shared data for tests. It is apart from testkit, which the readers' own tests import.
package arrays

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// Shared opens a file until the test ends, and returns readers of its arrays. They give nil for one that is absent.
func Shared(t testing.TB, path ...string) (matrix func(name string) mat.Matrix, vector func(name string) []float64) {
	t.Helper()
	file, err := files.Open(testkit.SharedData(t, path...), files.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	matrix = func(name string) mat.Matrix {
		if !file.Has(name) {
			return nil
		}
		array, err := file.Get(name)
		if err != nil {
			t.Fatal(err)
		}
		return array.Matrix
	}
	return matrix, func(name string) []float64 {
		if m := matrix(name); m != nil {
			return mat.DenseCopyOf(m).RawMatrix().Data
		}
		return nil
	}
}
