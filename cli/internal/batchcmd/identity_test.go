package batchcmd

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestSamplesHaveTheDigestOfTheMatrixThatPicksThem(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		const n = 9
		samples := rapid.SliceOfN(rapid.IntRange(0, n-1), 1, 20).Draw(t, "samples")
		var entries []sparse.Entry
		for i, position := range samples {
			entries = append(entries, sparse.Entry{Row: i, Col: position, Value: 1})
		}
		a, err := sparse.New(len(samples), n, entries)
		if err != nil {
			t.Fatal(err)
		}
		if ofA(&core.Problem{Samples: samples, Shape: []int{n}}).String() != ofA(&core.Problem{A: a}).String() {
			t.Fatal("the digests differ")
		}
	})
}
