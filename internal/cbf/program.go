package cbf

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/conic" // upwards: the public Program, which a CBF file holds
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// FromProgram returns the model that Read would make of what Write makes of p.
func FromProgram(p *conic.Program) (*Model, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	// The format has Ax + b in the cones, where a program has b − Ax.
	a := *p.Matrix()
	a.Values = slices.Clone(a.Values)
	linalg.Scale(-1, a.Values)
	file := problem{c: p.C, b: p.B, a: &a, variables: []cone{{free, len(p.C)}}, constraints: conesOf(p)}
	return &Model{Program: p, file: file}, nil
}

// conesOf lists the cones of a program's rows, but for the empty ones.
func conesOf(p *conic.Program) []cone {
	cones := []cone{{zero, p.Cones.Zero}, {nonnegative, p.Cones.Nonnegative}}
	for _, size := range p.Cones.SecondOrder {
		cones = append(cones, cone{quadratic, size})
	}
	return slices.DeleteFunc(cones, func(c cone) bool { return c.size == 0 })
}
