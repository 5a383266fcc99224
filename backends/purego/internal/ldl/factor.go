// Package ldl factors sparse symmetric quasi-definite matrices as L·D·Lᵀ, in a
// fixed order and without allocating.
//
// The factor has three parts. Thin columns, the many short ones near the leaves
// of the elimination tree, run from precomputed addresses. The other columns
// form supernodes, stored as dense panels for the dense kernels. The last panel
// may be a border that a dense Block couples to the rest; the block's pattern
// is never built, and its share of the border comes from one symmetric product.
package ldl

import (
	"context"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Factor is the factor of a matrix whose pattern is fixed.
type Factor struct {
	// Values holds the matrix before Factorise, with each entry at its Slot and
	// zeros elsewhere, and L afterwards.
	Values []float64

	permutation
	// place has the column of each node. All else is by column.
	place []int32
	// inner is the number of columns before the border.
	inner                   int
	signs, pivots, inverses []float64
	// mass sums the magnitudes that went into each pivot. It scales the pivot's
	// rounding error.
	mass []float64

	thin    thinColumns
	panels  []panel
	panelOf []int32
	block   *coupling

	x, gathered, product []float64
	position, places     []int32
	dense                linalg.Workspace
}

// Options control one factorisation.
type Options struct {
	// Relative moves each pivot away from zero by this share of the magnitudes
	// that were summed to make it, so that cancellation cannot flip its sign.
	Relative float64
	// Threads is the most goroutines that a large product may use.
	Threads int
}

// A pivot that has the wrong sign nonetheless carries no information. Making it
// huge drops its equation, where a small one would blow up the rest of L.
const (
	leastPivot   = 1e-100
	droppedPivot = 1e100
)

// Factorise overwrites Values with the factor, and returns the number of
// equations that it had to drop. It fails only if ctx ends.
func (f *Factor) Factorise(ctx context.Context, o Options) (dropped int, err error) {
	f.dense.Threads = o.Threads
	f.startMass()
	dropped = f.factorThin(o.Relative)
	for k := range f.panels {
		p := &f.panels[k]
		if err := f.updatePanel(ctx, p); err != nil {
			return 0, err
		}
		count, err := f.factorPanel(ctx, p, o.Relative)
		if err != nil {
			return 0, err
		}
		dropped += count
	}
	return dropped, nil
}

// Solve overwrites b, which is indexed by node, with the solution of L·D·Lᵀx = b.
func (f *Factor) Solve(b []float64) {
	x := f.x[:len(f.node)]
	f.toColumns(x, b)
	f.thin.pattern.MulSub(f.Values, x, x)
	for k := range f.panels {
		p := &f.panels[k]
		if f.endsInBlock(p) {
			f.block.forward(x, x[p.first:])
		}
		f.forwardPanel(p, x)
	}
	linalg.Mul(x, x, f.inverses)
	for k := len(f.panels) - 1; k >= 0; k-- {
		p := &f.panels[k]
		f.backwardPanel(p, x)
		if f.endsInBlock(p) {
			f.block.backward(x, x[p.first:])
		}
	}
	f.thin.pattern.MulTransSub(f.Values, x, x)
	f.toNodes(b, x)
}

func (f *Factor) endsInBlock(p *panel) bool { return f.block != nil && p.first == f.inner }

// startMass sets mass to the magnitudes of the matrix's own diagonal.
func (f *Factor) startMass() {
	for j, v := range f.Values[len(f.thin.entries):][:len(f.thin.columns)] {
		f.mass[j] = v * f.signs[j]
	}
	for k := range f.panels {
		p := &f.panels[k]
		for j := range p.width {
			f.mass[p.first+j] = f.Values[p.offset+j*(p.height+1)] * f.signs[p.first+j]
		}
	}
}
