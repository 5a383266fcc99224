package ldl

import (
	"context"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// update says that rows[from:to] of an earlier panel are columns of this one.
type update struct{ source, from, to int32 }

// planPanels lists the updates of each panel, and sizes the workspace.
func (f *Factor) planPanels(mem *arena.Arena) {
	tallest, largest := 0, 0
	for k := range f.panels {
		p := &f.panels[k]
		tallest = max(tallest, p.height)
		for from, to := p.width, 0; from < p.height; from = to {
			target := &f.panels[f.panelOf[p.rows[from]]]
			count, _ := slices.BinarySearch(p.rows[from:], int32(target.first+target.width))
			to = from + count
			if area := target.height * target.width; p.width <= batchWidth/8 && area > 1024 && 6*(p.height-from)*count > area {
				target.batched = append(target.batched, update{int32(k), int32(from), int32(to)})
				largest = max(largest, target.height*batchWidth)
				continue
			}
			to = min(to, from+stripWidth)
			target.updates = append(target.updates, update{int32(k), int32(from), int32(to)})
			largest = max(largest, (p.height-from)*(to-from))
		}
	}
	f.gathered, f.product = arena.Make[float64](mem, max(tallest, batchWidth)), arena.Make[float64](mem, largest)
	f.position, f.places = arena.Make[int32](mem, len(f.node)), arena.Make[int32](mem, tallest)
}

// updatePanel subtracts from p the share of every earlier panel and of the block.
func (f *Factor) updatePanel(ctx context.Context, p *panel) error {
	for k, i := range p.rows {
		f.position[i] = int32(k)
	}
	target := f.matrix(p)
	for _, u := range p.updates {
		if err := ctx.Err(); err != nil {
			return err
		}
		places, l, d := f.locate(u)
		f.subtract(target, places, int(u.to-u.from), l, d)
	}
	for rest := p.batched; len(rest) > 0; rest = f.subtractBatch(target, rest) {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if f.endsInBlock(p) {
		return f.block.update(ctx, f, target)
	}
	return nil
}

// locate returns an update's part of L and D, and the places of its rows in the
// panel that is being updated.
func (f *Factor) locate(u update) (places []int32, l linalg.Dense, d []float64) {
	source := &f.panels[u.source]
	rows := source.rows[u.from:]
	places = f.places[:len(rows)]
	for k, i := range rows {
		places[k] = f.position[i]
	}
	return places, f.matrix(source).View(int(u.from), 0, len(rows), source.width), f.pivots[source.first:][:source.width]
}

// subtractBatch applies as many of the updates as fit in one product, and
// returns the others. One by one, each would pass over the whole target.
func (f *Factor) subtractBatch(target linalg.Dense, updates []update) []update {
	batch, pivots := linalg.Dense{Rows: target.Rows, Stride: target.Rows, Data: f.product}, f.gathered[:0]
	for ; len(updates) > 0 && batch.Cols+f.panels[updates[0].source].width <= batchWidth; updates = updates[1:] {
		places, l, d := f.locate(updates[0])
		for j := range l.Cols {
			column := batch.Col(batch.Cols + j)
			clear(column)
			for k, v := range l.Col(j) {
				column[places[k]] = v
			}
		}
		batch.Cols, pivots = batch.Cols+l.Cols, append(pivots, d...)
	}
	f.addProduct(target, batch, pivots)
	return updates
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
