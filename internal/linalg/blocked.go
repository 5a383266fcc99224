package linalg

import (
	"sync/atomic"
)

// threadWork is the fewest multiplications that repay waking a goroutine.
const threadWork = 1 << 21

// blocked multiplies with both factors packed. The goroutines share a block of
// strips, and take blocks of rows in turn.
type blocked struct {
	product
	k, depth  int // the terms in hand
	col, cols int // the columns of C in hand
	top       int // the first row of C that needs them
	height    int // of a block of rows

	strips panels
	tiles  []panels // one for each goroutine

	blocksLeft atomic.Int32
	help       func(own int) // kept, so that a product allocates nothing
}

// panels is a row of packed tiles or strips, with the nonzero span of each.
type panels struct {
	data  []float64
	spans []span
}

func (p *panels) reserve(count, size int) {
	if len(p.data) < count*size {
		p.data = make([]float64, count*size)
	}
	if len(p.spans) < count {
		p.spans = make([]span, count)
	}
}

// multiply adds the terms from k on, one for each weight.
func (b *blocked) multiply(p *product, k int, weights []float64, threads int) {
	b.product, b.k, b.depth = *p, k, len(weights)
	for b.col = 0; b.col < p.b.rows; b.col += blockCols {
		b.cols, b.top = min(blockCols, p.b.rows-b.col), 0
		work := p.a.rows * b.cols
		if p.lower {
			b.top = b.col
			work -= (b.top + b.cols/2) * b.cols
		}
		b.packStrips(weights)
		b.share(max(1, min(threads, work/(threadWork/b.depth))))
	}
	b.product = product{} // let go of the caller's matrices
}

func (b *blocked) packStrips(weights []float64) {
	width := lanes()
	count, size := ceilDiv(b.cols, width), width*b.depth
	b.strips.reserve(count, size)
	for s := range count {
		strip := b.strips.data[s*size:][:size]
		b.b.packStrip(strip, b.col+s*width, min(width, b.cols-s*width), b.k, b.alpha, weights)
		b.strips.spans[s] = nonzeroSpan(strip, width)
	}
}

// share multiplies all rows by the packed strips, on up to threads goroutines.
func (b *blocked) share(threads int) {
	rows, tile := b.a.rows-b.top, tileVectors*lanes()
	b.height = min(blockRows, ceilDiv(rows, tile)*tile)
	if threads > 1 {
		const turns = 4 // for each goroutine, to even out their loads
		b.height = min(b.height, ceilDiv(rows, turns*threads*tile)*tile)
	}
	blocks := ceilDiv(rows, b.height)
	threads = min(threads, blocks)
	for t := range threads {
		if t == len(b.tiles) {
			b.tiles = append(b.tiles, panels{})
		}
		b.tiles[t].reserve(b.height/tile, tile*b.depth)
	}
	if b.help == nil {
		b.help = func(own int) { b.work(&b.tiles[own]) }
	}
	b.blocksLeft.Store(int32(blocks))
	Share(threads, threads, b.help)
}

// work takes blocks from the bottom up: in a triangle, the longest first.
func (b *blocked) work(tiles *panels) {
	for block := b.blocksLeft.Add(-1); block >= 0; block = b.blocksLeft.Add(-1) {
		top := b.top + int(block)*b.height
		b.multiplyRows(tiles, top, min(top+b.height, b.a.rows))
	}
}

// multiplyRows packs the rows from top to bottom, and multiplies each of their
// tiles by each strip over the terms where neither is zero.
func (b *blocked) multiplyRows(tiles *panels, top, bottom int) {
	width, height := lanes(), tileVectors*lanes()
	for t, i := 0, top; i < bottom; t, i = t+1, i+height {
		tile := tiles.data[t*height*b.depth:][:height*b.depth]
		b.a.packTile(tile, i, min(height, bottom-i), b.k, b.depth)
		tiles.spans[t] = nonzeroSpan(tile, height)
	}
	right := b.col + b.cols
	if b.lower {
		right = min(right, bottom)
	}
	for s, j := 0, b.col; j < right; s, j = s+1, j+width {
		strip, terms := b.strips.data[s*width*b.depth:], b.strips.spans[s]
		for t, i := 0, top; i < bottom; t, i = t+1, i+height {
			first, end := i, min(i+height, bottom)
			if b.lower {
				first = max(i, j)
			}
			from, to := max(terms.from, tiles.spans[t].from), min(terms.to, tiles.spans[t].to)
			if first < end && from < to {
				multiplyStrip(b.c.Data[first+j*b.c.Stride:], b.c.Stride, end-first, min(width, right-j),
					tiles.data[(t*b.depth+from)*height+first-i:], height, strip[from*width:to*width])
			}
		}
	}
}
