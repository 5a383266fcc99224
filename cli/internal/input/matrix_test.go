package input

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files"
)

func TestRearrangingMatchesIndexing(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		m, n := 1+rng.IntN(5), 1+rng.IntN(5)
		dense := mat.NewDense(m, n, nil)
		dense.Apply(func(int, int, float64) float64 { return float64(rng.IntN(3) * rng.IntN(9)) }, dense)
		rows, columns := []int{rng.IntN(m), rng.IntN(m), rng.IntN(m)}, []int{rng.IntN(n), rng.IntN(n)}
		want := mat.NewDense(len(rows), len(columns), nil)
		want.Apply(func(i, j int, _ float64) float64 { return dense.At(rows[i], columns[j]) }, want)
		var twice mat.Dense
		twice.Stack(dense, dense)

		for _, matrix := range []mat.Matrix{dense, newSparse(m, n, appendEntries(nil, dense, 0))} {
			got := pickColumns(pickRows(&files.Array{Matrix: matrix, Rows: m, Cols: n}, rows), columns).Matrix
			_, wasSparse := matrix.(*sparse.Matrix)
			if _, isSparse := got.(*sparse.Matrix); isSparse != wasSparse || !mat.Equal(got, want) {
				t.Fatalf("rows %v and columns %v of the %T\n%v\nare\n%v", rows, columns, matrix, mat.Formatted(matrix), mat.Formatted(got))
			}
			if !mat.Equal(stack(matrix, dense), &twice) {
				t.Fatalf("the %T\n%v\ndoes not stack", matrix, mat.Formatted(matrix))
			}
		}
	}
}
