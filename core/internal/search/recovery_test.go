package search

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestWhitenedRowsAreOrthogonalAndStretchNoMoreThanTheyClaim(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		m, noise := rapid.IntRange(2, 30).Draw(t, "m"), rapid.SampledFrom([]float64{0, 1e-5, 0.02}).Draw(t, "noise")
		n, y := 4*m+10, linalg.Gaussians(r, m)
		set, _ := newSet(gaussianMatrix(r, m, n), y, noise*linalg.Norm(y))
		s := &search{t: set, judge: pose(set).Judge, meter: work.NewMeter(t.Context())}
		whitened, gain := s.whitenedRows()
		x := linalg.Gaussians(r, n)
		if before, after := linalg.Norm(set.Residual(x)), linalg.Norm(whitened.Residual(x)); after > gain*before {
			t.Fatalf("a residual of %g became %g, over %g times that", before, after, gain)
		}
		// Orthogonal rows of one length stretch every vector alike.
		v, image := linalg.Gaussians(r, m), make([]float64, n)
		whitened.A.MulTransAdd(1, v, image)
		if ratio := linalg.Norm(image) / linalg.Norm(v) / math.Sqrt(float64(n)/float64(m)); math.Abs(ratio-1) > 1e-4+10*noise {
			t.Fatalf("stretched by %g of the usual", ratio)
		}
	})
}
