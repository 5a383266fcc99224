package hdf5

import (
	"math/bits"
	"sort"
)

// denseIndex describes the B-tree that lists the messages in a fractal heap.
type denseIndex struct {
	what     string
	kind     uint64
	idOffset uint64 // of the heap ID in a record
}

var (
	linksByName      = denseIndex{"link", 5, 4}
	attributesByName = denseIndex{"attribute", 8, 0}
)

// denseMessages returns the links or the attributes that were too many for a header.
func (w *walk) denseMessages(heapAddress, tree uint64, index denseIndex) ([]*cursor, error) {
	heap, err := w.fractalHeap(heapAddress)
	if err != nil {
		return nil, err
	}
	records, err := w.btree2Records(tree, index.kind)
	if err != nil {
		return nil, err
	}
	messages := make([]*cursor, len(records))
	for k, record := range records {
		record.skip(index.idOffset)
		if messages[k] = heap.object(index.what, record.part(record.what, heap.idSize)); messages[k].err != nil {
			return nil, messages[k].err
		}
	}
	return messages, nil
}

// fractalHeap is a table of blocks. Those of the first two rows have startSize
// bytes, and each later row doubles that. A block larger than maxDirectSize is
// itself such a table.
type fractalHeap struct {
	*walk
	width, startSize, maxDirectSize uint64
	idSize                          uint64
	positionWidth                   int // of a position in the heap
	checksummed                     bool
	blocks                          []directBlock // by position
}

type directBlock struct {
	position uint64
	data     cursor
}

func (w *walk) fractalHeap(address uint64) (*fractalHeap, error) {
	c := w.read("fractal heap", address, uint64(26+12*w.lengthSize+3*w.offsetSize))
	c.expect("FRHP\x00")
	h := &fractalHeap{walk: w, idSize: c.uint(2)}
	if c.uint(2) != 0 {
		return nil, unsupported("a compressed heap")
	}
	h.checksummed = c.uint(1)&0x02 != 0
	c.skip(uint64(4 + 10*w.lengthSize + 2*w.offsetSize)) // A writer's accounts.
	h.width, h.startSize, h.maxDirectSize = c.uint(2), c.length(), c.length()
	h.positionWidth = int(c.uint(2)+7) / 8
	c.skip(2)
	root, rows := c.address(), c.uint(2)
	c.checksum()
	c.require(bits.OnesCount64(h.width) == 1 && bits.OnesCount64(h.startSize) == 1 && h.positionWidth <= 8 && rows < 64)
	switch {
	case c.err != nil || root == undefined:
		return h, c.err
	case rows == 0:
		return h, h.addDirect(root, 0, h.startSize)
	}
	return h, h.addIndirect(root, 0, rows)
}

// block reads a block, as far as the end of its prefix.
func (h *fractalHeap) block(signature string, address, position, size uint64) *cursor {
	c := h.read("fractal heap block", address, size)
	c.expect(signature)
	c.address() // The heap's header.
	c.require(c.uint(h.positionWidth) == position)
	return c
}

func (h *fractalHeap) addDirect(address, position, size uint64) error {
	c := h.block("FHDB\x00", address, position, size)
	if h.checksummed { // The sum is of the whole block, with zeros in its own place.
		field := c.part(c.what, 4)
		sum := field.uint(4)
		clear(field.data)
		c.verify(c.data, sum)
	}
	c.at = 0
	h.blocks = append(h.blocks, directBlock{position, *c})
	return c.err
}

func (h *fractalHeap) addIndirect(address, position, rows uint64) error {
	c := h.block("FHIB\x00", address, position, uint64(9+h.positionWidth)+(1+rows*h.width)*uint64(h.offsetSize))
	children := beforeChecksum(c)
	for k := uint64(0); children.left() > 0; k++ {
		doublings := max(k/h.width, 1) - 1
		size, childRows := h.startSize<<doublings, doublings+1-uint64(bits.TrailingZeros64(h.width))
		switch child := children.address(); {
		case child == undefined:
		case size <= h.maxDirectSize:
			children.fail(h.addDirect(child, position, size))
		case childRows < rows:
			children.fail(h.addIndirect(child, position, childRows))
		default:
			children.require(false)
		}
		position += size
	}
	return children.err
}

// object returns what a heap ID stands for.
func (h *fractalHeap) object(what string, id *cursor) *cursor {
	if id.uint(1) != 0 {
		id.fail(unsupported("a very large %s", what))
	}
	position := id.uint(h.positionWidth)
	size := id.uint(int(min(id.left(), 4)))
	k := sort.Search(len(h.blocks), func(k int) bool { return h.blocks[k].position > position }) - 1
	id.require(k >= 0)
	if h.spend(id, size); id.err != nil {
		return id
	}
	block := h.blocks[k]
	block.data.skip(position - block.position)
	return block.data.part(what, size)
}
