package hdf5

import (
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// chunked is storage in tiles of one shape, each filtered on its own. Those at
// the far edges stick out of the array, and those never written are absent.
type chunked struct {
	*Dataset
	shape   []int // of a chunk
	grid    []int // the number of chunks along each dimension
	size    int   // of a chunk, before the filters
	filters []filter
	chunks  []chunk
	// bufferSize is room for any chunk at any stage.
	bufferSize int
	workers    int
}

type chunk struct {
	address uint64
	size    uint32
	skipped uint32 // a bit for each filter that was not applied
	place   int    // in the grid, with the last dimension varying fastest
}

// chunked reads the index of the chunks. It reports damage to the layout through c.
func (d *Dataset) chunked(l layout, filters []filter, c *cursor) (storage, error) {
	const largestChunk = min(1<<32, addressSpace/2)
	rank, size := len(d.Dims), product(l.dims)
	c.require(rank > 0 && len(l.dims) == rank+1 && l.dims[rank] == d.element.size && slices.Min(l.dims) > 0 && size < largestChunk)
	if c.err != nil {
		return nil, c.err
	}
	s := &chunked{Dataset: d, shape: l.dims[:rank], size: int(size), filters: filters}
	for k, n := range d.Dims {
		s.grid = append(s.grid, (n+s.shape[k]-1)/s.shape[k])
	}
	limits := d.object.file.limits
	if err := limits.CheckMemory(8 * d.Len()); err != nil { // before a long index is read
		return nil, err
	}
	if l.address != undefined {
		if err := d.object.file.walk().btree1(l.address, chunkNodes, uint64(8+8*len(l.dims)), s.add); err != nil {
			return nil, err
		}
	}
	if len(s.filters) > 0 {
		if err := limits.CheckDecompressed(size * float64(len(s.chunks))); err != nil {
			return nil, err
		}
	}
	s.workers = min(runtime.GOMAXPROCS(0), len(s.chunks))
	if limits.CheckMemory(8*float64(len(d.element.parts))*d.Len()+s.workspace()) != nil {
		s.workers = min(s.workers, 1)
	}
	return s, nil
}

// add notes the chunk that an entry of the index describes. They come in order.
func (s *chunked) add(key *cursor, address uint64) error {
	c := chunk{address: address, size: uint32(key.uint(4)), skipped: uint32(key.uint(4))}
	for k, side := range s.shape {
		start := key.uint(8)
		key.require(start < uint64(s.Dims[k]) && start%uint64(side) == 0)
		c.place = c.place*s.grid[k] + int(start/uint64(side))
	}
	key.require(len(s.chunks) == 0 || c.place > s.chunks[len(s.chunks)-1].place)
	key.require(s.object.file.holds(address, uint64(c.size)) && float64(s.size) <= float64(c.size)*array.MaxDeflateRatio)
	s.chunks, s.bufferSize = append(s.chunks, c), max(s.bufferSize, int(c.size), s.size+fletcherSize+1)
	return key.err
}

func (s *chunked) workspace() float64 { return 2 * float64(s.workers) * float64(s.bufferSize) }
func (s *chunked) complete() bool     { return float64(len(s.chunks)) == product(s.grid) }

func (s *chunked) readInto(numbers [][]float64) error {
	var group errgroup.Group
	var taken atomic.Int64
	for range s.workers {
		group.Go(func() error {
			u := unpacker{data: make([]byte, s.bufferSize), spare: make([]byte, s.bufferSize)}
			for k := taken.Add(1) - 1; k < int64(len(s.chunks)); k = taken.Add(1) - 1 {
				if err := s.readChunk(s.chunks[k], &u, numbers); err != nil {
					taken.Store(int64(len(s.chunks)))
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func (s *chunked) readChunk(c chunk, u *unpacker, numbers [][]float64) error {
	f := s.object.file
	u.data = u.data[:c.size]
	if err := f.readAt(u.data, c.address); err != nil {
		return err
	}
	err := u.undo(s.filters, c.skipped, s.element.size)
	if err == nil && len(u.data) != s.size {
		err = fmt.Errorf("it has %d bytes in place of %d", len(u.data), s.size)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", f.damaged("chunk", c.address), err)
	}
	corner := make([]int, len(s.grid))
	for k, place := len(corner)-1, c.place; k >= 0; k, place = k-1, place/s.grid[k] {
		corner[k] = place % s.grid[k] * s.shape[k]
	}
	s.scatter(numbers, 0, u.data, corner)
	return nil
}

// scatter decodes the part of a tile that lies inside the array. The tile spans
// the last len(corner) dimensions, and row is its index in those before.
func (s *chunked) scatter(numbers [][]float64, row int, tile []byte, corner []int) {
	k := len(s.Dims) - len(corner)
	first, n := row*s.Dims[k]+corner[0], min(s.shape[k], s.Dims[k]-corner[0])
	if len(corner) == 1 {
		s.element.decode(numbers, first, n, tile)
		return
	}
	if len(corner) == 2 && s.shape[k+1] == 1 { // MATLAB often makes chunks of one row.
		s.element.decodeApart(numbers, first*s.Dims[k+1]+corner[1], n, s.Dims[k+1], tile)
		return
	}
	stride := len(tile) / s.shape[k]
	for i := range n {
		s.scatter(numbers, first+i, tile[i*stride:(i+1)*stride], corner[1:])
	}
}
