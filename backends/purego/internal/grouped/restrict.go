package grouped

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/relax"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// mostRows is the order of the largest dense K. A larger problem is sparse, and better left to a sparse factor.
const mostRows = 4000

// restriction is a reduced problem, with the way back to the whole one.
type restriction struct {
	*reduced
	// cols holds the column of the block behind each column of C, which is that times its stretch.
	cols    []int
	stretch []float64
	// compression is nil unless the measurements are in other coordinates.
	compression *lsq.Compression
}

// restrict returns the relaxation on the working set, or nil if that is too large.
func (s *Solver) restrict(ctx context.Context, penalty float64) *restriction {
	r, sizes := &restriction{}, make([]int, len(s.working))
	for k, g := range s.working {
		sizes[k] = len(s.columns(g))
		for _, j := range s.columns(g) {
			r.cols, r.stretch = append(r.cols, j), append(r.stretch, s.stretch[j])
		}
	}
	m, n := s.block.Dims()
	if !s.affords(ctx, m, len(r.cols)) {
		return nil
	}
	a, y := linalg.NewDense(m, len(r.cols)), linalg.Columns(s.t.Y, s.copies)
	for k, j := range r.cols {
		s.block.ColAxpy(j, r.stretch[k], a.Col(k))
	}
	if lsq.Tall(m, len(r.cols)) {
		if r.compression, _ = lsq.Compress(ctx, a, y); r.compression == nil {
			return nil
		}
		a, y = r.compression.A, r.compression.Y
	}

	p := &reduced{
		c: s.withRows(a, r), copies: s.copies, measurements: a.Rows, firstSlack: a.Rows + s.t.Equalities/s.copies,
		eps: s.t.Eps, slot: make([]int, s.copies*len(r.cols)),
	}
	for k, g := range s.working {
		p.addGroup(sizes[k], s.weights[g], s.typical)
	}
	for k, rows := range s.rows {
		p.b = append(p.b, y.Col(k)...)
		for _, i := range rows {
			p.b = append(p.b, s.t.RHS[i])
		}
	}
	p.b = append(p.b, 1)
	for e := range p.slot {
		k, j := e%len(r.cols), e/len(r.cols)*n+r.cols[e%len(r.cols)]
		for _, sign := range [...]float64{-1, 1} {
			if limit := sign * s.t.Bound(j, sign); !math.IsInf(limit, 1) {
				p.bounds, p.b = append(p.bounds, bound{e, sign}), append(p.b, limit/r.stretch[k])
			}
		}
	}
	p.finish(penalty)
	r.reduced = p
	return r
}

// affords reports whether a working set of so many columns is worth a dense factor, and fits in memory.
func (s *Solver) affords(ctx context.Context, m, columns int) bool {
	height, width, atoms := float64(m+len(s.rows[0])), float64(columns), float64(len(s.working))
	if lsq.Tall(m, columns) {
		height -= float64(m - columns - 1)
	}
	panels := 1.0
	if s.t.Constrained() {
		panels = float64(s.copies)
	}
	numbers := 3*float64(m)*width + panels*height*(height+width) + atoms*atoms + 20*float64(s.copies)*(height+width)
	if s.copies > 1 {
		numbers += 2 * width * width
	}
	_, dense := s.block.(linalg.Dense)
	return (dense || s.copies > 1 || height <= mostRows) && sysmem.Reserve(ctx, 8*numbers) == nil
}

// withRows returns a over the rows of B of the first copy.
func (s *Solver) withRows(a linalg.Dense, r *restriction) linalg.Dense {
	if len(s.t.RHS) == 0 {
		return a
	}
	c, column := linalg.NewDense(a.Rows+len(s.rows[0]), a.Cols), make([]float64, len(s.t.RHS))
	for k, j := range r.cols {
		copy(c.Col(k), a.Col(k))
		clear(column)
		s.t.B.ColAxpy(j, r.stretch[k], column)
		for at, i := range s.rows[0] {
			c.Col(k)[a.Rows+at] = column[i]
		}
	}
	return c
}

// point returns an iterate's x in the whole problem.
func (s *Solver) point(r *restriction, it *iterate) []float64 {
	x := make([]float64, len(s.t.Lower))
	for e, at := range r.slot {
		k := e % len(r.cols)
		x[e/len(r.cols)*len(x)/s.copies+r.cols[k]] = r.stretch[k] * it.x[at]
	}
	s.t.Clip(x)
	return x
}

// dual returns an iterate's multipliers in the whole problem. Outside the working
// set x is 0, and a bound of 0 takes up any slope that pushes against it.
func (s *Solver) dual(r *restriction, it *iterate) relax.Dual {
	m, n := s.block.Dims()
	d := relax.Dual{Fit: make([]float64, len(s.t.Y)), Rows: make([]float64, len(s.t.RHS)), Bounds: make([]float64, len(s.t.Lower))}
	for k, rows := range s.rows {
		nu := r.rowsOf(it.nu, k)
		if r.compression == nil {
			copy(d.Fit[k*m:], nu[:m])
		} else {
			r.compression.Expand(k, nu, d.Fit[k*m:][:m])
		}
		for at, i := range rows {
			if d.Rows[i] = -nu[r.measurements+at]; i >= s.t.Equalities {
				d.Rows[i] = max(d.Rows[i], 0)
			}
		}
	}
	for b, z := range r.boundSlacks(it.z) {
		e := r.bounds[b].entry
		d.Bounds[e/len(r.cols)*n+r.cols[e%len(r.cols)]] += r.bounds[b].sign * z / r.stretch[e%len(r.cols)]
	}
	d.Slope = slices.Clone(d.Bounds)
	linalg.Scale(-1, d.Slope)
	s.t.A.MulTransAdd(1, d.Fit, d.Slope)
	s.t.B.MulTransAdd(-1, d.Rows, d.Slope)
	for j, g := range d.Slope {
		if s.t.Bound(j, g) == 0 && !s.inSet[s.t.Atoms.Of(j)] {
			d.Bounds[j], d.Slope[j] = g, 0
		}
	}
	return d
}
