//go:build ecos && cgo

package workset

import (
	"testing"

	"github.com/sparsecone/sparsecone/backends/ecos"
	"github.com/sparsecone/sparsecone/core/conic"
)

func TestAgreesWithECOS(t *testing.T) {
	compare(t, 100, func(p *conic.Program) (*conic.Solution, error) {
		return conic.Solve(t.Context(), ecos.New(ecos.Settings{}), p, conic.Settings{})
	})
}
