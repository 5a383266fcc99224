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
)

// panel is a supernode: consecutive columns of L that share their rows.
type panel struct {
	first, width, height int
	// offset is the start in Values of its height×width column-major matrix.
	offset int
	// rows has the panel's own columns first.
	rows    []int32
	updates []update
}

// update says that rows[from:to] of an earlier panel are columns of this one.
type update struct{ source, from, to int32 }

func (f *Factor) matrix(p *panel) linalg.Dense {
	return linalg.Dense{Rows: p.height, Cols: p.width, Stride: p.height, Data: f.Values[p.offset:][:p.height*p.width]}
}

// planPanels lists the updates of each panel, and sizes the workspace.
func (f *Factor) planPanels() {
	tallest, largest := 0, 0
	for k := range f.panels {
		p := &f.panels[k]
		tallest = max(tallest, p.height)
		for from, to := p.width, 0; from < p.height; from = to {
			target := f.panelOf[p.rows[from]]
			for to = from + 1; to < min(p.height, from+stripWidth) && f.panelOf[p.rows[to]] == target; {
				to++
			}
			f.panels[target].updates = append(f.panels[target].updates, update{int32(k), int32(from), int32(to)})
			largest = max(largest, (p.height-from)*(to-from))
		}
	}
	f.gathered, f.product = make([]float64, tallest), make([]float64, largest)
	f.position = make([]int32, len(f.node)+tallest)
}

// updatePanel subtracts from p the share of every earlier panel and of the block.
func (f *Factor) updatePanel(ctx context.Context, p *panel) error {
	position, places := f.position[:len(f.node)], f.position[len(f.node):]
	for k, i := range p.rows {
		position[i] = int32(k)
	}
	target := f.matrix(p)
	for _, u := range p.updates {
		if err := ctx.Err(); err != nil {
			return err
		}
		source := &f.panels[u.source]
		rows := source.rows[u.from:]
		for k, i := range rows {
			places[k] = position[i]
		}
		l := f.matrix(source).View(int(u.from), 0, len(rows), source.width)
		f.subtract(target, places[:len(rows)], int(u.to-u.from), l, f.pivots[source.first:][:source.width])
	}
	if f.endsInBlock(p) {
		return f.block.update(ctx, f, target)
	}
	return nil
}

// subtract takes the first cols columns of L·diag(d)·Lᵀ from target, where the
// k-th row or column of the product belongs at places[k].
func (f *Factor) subtract(target linalg.Dense, places []int32, cols int, l linalg.Dense, d []float64) {
	first := int(places[0])
	switch {
	case int(places[l.Rows-1])-first == l.Rows-1 && l.Rows*cols*l.Cols > 256:
		f.addProduct(target.View(first, first, l.Rows, cols), l, d)
	case l.Cols <= narrowWidth || l.Rows*cols*l.Cols <= 256:
		subtractNarrow(target, places, cols, l, d)
	default:
		product := linalg.Dense{Rows: l.Rows, Cols: cols, Stride: l.Rows, Data: f.product[:l.Rows*cols]}
		clear(product.Data)
		f.addProduct(product, l, d)
		for j, place := range places[:cols] {
			column, below := target.Col(int(place)), places[j:]
			for k, v := range product.Col(j)[j:][:len(below)] {
				column[below[k]] += v
			}
		}
	}
}

// addProduct adds the lower trapezoid of −L·diag(d)·Lᵀ to c.
func (f *Factor) addProduct(c, l linalg.Dense, d []float64) {
	if c.Rows == c.Cols {
		f.dense.Syrk(c, -1, l, d)
		return
	}
	f.dense.Gemm(c, -1, l, d, l.View(0, 0, c.Cols, l.Cols))
}

// subtractNarrow is subtract in plain loops, two columns of L at a time.
func subtractNarrow(target linalg.Dense, places []int32, cols int, l linalg.Dense, d []float64) {
	for k := 0; k < l.Cols; k += 2 {
		u, v, du, dv := l.Col(k), l.Col(k), d[k], 0.0
		if k+1 < l.Cols {
			v, dv = l.Col(k+1), d[k+1]
		}
		u, v = u[:len(places)], v[:len(places)]
		for j, place := range places[:cols] {
			column, a, b := target.Col(int(place)), du*u[j], dv*v[j]
			for i := j; i < len(places); i++ {
				column[places[i]] -= a*u[i] + b*v[i]
			}
		}
	}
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
