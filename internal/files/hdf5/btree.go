package hdf5

import "cmp"

// What a B-tree of version 1 indexes.
const (
	groupNodes = 0
	chunkNodes = 1
)

// btree1 visits, in order, each address in the leaves of a B-tree of version 1,
// with the key that comes before it.
func (w *walk) btree1(root, kind, keySize uint64, visit func(key *cursor, address uint64) error) error {
	const what, anyLevel = "B-tree node", 256
	var descend func(address, wantLevel uint64) error
	descend = func(address, wantLevel uint64) error {
		node := w.read(what, address, 8+2*uint64(w.offsetSize))
		node.expect("TREE")
		node.require(node.uint(1) == kind)
		level, count := node.uint(1), node.uint(2)
		if node.require(level == wantLevel || wantLevel == anyLevel); node.err != nil {
			return node.err
		}
		entries := w.read(what, address+uint64(len(node.data)), count*(keySize+uint64(w.offsetSize)))
		for entries.left() > 0 {
			if key, child := entries.part(what, keySize), entries.address(); level > 0 {
				entries.fail(descend(child, level-1))
			} else {
				entries.fail(visit(key, child))
			}
		}
		return entries.err
	}
	return descend(root, anyLevel)
}

// btree2 is a B-tree of version 2, which has records in all its nodes.
type btree2 struct {
	*walk
	kind, nodeSize, recordSize uint64
	// A pointer to a child gives the number of its records in countWidth bytes,
	// and that of all the records below in totalWidth[the child's depth].
	countWidth int
	totalWidth []int
	records    []*cursor
}

// btree2Overhead is the size of a node's signature, version, type and checksum.
const btree2Overhead = 10

// btree2Records returns all the records of a B-tree of version 2, in no order.
func (w *walk) btree2Records(address, kind uint64) ([]*cursor, error) {
	const deepest = 32
	c := w.read("B-tree header", address, uint64(22+w.offsetSize+w.lengthSize))
	c.expect("BTHD\x00")
	c.require(c.uint(1) == kind)
	t := btree2{walk: w, kind: kind, nodeSize: c.uint(4), recordSize: c.uint(2)}
	depth := c.uint(2)
	c.skip(2) // When to split and to merge nodes.
	root, count, total := c.address(), c.uint(2), c.length()
	c.checksum()
	if c.require(t.recordSize > 0 && t.nodeSize > btree2Overhead && depth <= deepest); c.err != nil || total == 0 {
		return nil, c.err
	}
	t.findWidths(depth)
	c.fail(t.collect(root, depth, count))
	c.require(uint64(len(t.records)) == total)
	return t.records, c.err
}

// findWidths sizes the counts in pointers by the most that full nodes hold.
func (t *btree2) findWidths(depth uint64) {
	room := t.nodeSize - btree2Overhead
	below := room / t.recordSize
	t.countWidth, t.totalWidth = widthOf(below), []int{0}
	for d := range depth {
		pointer := uint64(t.offsetSize + t.countWidth + t.totalWidth[d])
		own := (room - min(room, pointer)) / (t.recordSize + pointer)
		below = (own+1)*below + own
		t.totalWidth = append(t.totalWidth, widthOf(below))
	}
}

func (t *btree2) collect(address, depth, count uint64) error {
	signature, pointerSize := "BTLF\x00", uint64(0)
	if depth > 0 {
		signature, pointerSize = "BTIN\x00", uint64(t.offsetSize+t.countWidth+t.totalWidth[depth-1])
	}
	node := t.read("B-tree node", address, btree2Overhead+count*t.recordSize+(count+1)*pointerSize)
	node.expect(signature)
	node.require(node.uint(1) == t.kind)
	records, pointers := node.part(node.what, count*t.recordSize), beforeChecksum(node)
	for records.left() > 0 {
		t.records = append(t.records, records.part(node.what, t.recordSize))
	}
	for pointers.left() > 0 {
		child, childCount := pointers.address(), pointers.uint(t.countWidth)
		pointers.skip(uint64(t.totalWidth[depth-1]))
		pointers.fail(t.collect(child, depth-1, childCount))
	}
	return cmp.Or(records.err, pointers.err)
}
