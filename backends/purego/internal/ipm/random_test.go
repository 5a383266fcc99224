package ipm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// draft is a random program in the making, with a point (x, s, z) that has
// s ∈ K, z ∈ K* and sᵀz = 0. It has dependent equalities, a dense column half
// the time, and some pairs that are not strictly complementary.
type draft struct {
	cones         conic.Cones
	a             *mat.Dense
	b, c, x, s, z []float64
	// identity is e, which is inside K.
	identity []float64
}

func gaussian(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func newDraft(r *rand.Rand) *draft {
	n := 5 + r.IntN(50)
	d := &draft{cones: conic.Cones{Zero: 1 + r.IntN(n-1), Nonnegative: 1 + r.IntN(2*n)}}
	for range r.IntN(10) {
		d.cones.SecondOrder = append(d.cones.SecondOrder, []int{1, 2, 3, 3, 3, 4, 8, 30}[r.IntN(8)])
	}
	m := d.cones.Size()
	d.x, d.z, d.s, d.identity = gaussian(r, n), gaussian(r, m), make([]float64, m), make([]float64, m)
	next := d.cones.Zero
	for k := range d.cones.Nonnegative + len(d.cones.SecondOrder) {
		cone := conic.Span{Start: next, Len: 1}
		if k >= d.cones.Nonnegative {
			cone.Len = d.cones.SecondOrder[k-d.cones.Nonnegative]
		}
		complement(r, cone.Of(d.s), cone.Of(d.z))
		d.identity[next], next = 1, cone.End()
	}

	d.a = mat.NewDense(m, n, nil)
	longest, denseColumn := 1+r.IntN(6), r.IntN(2) == 0
	for i := range m {
		row := d.a.RawRowView(i)
		for range 1 + r.IntN(longest) {
			row[r.IntN(n)] = r.NormFloat64()
		}
		if denseColumn {
			row[0] = r.NormFloat64()
		}
		if i > 1 && i < d.cones.Zero && r.IntN(5) == 0 {
			linalg.AddScaled(row, d.a.RawRowView(i-1), -2, d.a.RawRowView(i-2))
		}
	}
	return d
}

// complement turns a zero s and a random z into orthogonal points of a second-order cone.
func complement(r *rand.Rand, s, z []float64) {
	z[0] = linalg.Norm(z[1:])
	switch r.IntN(5) {
	case 0:
		linalg.Axpy(-1, z, s)
		s[0] = -s[0]
	case 1, 2:
		z[0]++
	default:
		z[0]++
		copy(s, z)
		clear(z)
	}
}

// plant sets b and c so that the program has the given status.
func (d *draft) plant(status conic.Status) {
	m, n := d.a.Dims()
	// The data are column-major for the transpose.
	transpose := linalg.Dense{Rows: n, Cols: m, Stride: n, Data: d.a.RawMatrix().Data}
	d.b, d.c = make([]float64, m), make([]float64, n)
	switch status {
	case conic.Infeasible: // Row 0 makes Aᵀz = 0, and the dual is feasible at e.
		d.z[0] = 0
		clear(transpose.Col(0))
		transpose.MulAdd(-1, d.z, d.c)
		d.z[0] = 1
		copy(transpose.Col(0), d.c)
		clear(d.c)
		transpose.MulAdd(-1, d.identity, d.c)
		transpose.MulTransAdd(1, d.x, d.b)
		d.b[0] -= 0.1
	case conic.Unbounded: // Column 0 makes Ax + s = 0, and the program is feasible at 0.
		d.x[0] = 1
		for i := range m {
			d.a.Set(i, 0, 0)
			d.a.Set(i, 0, -d.s[i]-transpose.ColDot(i, d.x))
		}
		copy(d.b, d.identity)
		transpose.MulAdd(-1, d.z, d.c)
		d.c[0] -= 0.1
	default:
		copy(d.b, d.s)
		transpose.MulTransAdd(1, d.x, d.b)
		transpose.MulAdd(-1, d.z, d.c)
	}
}

// skew rescales the variables and the linear rows by up to 10^±digits, which
// leaves the optimal value as it is.
func (d *draft) skew(r *rand.Rand, digits float64) {
	factor := func() float64 { return math.Pow(10, digits*(2*r.Float64()-1)) }
	for i := range d.cones.Zero + d.cones.Nonnegative {
		f := factor()
		d.b[i] *= f
		linalg.Scale(f, d.a.RawRowView(i))
	}
	for j := range d.c {
		f := factor()
		d.c[j], d.x[j] = d.c[j]*f, d.x[j]/f
		for i := range d.b {
			d.a.Set(i, j, d.a.At(i, j)*f)
		}
	}
}

// program returns the program, with the given part of it, if any, as its dense block.
func (d *draft) program(block *conic.Block) *conic.Program {
	m, n := d.a.Dims()
	if block != nil {
		block.Data = make([]float64, block.Rows.Len*block.Cols.Len)
	}
	var entries []sparse.Entry
	for i := range m {
		for j, v := range d.a.RawRowView(i) {
			switch {
			case v == 0:
			case block == nil || !block.Rows.Contains(i) || !block.Cols.Contains(j):
				entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v})
			case block.RowMajor:
				block.Data[(i-block.Rows.Start)*block.Cols.Len+j-block.Cols.Start] = v
			default:
				block.Data[i-block.Rows.Start+(j-block.Cols.Start)*block.Rows.Len] = v
			}
		}
	}
	a, _ := sparse.New(m, n, entries) // Every index is in range.
	return &conic.Program{C: d.c, B: d.b, Cones: d.cones, Sparse: a, Dense: block}
}

// anyBlock returns a random place for a dense block, or nil.
func (d *draft) anyBlock(r *rand.Rand) *conic.Block {
	if r.IntN(2) == 0 {
		return nil
	}
	span := func(size int) conic.Span {
		start := r.IntN(size)
		return conic.Span{Start: start, Len: r.IntN(size - start + 1)}
	}
	return &conic.Block{Rows: span(d.cones.Zero + d.cones.Nonnegative), Cols: span(len(d.c)), RowMajor: r.IntN(2) == 0}
}
