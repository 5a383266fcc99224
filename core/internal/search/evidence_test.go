package search

import (
	"math/rand/v2"
	"testing"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

func TestSpansAnotherSeesIdentitiesButNotCopies(t *testing.T) {
	for name, c := range map[string]struct {
		last map[int]float64 // the last column, as a combination of others
		want bool
	}{
		"a sum of two":          {map[int]float64{0: 1, 2: -0.5}, true},
		"a sum of three":        {map[int]float64{0: 1, 1: 1, 2: 1}, true},
		"a copy":                {map[int]float64{1: -2}, false},
		"zero":                  {nil, false},
		"a sum with an outside": {map[int]float64{0: 1, 2: 1, 7: 1e-3}, false},
	} {
		r := rand.New(rand.NewPCG(1, 0))
		a := gaussianMatrix(r, 30, 12)
		clear(a.Col(11))
		for j, share := range c.last {
			linalg.Axpy(share, a.Col(j), a.Col(11))
		}
		set, _ := newSet(a, linalg.Gaussians(r, 30), 0)
		if got := (&search{t: set}).spansAnother([]int{0, 1, 2}); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
