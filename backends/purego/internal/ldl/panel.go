package ldl

import (
	"context"
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// stripWidth is the most columns that one call of a dense kernel works
	// through, so that a long factorisation notices a cancellation.
	stripWidth = 512
	// narrowWidth is the widest panel that plain loops handle faster than the
	// dense kernels, with their packing and their calls.
	narrowWidth = 3
	// batchWidth is the number of columns from narrow panels that share one product.
	batchWidth = 64
)

// panel is a supernode: consecutive columns of L that share their rows.
type panel struct {
	first, width, height int
	// offset is the start in Values of its height×width column-major matrix.
	offset int
	// rows has the panel's own columns first.
	rows    []int32
	updates []update
	// batched are the updates by narrow panels that cover much of this one.
	batched []update
}

func (f *Factor) matrix(p *panel) linalg.Dense {
	return linalg.Dense{Rows: p.height, Cols: p.width, Stride: p.height, Data: f.Values[p.offset:][:p.height*p.width]}
}

// factorPanel factors a panel that has had its updates.
func (f *Factor) factorPanel(ctx context.Context, p *panel, relative float64) (dropped int, err error) {
	a := f.matrix(p)
	for j := range p.width {
		diagonal := &a.Col(j)[j]
		*diagonal += f.signs[p.first+j] * relative * max(f.mass[p.first+j], math.Abs(*diagonal))
	}
	for from := 0; from < p.width; from += stripWidth {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		width := min(stripWidth, p.width-from)
		d, signs := f.pivots[p.first+from:][:width], f.signs[p.first+from:][:width]
		pivoting := linalg.Pivoting{Signs: signs, Threshold: leastPivot, Replacement: droppedPivot}
		dropped += f.dense.LDL(a.View(from, from, p.height-from, width), d, pivoting)
		if next := from + width; next < p.width {
			f.addProduct(a.View(next, next, p.height-next, p.width-next), a.View(next, from, p.height-next, width), d)
		}
	}
	for j := p.first; j < p.first+p.width; j++ {
		f.inverses[j] = 1 / f.pivots[j]
	}
	return dropped, nil
}

func (f *Factor) forwardPanel(p *panel, x []float64) {
	l := f.matrix(p)
	if p.width <= narrowWidth {
		for j := range p.width {
			xj, rows := x[p.first+j], p.rows[j+1:]
			for k, v := range l.Col(j)[j+1:][:len(rows)] {
				x[rows[k]] -= v * xj
			}
		}
		return
	}
	local := f.gather(p, x)
	linalg.ForwardUnit(l, local)
	for k, i := range p.rows {
		x[i] = local[k]
	}
}

func (f *Factor) backwardPanel(p *panel, x []float64) {
	local := f.gather(p, x)
	linalg.BackwardUnit(f.matrix(p), local)
	copy(x[p.first:], local[:p.width])
}

func (f *Factor) gather(p *panel, x []float64) []float64 {
	local := f.gathered[:len(p.rows)]
	for k, i := range p.rows {
		local[k] = x[i]
	}
	return local
}
