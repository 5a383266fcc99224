package goal

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestBestIsTheBestOfAllThatWasOffered(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		const radius = 4
		budget, in := rapid.IntRange(0, 6).Draw(t, "budget"), Incumbent{}
		if budget > 0 {
			in.Budget = AtMost(budget)
		}
		var want Point
		for range rapid.IntRange(0, 30).Draw(t, "offers") {
			p := Point{X: []float64{}, Count: rapid.IntRange(1, 8).Draw(t, "count"), Residual: float64(rapid.IntRange(0, 12).Draw(t, "residual"))}
			p.Fits = p.Residual <= radius
			in.Offer(p)
			sparser, closer := p.Count < want.Count, p.Residual < want.Residual
			if (budget == 0 || p.Count <= budget) && p.Fits && (!want.Fits || sparser || p.Count == want.Count && closer) ||
				p.Count <= budget && !want.Fits && (want.X == nil || closer || p.Residual == want.Residual && sparser) {
				want = p
			}
		}
		if got := in.Best(); got.Count != want.Count || got.Residual != want.Residual {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}
