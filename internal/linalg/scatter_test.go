package linalg

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestScatterActsLinkByLink(t *testing.T) {
	t.Run("diagonals", func(t *testing.T) { checkScatter(t, Link{1, 1}) })
	t.Run("all runs", func(t *testing.T) { checkScatter(t, Link{1, 1}, Link{0, 1}, Link{1, 0}, Link{0, 0}) })
}

// checkScatter draws runs with the given steps. Small whole numbers round nothing, so every order of summing must agree exactly.
func checkScatter(t *testing.T, steps ...Link) {
	t.Helper()
	testkit.Property(t, func(t *rapid.T) {
		const size = 90
		var links []Link
		for range rapid.IntRange(0, 5).Draw(t, "runs") {
			row, col := rapid.Int32Range(0, 40).Draw(t, "row"), rapid.Int32Range(0, 40).Draw(t, "col")
			step := rapid.SampledFrom(steps).Draw(t, "step")
			for k := range rapid.Int32Range(1, 50).Draw(t, "length") {
				links = append(links, Link{row + k*step.Row, col + k*step.Col})
			}
		}
		draw := func(n int) []float64 {
			return rapid.SliceOfN(rapid.SampledFrom([]float64{-1, 0, 1}), n, n).Draw(t, "numbers")
		}
		values, start, inPlace := draw(len(links)), draw(size), rapid.Bool().Draw(t, "in place")
		source := func(y []float64) []float64 {
			if inPlace {
				return y
			}
			return start
		}
		forward, back := slices.Clone(start), slices.Clone(start)
		for k, l := range links {
			forward[l.Row] -= values[k] * source(forward)[l.Col]
		}
		for k, l := range slices.Backward(links) {
			back[l.Col] -= values[k] * source(back)[l.Row]
		}
		s := NewScatter(links, inPlace)
		eachKernelSet(func() {
			y, z := slices.Clone(start), slices.Clone(start)
			s.MulSub(values, source(y), y)
			s.MulTransSub(values, source(z), z)
			if !slices.Equal(y, forward) || !slices.Equal(z, back) {
				t.Fatalf("%s: got %v and %v, want %v and %v", Kernels(), y, z, forward, back)
			}
		})
	})
}
