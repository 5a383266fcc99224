package ldl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/order"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// ErrTooLarge is wrapped by the error about a factor that does not fit in
// memory, or that 32-bit indices cannot address.
var ErrTooLarge = errors.New("the factor of the KKT matrix is too large")

var errIndices = fmt.Errorf("%w: it has more than 2³¹ entries", ErrTooLarge)

// reserve checks that there is memory for so many float64s, before the runtime
// finds out by ending the process.
func reserve(ctx context.Context, entries int) error {
	if err := sysmem.Reserve(ctx, 8*float64(entries)); err != nil {
		return fmt.Errorf("%w: it %w", ErrTooLarge, err)
	}
	return ctx.Err()
}

// Structure describes a symmetric quasi-definite matrix and how to eliminate it.
type Structure struct {
	Graph order.Graph
	// Signs holds the sign of each node's pivot, ±1.
	Signs []float64
	// Order lists the nodes in the order of elimination.
	Order []int32
	// Border is the number of nodes, at the end of Order, to treat as dense.
	Border int
	// Block, if not nil, holds further entries that Graph leaves out.
	Block *Block
}

// Analyse lays out the factor of a matrix. It takes over s.Order.
func Analyse(ctx context.Context, mem *arena.Arena, s Structure) (*Factor, error) {
	n := len(s.Order)
	t, fits := newTree(ctx, mem, s.Graph, s.Order, s.Border)
	if !fits {
		return nil, cmp.Or(ctx.Err(), errIndices)
	}
	thin := t.arrange()
	f := &Factor{
		permutation: newPermutation(t.node), place: t.place, inner: n - s.Border,
		signs: arena.Make[float64](mem, n), pivots: arena.Make[float64](mem, n), inverses: arena.Make[float64](mem, n),
		mass: arena.Make[float64](mem, n), x: arena.Make[float64](mem, n),
	}
	for j, v := range f.node {
		f.signs[j] = s.Signs[v]
	}
	size := f.layOut(mem, t, thin)
	if size > math.MaxInt32 {
		return nil, errIndices
	}
	if err := reserve(ctx, size); err != nil {
		return nil, err
	}
	f.Values = arena.Make[float64](mem, size)
	f.fillRows(mem, t)
	f.planThin(mem)
	f.planPanels(mem)
	if s.Block == nil {
		return f, nil
	}
	f.block = newCoupling(mem, f, s.Block)
	mixed := len(f.block.perSource) - s.Block.Cols
	if err := reserve(ctx, size+mixed*s.Block.Rows); err != nil {
		return nil, err
	}
	f.block.mixed = linalg.NewDense(s.Block.Rows, mixed)
	return f, nil
}

// layOut places in Values the thin columns' entries, then their diagonal, then
// the panels. It returns the total size.
func (f *Factor) layOut(mem *arena.Arena, t *tree, thin int) (size int) {
	f.thin.layOut(mem, t, thin)
	size = f.thin.size + thin
	n := len(f.node)
	f.panelOf = arena.Make[int32](mem, n)
	for first, end := thin, 0; first < n; first = end {
		below := 0
		if end = n; first < f.inner {
			end = t.supernodeEnd(first)
			below = int(t.count[end-1])
		}
		for j := first; j < end; j++ {
			f.panelOf[j] = int32(len(f.panels))
		}
		p := panel{first: first, width: end - first, height: end - first + below, offset: size}
		f.panels, size = append(f.panels, p), size+p.width*p.height
	}
	return size
}

// fillRows records the rows of every thin column and panel, in increasing order.
func (f *Factor) fillRows(mem *arena.Arena, t *tree) {
	thin, filled := int32(len(f.thin.columns)), arena.Make[int32](mem, len(f.thin.columns))
	f.thin.entries = arena.Make[linalg.Link](mem, f.thin.size)
	for k := range f.panels {
		p := &f.panels[k]
		p.rows = arena.Make[int32](mem, p.height)[:p.width]
		for j := range p.rows {
			p.rows[j] = int32(p.first + j)
		}
	}
	for i, columns := range t.rows {
		for _, j := range columns {
			if j < thin {
				f.thin.entries[f.thin.columns[j].slot(filled[j])] = linalg.Link{Row: i, Col: j}
				filled[j]++
			} else if p := &f.panels[f.panelOf[j]]; int(j) == p.first+p.width-1 {
				p.rows = append(p.rows, i)
			}
		}
	}
}

// Slot returns the index in Values of the entry between nodes u and v, which
// are equal or joined in the graph.
func (f *Factor) Slot(u, v int32) int32 {
	i, j := f.place[u], f.place[v]
	return f.slot(max(i, j), min(i, j))
}

// slot returns the index in Values of row i ≥ j of column j.
func (f *Factor) slot(i, j int32) int32 {
	if int(j) < len(f.thin.columns) {
		if i == j {
			return int32(len(f.thin.entries)) + j
		}
		k := f.thin.columns[j].start
		for f.thin.entries[k].Row != i {
			k += f.thin.columns[j].stride
		}
		return k
	}
	p := &f.panels[f.panelOf[j]]
	row := int(i) - p.first
	if row >= p.width {
		row, _ = slices.BinarySearch(p.rows, i)
	}
	return int32(p.offset + (int(j)-p.first)*p.height + row)
}

// eachEntry visits the entries of L below the diagonal in column j.
func (f *Factor) eachEntry(j int32, visit func(i, slot int32)) {
	if int(j) < len(f.thin.columns) {
		c := f.thin.columns[j]
		for rank := range c.count {
			visit(f.thin.entries[c.slot(rank)].Row, c.slot(rank))
		}
		return
	}
	p, diagonal := &f.panels[f.panelOf[j]], f.slot(j, j)
	for k, i := range p.rows[int(j)-p.first+1:] {
		visit(i, diagonal+1+int32(k))
	}
}
