package atoms

import (
	"slices"
	"testing"
)

func TestCountAndSizes(t *testing.T) {
	x, unit := []float64{3, 0, -2, 0, 1}, []float64{1, 1, 2, 1, 1}
	for name, c := range map[string]struct {
		Atoms
		count int
		sizes []float64
	}{
		"entries":    {Atoms{}, 3, []float64{3, 0, 4, 0, 1}},
		"kept entry": {Atoms{Kept: []bool{true, true, false, false, false}}, 2, []float64{3, 0, 4, 0, 1}},
		"groups":     {Atoms{Group: []int{0, 1, 0, 2, 2}}, 2, []float64{5, 0, 5, 1, 1}},
		"kept group": {Atoms{Group: []int{0, 1, 0, 2, 2}, Kept: []bool{true, false, false}}, 1, []float64{5, 0, 5, 1, 1}},
	} {
		if count, sizes := c.Count(x), c.Sizes(x, unit); count != c.count || !slices.Equal(sizes, c.sizes) {
			t.Errorf("%s: count %d and sizes %v, want %d and %v", name, count, sizes, c.count, c.sizes)
		}
	}
}
