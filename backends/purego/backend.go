// Package purego is the backend written in Go alone. It solves programs with
// zero, nonnegative and second-order cones.
package purego

import (
	"context"

	"github.com/sparsecone/sparsecone/backends/purego/internal/ipm"
	"github.com/sparsecone/sparsecone/core/conic"
)

const version = "1"

// New returns the backend "purego", which takes the fastest path that applies
// to each program.
func New() conic.Backend { return backend{name: "purego"} }

// NewIPM returns the backend "purego-ipm", which always uses the interior-point solver.
func NewIPM() conic.Backend { return backend{name: "purego-ipm"} }

type backend struct{ name string }

func (b backend) Info() conic.Info { return conic.Info{Name: b.name, Version: version} }

func (backend) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	solver, err := ipm.Open(p)
	if err != nil {
		return nil, err
	}
	return solver, nil
}
