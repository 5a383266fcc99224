package goal

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestBestIsTheBestOfAllThatWasOffered(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		const radius = 4
		in := Incumbent{Goal: Goal{Budget: rapid.IntRange(0, 6).Draw(t, "budget")}}
		var want Point
		for range rapid.IntRange(0, 30).Draw(t, "offers") {
			p := Point{X: []float64{}, Count: rapid.IntRange(1, 8).Draw(t, "count"), Residual: float64(rapid.IntRange(0, 12).Draw(t, "residual"))}
			p.Fits = p.Residual <= radius
			in.Offer(p)
			sparser, closer := p.Count < want.Count, p.Residual < want.Residual
			if in.Budget == 0 && p.Fits && (want.X == nil || sparser || p.Count == want.Count && closer) ||
				p.Count <= in.Budget && (want.X == nil || closer || p.Residual == want.Residual && sparser) {
				want = p
			}
		}
		if got := in.Best(); got.Count != want.Count || got.Residual != want.Residual {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}
