package hdf5

// localHeap returns the data of the heap that holds the names in a symbol table.
func (w *walk) localHeap(address uint64) *cursor {
	c := w.read("local heap", address, uint64(8+2*w.lengthSize+w.offsetSize))
	c.expect("HEAP\x00")
	c.skip(3)
	size, _, data := c.length(), c.length(), c.address()
	if c.err != nil {
		return c
	}
	return w.read(c.what, data, size)
}

// globalObject returns a value of variable length from a global heap.
func (w *walk) globalObject(address, index uint64) *cursor {
	c := w.read("global heap", address, uint64(8+w.lengthSize))
	c.expect("GCOL\x01")
	c.skip(3)
	size := c.length()
	if c.err != nil {
		return c
	}
	heap := w.read(c.what, address, size)
	for heap.skip(c.at); ; {
		heap.skip(padding(heap.at))
		found := heap.uint(2)
		heap.require(found != 0) // That is the free space at the end.
		heap.skip(6)
		size := heap.length()
		heap.skip(padding(heap.at))
		if object := heap.part(heap.what, size); found == index || object.err != nil {
			return object
		}
	}
}
