// Package purego is the backend written in Go alone. It solves programs with
// zero, nonnegative and second-order cones by an interior-point method, and
// weighted-ℓ1 programs by an active-set method that is much faster.
//
// Solution.Path says which ran: "ipm", "active-set", "working-set" for the
// active-set method with general rows of B in play, "group-ipm" for core's
// relaxations with groups, or "first-order" for those whose A is not stored.
package purego

import (
	"context"

	"github.com/sparsecone/sparsecone/backends/purego/internal/firstorder"
	"github.com/sparsecone/sparsecone/backends/purego/internal/grouped"
	"github.com/sparsecone/sparsecone/backends/purego/internal/ipm"
	"github.com/sparsecone/sparsecone/backends/purego/internal/workset"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

const version = "1"

// New returns the backend "purego", which takes the fastest path that applies
// to each program. What the active-set method cannot verify, it hands over to
// the interior-point solver.
func New() conic.Backend { return backend{name: "purego", activeSet: true} }

// NewIPM returns the backend "purego-ipm", which always uses the interior-point solver.
func NewIPM() conic.Backend { return backend{name: "purego-ipm"} }

type backend struct {
	name      string
	activeSet bool
}

func (b backend) Info() conic.Info { return conic.Info{Name: b.name, Version: version} }

// Relax implements relax.Direct.
func (b backend) Relax(t *region.Set) relax.Solver {
	switch {
	case !b.activeSet:
		return nil
	case linalg.IsImplicit(t.A):
		return firstorder.New()
	case t.Atoms.Grouped():
		return grouped.New(t)
	}
	return workset.New(t)
}

func (b backend) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if b.activeSet && p != nil && p.L1 != nil {
		return openWeighted(p)
	}
	solver, err := ipm.Open(ctx, p)
	if err != nil {
		return nil, err
	}
	return solver, nil
}
