package hdf5

import (
	"cmp"
	"strings"
)

// Attribute is a small value that describes an object.
type Attribute struct {
	file                       *file
	datatype, dataspace, value cursor
}

// Attributes returns an object's attributes by name, without decoding them.
func (o *Object) Attributes() (_ map[string]Attribute, err error) {
	messages := o.all(attributeMessage, "attribute")
	if o.has(attributeInfoMessage) {
		if messages, err = o.withDense(messages, o.one(attributeInfoMessage, "list of attributes"), 2, attributesByName); err != nil {
			return nil, err
		}
	}
	attributes := map[string]Attribute{}
	for _, c := range messages {
		name, a := readAttribute(c)
		if c.err != nil {
			return nil, c.err
		}
		attributes[name] = a
	}
	return attributes, nil
}

func readAttribute(c *cursor) (name string, a Attribute) {
	version, shared := c.version(1, 3), c.uint(1)
	nameSize, typeSize, spaceSize := c.uint(2), c.uint(2), c.uint(2)
	if version == 3 {
		c.skip(1) // The character set.
	}
	field := func(what string, size uint64) cursor {
		part := c.part(what, size)
		if version == 1 {
			c.skip(padding(size))
		}
		return *part
	}
	name = untilZero(field(c.what, nameSize).data)
	a = Attribute{file: c.file, datatype: field("datatype", typeSize), dataspace: field("dataspace", spaceSize)}
	if a.value = *c; version > 1 && shared != 0 {
		a.value.fail(unsupported("an attribute with a shared datatype or dataspace"))
	}
	return name, a
}

// single returns the type and the bytes of an attribute that must hold one element.
func (a Attribute) single() (datatype, *cursor) {
	t, dims := readDatatype(&a.datatype), readDataspace(&a.dataspace)
	a.value.fail(cmp.Or(a.datatype.err, a.dataspace.err))
	a.value.require(product(dims) == 1)
	return t, a.value.part(a.value.what, uint64(t.size))
}

// Number decodes an attribute that is one real number.
func (a Attribute) Number() (float64, error) {
	t, c := a.single()
	if c.require(t.class == Real); c.err != nil {
		return 0, c.err
	}
	var v [1]float64
	t.parts[0].Decode(v[:], c.data)
	return v[0], nil
}

// Text decodes an attribute that is one string.
func (a Attribute) Text() (string, error) {
	t, c := a.single()
	c.require(t.class == Text)
	if t.indirect {
		if _, heap, index := c.uint(4), c.address(), c.uint(4); c.err == nil {
			c = a.file.walk().globalObject(heap, index)
		}
	}
	return strings.TrimRight(untilZero(c.data), " "), c.err
}
