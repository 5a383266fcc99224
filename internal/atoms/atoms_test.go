package atoms

import (
	"math"
	"slices"
	"testing"
)

func TestCountAndNorms(t *testing.T) {
	x, unit := []float64{3, 0, -2, 0, 1}, []float64{1, 1, 2, 1, 1}
	for name, c := range map[string]struct {
		Atoms
		count int
		sum   float64
		sizes []float64
	}{
		"entries":       {Atoms{}, 3, 8, []float64{3, 0, 4, 0, 1}},
		"groups of one": {New(5, 1, []int{9, 3, 5, -1, 0}, nil), 3, 8, []float64{3, 0, 4, 0, 1}},
		"kept entry":    {New(5, 1, []int{0, 1, 2, 3, 4}, []int{0, 1}), 2, 8, []float64{0, 0, 4, 0, 1}},
		"groups":        {New(5, 1, []int{7, 1, 7, 2, 2}, nil), 2, 6, []float64{5, 0, 5, 1, 1}},
		"kept group":    {New(5, 1, []int{7, 1, 7, 2, 2}, []int{2}), 1, 6, []float64{0, 0, 0, 1, 1}},
	} {
		count, sum, sizes := c.Count(x), c.Sum(unit, x), c.Spread(c.OfCounted(c.Norms(x, unit)), len(x))
		if count != c.count || sum != c.sum || !slices.Equal(sizes, c.sizes) {
			t.Errorf("%s: count %d, sum %g and sizes %v, want %d, %g and %v", name, count, sum, sizes, c.count, c.sum, c.sizes)
		}
	}
}

func TestComplexNormsAtEveryScale(t *testing.T) {
	for _, s := range []float64{1, 0x1p-700, 0x1p700} {
		x, unit := []float64{6, 0, 3 * s, 0, -8, 0, 2 * s, -s}, []float64{1, 1, 1, 1, 1, 1, 2, 1}
		if got, want := New(4, 2, nil, nil).Norms(x, unit), []float64{10, 0, 5 * s, s}; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if got := New(1, 2, nil, nil).Norms([]float64{0, 0}, []float64{math.Inf(1), 1}); got[0] != 0 {
		t.Errorf("0 in an infinite unit has the norm %g", got[0])
	}
}
