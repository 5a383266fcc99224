package hdf5

import (
	"slices"
)

// The types of header messages.
const (
	dataspaceMessage     = 0x01
	linkInfoMessage      = 0x02
	datatypeMessage      = 0x03
	oldFillMessage       = 0x04
	fillMessage          = 0x05
	linkMessage          = 0x06
	externalFilesMessage = 0x07
	layoutMessage        = 0x08
	filtersMessage       = 0x0b
	attributeMessage     = 0x0c
	continuationMessage  = 0x10
	symbolTableMessage   = 0x11
	attributeInfoMessage = 0x15
	lastKnownMessage     = 0x18
)

// Object is a group or a dataset.
type Object struct {
	file     *file
	address  uint64
	messages []message
}

type message struct {
	kind   uint64
	shared bool // the body only points to the message
	origin uint64
	body   []byte
}

// header is an object's header in the course of being read.
type header struct {
	*walk
	modern  bool // of version 2, not 1
	ordered bool // each message has its order of creation
}

func (f *file) object(address uint64) (*Object, error) {
	o, h := &Object{file: f, address: address}, header{walk: f.walk()}
	if err := h.readMessages(o, h.firstBlock(address)); err != nil {
		return nil, err
	}
	for k := 0; k < len(o.messages); k++ { // The list grows.
		if m := o.messages[k]; m.kind == continuationMessage {
			if err := h.readMessages(o, h.nextBlock(o.open(m, "object header"))); err != nil {
				return nil, err
			}
		}
	}
	return o, nil
}

// firstBlock returns the messages that follow the header's prefix.
func (h *header) firstBlock(address uint64) *cursor {
	const what, longestPrefix = "object header", 34
	c := h.head(what, address, longestPrefix)
	if h.modern = c.left() > 0 && c.data[0] != 1; !h.modern {
		c.skip(8)
		size := c.uint(4)
		if c.skip(4); c.err != nil {
			return c
		}
		return h.read(what, address+c.at, size)
	}
	c.expect("OHDR")
	c.version(2, 2)
	flags := c.uint(1)
	h.ordered = flags&0x04 != 0
	c.skipIf(flags&0x20, 16) // Times.
	c.skipIf(flags&0x10, 4)  // When to move attributes to a heap.
	size := c.uint(1 << (flags & 3))
	if c.require(size < h.size()); c.err != nil {
		return c
	}
	block := h.read(what, address, c.at+size+4)
	block.skip(c.at)
	return beforeChecksum(block)
}

// nextBlock returns the messages that a continuation message points to.
func (h *header) nextBlock(c *cursor) *cursor {
	address, size := c.address(), c.length()
	if c.err != nil {
		return c
	}
	block := h.read(c.what, address, size)
	if !h.modern {
		return block
	}
	block.expect("OCHK")
	return beforeChecksum(block)
}

// beforeChecksum returns the rest of a block that ends with its checksum.
func beforeChecksum(block *cursor) *cursor {
	rest := block.part(block.what, block.left()-4)
	block.checksum()
	rest.fail(block.err)
	return rest
}

func (h *header) readMessages(o *Object, c *cursor) error {
	const shared, essential = 0x02, 0x80
	kindSize, spare := 2, uint64(3)
	if h.modern {
		if kindSize, spare = 1, 0; h.ordered {
			spare = 2
		}
	}
	for c.left() >= uint64(kindSize)+3+spare { // Anything shorter is a gap.
		kind, size, flags := c.uint(kindSize), c.uint(2), c.uint(1)
		c.skip(spare)
		origin := c.origin + c.at
		switch body := c.bytes(size); {
		case kind > lastKnownMessage && flags&essential != 0:
			c.fail(unsupported("a header message of type %d", kind))
		case kind != 0:
			o.messages = append(o.messages, message{kind, flags&shared != 0, origin, body})
		}
	}
	return c.err
}

func (o *Object) open(m message, what string) *cursor {
	c := &cursor{file: o.file, what: what, origin: m.origin, data: m.body}
	if m.shared {
		c.fail(unsupported("a shared %s", what))
	}
	return c
}

// all returns the messages of a kind.
func (o *Object) all(kind uint64, what string) (found []*cursor) {
	for _, m := range o.messages {
		if m.kind == kind {
			found = append(found, o.open(m, what))
		}
	}
	return found
}

func (o *Object) has(kind uint64) bool {
	return slices.ContainsFunc(o.messages, func(m message) bool { return m.kind == kind })
}

// one returns a message that the object must have once.
func (o *Object) one(kind uint64, what string) *cursor {
	found := o.all(kind, what)
	if len(found) != 1 {
		return &cursor{file: o.file, err: o.file.damaged("object header", o.address)}
	}
	return found[0]
}

// withDense adds to the messages in a header those that have moved to a fractal
// heap, as an info message tells. Its optional counter has the given size.
func (o *Object) withDense(messages []*cursor, info *cursor, counterSize uint64, index denseIndex) ([]*cursor, error) {
	info.version(0, 0)
	info.skipIf(info.uint(1)&1, counterSize)
	heap, tree := info.address(), info.address()
	if info.err != nil || heap == undefined {
		return messages, info.err
	}
	dense, err := o.file.walk().denseMessages(heap, tree, index)
	return append(messages, dense...), err
}
