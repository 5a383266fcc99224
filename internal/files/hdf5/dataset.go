package hdf5

import (
	"cmp"
	"errors"
	"math"
)

// Dataset is an array whose elements have not been read.
type Dataset struct {
	// Dims is empty for a scalar. The last dimension varies fastest.
	Dims  []int
	Class Class

	object  *Object
	element datatype
}

// Dataset describes the array that the object holds.
func (o *Object) Dataset() (*Dataset, error) {
	types, space := o.one(datatypeMessage, "datatype"), o.one(dataspaceMessage, "dataspace")
	d := &Dataset{Dims: readDataspace(space), object: o, element: readDatatype(types)}
	d.Class = d.element.class
	if err := cmp.Or(types.err, space.err); err != nil {
		return nil, err
	}
	return d, nil
}

func readDataspace(c *cursor) []int {
	const highestRank, hasMaxima, null = 32, 1, 2
	version, rank, flags, kind := c.version(1, 2), c.uint(1), c.uint(1), c.uint(1)
	c.require(rank <= highestRank)
	if version == 1 {
		c.skip(4)
	} else if kind == null {
		return []int{0}
	}
	dims := make([]int, rank)
	for k := range dims {
		n := c.length()
		c.require(n <= math.MaxInt/2)
		dims[k] = int(n)
	}
	for k := 0; flags&hasMaxima != 0 && k < len(dims); k++ {
		c.require(uint64(dims[k]) <= c.length())
	}
	return dims
}

// product multiplies dimensions without overflow.
func product(dims []int) float64 {
	n := 1.0
	for _, d := range dims {
		n = min(n*float64(d), 1e100)
	}
	return n
}

// Len returns the number of elements, which in a damaged file may be past any int.
func (d *Dataset) Len() float64 { return product(d.Dims) }

// storage is where a dataset's elements are. It has been checked against the file.
type storage interface {
	// workspace is the memory that readInto needs for itself.
	workspace() float64
	// complete reports whether every element has been written.
	complete() bool
	readInto(numbers [][]float64) error
}

// Read returns the real parts of the elements, and if they are complex the
// imaginary parts. It checks the file's limits before it allocates them.
func (d *Dataset) Read() (re, im []float64, err error) {
	if len(d.element.parts) == 0 {
		return nil, nil, errors.New("its elements are not numbers")
	}
	s, err := d.storage()
	if err != nil {
		return nil, nil, err
	}
	need := 8 * float64(len(d.element.parts)) * d.Len()
	if err := d.object.file.limits.CheckMemory(need + s.workspace()); err != nil {
		return nil, nil, err
	}
	if need > addressSpace {
		return nil, nil, d.object.file.damaged("dataspace", d.object.address)
	}
	var both [2][]float64
	numbers := both[:len(d.element.parts)]
	for k := range numbers {
		numbers[k] = make([]float64, int(d.Len()))
		preferHugePages(numbers[k])
	}
	if !s.complete() {
		err = d.fill(numbers)
	}
	if err = cmp.Or(err, s.readInto(numbers)); err != nil {
		return nil, nil, err
	}
	return both[0], both[1], nil
}

// addressSpace is more bytes than any machine has, whatever the limits allow.
const addressSpace = min(1<<46, math.MaxInt)

// fill gives every element the value of those that were never written.
func (d *Dataset) fill(numbers [][]float64) error {
	var c *cursor
	switch {
	case d.object.has(fillMessage):
		c = d.object.one(fillMessage, "fill value")
		version := c.version(1, 3)
		if version < 3 {
			c.skip(2) // When to allocate, and when to fill.
		}
		if flags := c.uint(1); flags == 0 || version == 3 && flags&0x20 == 0 { // There is no value.
			return c.err
		}
	case d.object.has(oldFillMessage):
		c = d.object.one(oldFillMessage, "fill value")
	default:
		return nil
	}
	value := c.bytes(c.uint(4))
	if c.require(len(value) == 0 || len(value) == d.element.size); len(value) == 0 || c.err != nil {
		return c.err
	}
	for k := range numbers[0] {
		d.element.decode(numbers, k, 1, value)
	}
	return nil
}
