package core_test

import (
	"slices"
	"testing"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
)

// A is large enough for threads to share its check, its copy and the passes over it.
func TestThreadsChangeNoBitOfALargeSolve(t *testing.T) {
	const rows, cols = 300, 3600
	a := gaussian(1, rows, cols)
	a.SetCol(1000, make([]float64, rows))
	nonzeros := map[int]float64{0: 1, 127: -2, 128: 3, 2000: -1, cols - 1: 2}
	plain := planted(a, 1e-3, nonzeros)
	weighed := plain
	weighed.Intercept, weighed.Sigma = true, slices.Repeat([]float64{1, 2, 0.5}, rows/3)
	for name, p := range map[string]core.Problem{"plain": plain, "centred and whitened": weighed} {
		one := solve(t, p, core.Options{Method: core.L1, Solver: conic.Settings{Threads: 1}})
		if one.Status != core.Solved || !slices.Equal(one.Support, []int{0, 127, 128, 2000, cols - 1}) {
			t.Fatalf("%s: %s with support %v", name, one.Status, one.Support)
		}
		many := solve(t, p, core.Options{Method: core.L1, Solver: conic.Settings{Threads: 3}})
		if !slices.Equal(many.X, one.X) || many.Intercept != one.Intercept {
			t.Errorf("%s: three threads give another answer than one", name)
		}
	}
}
