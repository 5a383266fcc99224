package ldl

import (
	"cmp"
	"context"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Block is a constant dense part of the matrix. Its rows are the first nodes of
// the border, and its column k is node First+k, which is not in the border.
type Block struct {
	linalg.Dense
	First int
}

// coupling is the block's share of L, kept implicit.
//
// Eliminating a node passes its column of the block on to its neighbours. Most
// nodes only ever receive multiples of one column, so their column of L·D is a
// coefficient times a source column, and all that share a source add up to one
// weight in a product B·diag(weights)·Bᵀ. A node that receives from several
// sources has its combination stored, as a new source.
type coupling struct {
	// The sources are the columns of block and then those of mixed.
	block, mixed linalg.Dense
	// carriers are the columns of L that hold a share of the block.
	carriers []carrier
	// A carrier's column of L is its entry of gains times its source, which bySource pairs it with.
	gains    []float64
	bySource linalg.Scatter
	// links are sorted by the carrier that receives, and then by source.
	links []link
	// crossings[i] lists the entries of L that carriers have in border row i.
	crossings [][]link

	perSource, column, zero []float64
}

type carrier struct {
	col, source int32
	// own is the column of the block that the node starts with, or none.
	own int32
	// mixes says that source is the node's own combination.
	mixes bool
	// The column of L·D is coefficient·source.
	coefficient float64
}

// link is an entry of L in the column of one carrier and the row of another.
type link struct{ from, to, slot int32 }

// newCoupling traces the block through the pattern of L. It leaves mixed to the caller.
func newCoupling(mem *arena.Arena, f *Factor, b *Block) *coupling {
	c := &coupling{
		block: b.Dense, crossings: make([][]link, len(f.node)-f.inner),
		column: arena.Make[float64](mem, b.Rows), zero: arena.Make[float64](mem, b.Rows),
	}
	const several = -2
	received, index := arena.Make[int32](mem, f.inner), arena.Make[int32](mem, f.inner)
	for j := range received {
		received[j] = none
	}
	for k, j := range f.place[b.First:][:b.Cols] {
		received[j] = int32(k)
	}
	c.carriers, c.links = arena.Room[carrier](mem, f.inner), arena.Room[link](mem, f.inner)
	sources := int32(b.Cols)
	for j := range int32(f.inner) {
		if received[j] == none {
			continue
		}
		this := carrier{col: j, source: received[j], own: none}
		if own := int(f.node[j]) - b.First; own >= 0 && own < b.Cols {
			this.own = int32(own)
		}
		if this.source == several {
			this.source, this.mixes = sources, true
			sources++
		}
		index[j], c.carriers = int32(len(c.carriers)), append(c.carriers, this)
		f.eachEntry(j, func(i, slot int32) {
			if row := int(i) - f.inner; row >= 0 {
				c.crossings[row] = append(c.crossings[row], link{from: index[j], slot: slot})
				return
			}
			c.links = append(c.links, link{from: index[j], to: i, slot: slot})
			if received[i] == none {
				received[i] = this.source
			} else if received[i] != this.source {
				received[i] = several
			}
		})
	}
	for k := range c.links {
		c.links[k].to = index[c.links[k].to]
	}
	slices.SortFunc(c.links, func(a, b link) int {
		if a.to != b.to {
			return int(a.to - b.to)
		}
		return int(cmp.Or(c.carriers[a.from].source-c.carriers[b.from].source, a.from-b.from))
	})
	pairs := arena.Make[linalg.Link](mem, len(c.carriers))
	for k, this := range c.carriers {
		pairs[k] = linalg.Link{Row: this.source, Col: this.col}
	}
	c.perSource, c.gains, c.bySource = arena.Make[float64](mem, int(sources)), arena.Make[float64](mem, len(pairs)), linalg.NewScatter(pairs, false)
	return c
}

func (c *coupling) source(k int32) []float64 {
	if int(k) < c.block.Cols {
		return c.block.Col(int(k))
	}
	return c.mixed.Col(int(k) - c.block.Cols)
}

// propagate carries the block through the eliminations before the border.
func (c *coupling) propagate(values []float64) {
	links := c.links
	for k := range c.carriers {
		this := &c.carriers[k]
		// Sum the shares of one source at a time, starting with the node's own.
		source, share, sum := this.own, 1.0, c.zero
		for ; len(links) > 0 && int(links[0].to) == k; links = links[1:] {
			from := &c.carriers[links[0].from]
			if from.source != source {
				if source != none {
					sum = c.accumulate(this, sum, share, source)
				}
				source, share = from.source, 0
			}
			share -= values[links[0].slot] * from.coefficient
		}
		if this.coefficient = share; this.mixes {
			c.accumulate(this, sum, share, source)
			this.coefficient = 1
		}
	}
}

// accumulate sets the carrier's own combination to sum + share·source, and returns it.
func (c *coupling) accumulate(this *carrier, sum []float64, share float64, source int32) []float64 {
	combination := c.source(this.source)
	linalg.AddScaled(combination, sum, share, c.source(source))
	return combination
}

// update subtracts the block's share of the Schur complement from the border.
func (c *coupling) update(ctx context.Context, f *Factor, border linalg.Dense) error {
	c.propagate(f.Values)
	weights := c.perSource
	clear(weights)
	for k := range c.carriers {
		this := &c.carriers[k]
		c.gains[k] = this.coefficient * f.inverses[this.col]
		weights[this.source] += c.gains[k] * this.coefficient
	}
	rows := c.block.Rows
	for _, sources := range [...]linalg.Dense{c.block, c.mixed} {
		for from := 0; from < sources.Cols; from += stripWidth {
			if err := ctx.Err(); err != nil {
				return err
			}
			width := min(stripWidth, sources.Cols-from)
			f.dense.Syrk(border.View(0, 0, rows, rows), -1, sources.View(0, from, rows, width), weights[:width])
			weights = weights[width:]
		}
	}
	for i, crossings := range c.crossings {
		if len(crossings) > 0 {
			c.cross(f.Values, border, i)
		}
	}
	return nil
}

// cross subtracts the products of the block's share of L with the sparse
// entries in row i of the border.
func (c *coupling) cross(values []float64, border linalg.Dense, i int) {
	clear(c.perSource)
	for _, l := range c.crossings[i] {
		from := &c.carriers[l.from]
		c.perSource[from.source] += values[l.slot] * from.coefficient
	}
	clear(c.column)
	c.addSources(-1, c.column)
	for j, v := range c.column {
		if j == i {
			v *= 2
		}
		border.Col(min(i, j))[max(i, j)] += v
	}
}

// addSources adds to y the sum of the sources, weighted by alpha·perSource.
func (c *coupling) addSources(alpha float64, y []float64) {
	c.block.MulAdd(alpha, c.perSource[:c.block.Cols], y)
	if c.mixed.Cols > 0 {
		c.mixed.MulAdd(alpha, c.perSource[c.block.Cols:], y)
	}
}

// forward and backward are the block's share of the two triangular solves.
func (c *coupling) forward(x, border []float64) {
	clear(c.perSource)
	c.bySource.MulSub(c.gains, x, c.perSource)
	c.addSources(1, border[:c.block.Rows])
}

func (c *coupling) backward(x, border []float64) {
	products, border := c.perSource, border[:c.block.Rows]
	clear(products)
	c.block.MulTransAdd(1, border, products[:c.block.Cols])
	if c.mixed.Cols > 0 {
		c.mixed.MulTransAdd(1, border, products[c.block.Cols:])
	}
	c.bySource.MulTransSub(c.gains, products, x)
}
