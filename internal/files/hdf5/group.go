package hdf5

import (
	"cmp"
	"slices"
	"strings"
)

// Link is a named member of a group.
type Link struct {
	Name    string
	file    *file
	address uint64
	soft    bool // it gives a path, perhaps in another file, and no address
}

// Open reads the object that the link points to.
func (l Link) Open() (*Object, error) {
	if l.soft {
		return nil, unsupported("a soft or external link")
	}
	return l.file.object(l.address)
}

// IsGroup reports whether the object has members.
func (o *Object) IsGroup() bool { return o.has(symbolTableMessage) || o.has(linkInfoMessage) }

// Members returns a group's links, in the order of their names.
func (o *Object) Members() ([]Link, error) {
	list := o.symbolTable
	if o.has(linkInfoMessage) {
		list = o.links
	}
	links, err := list()
	if err != nil {
		return nil, err
	}
	slices.SortFunc(links, func(a, b Link) int { return strings.Compare(a.Name, b.Name) })
	for k, l := range links {
		if l.Name == "" || k > 0 && l.Name == links[k-1].Name {
			return nil, o.file.damaged("group", o.address)
		}
	}
	return links, nil
}

// symbolTable lists a group of the old style, which MATLAB writes.
func (o *Object) symbolTable() (links []Link, err error) {
	const softLink = 2
	w, table := o.file.walk(), o.one(symbolTableMessage, "symbol table")
	tree, heap := table.address(), table.address()
	if table.err != nil {
		return nil, table.err
	}
	names := w.localHeap(heap)
	if names.err != nil {
		return nil, names.err
	}
	err = w.btree1(tree, groupNodes, uint64(w.lengthSize), func(_ *cursor, address uint64) error {
		node := w.read("symbol table node", address, 8)
		node.expect("SNOD\x01\x00")
		entries := w.read(node.what, address+8, node.uint(2)*uint64(w.lengthSize+w.offsetSize+24))
		for entries.left() > 0 {
			name := *names
			name.skip(entries.length())
			link := Link{name.text(), o.file, entries.address(), entries.uint(4) == softLink}
			entries.skip(20) // A cache of what the object's header says.
			entries.fail(name.err)
			w.spend(entries, uint64(len(link.Name)))
			links = append(links, link)
		}
		return cmp.Or(node.err, entries.err)
	})
	return links, err
}

// links lists a group of the new style. HDF5 turns to that for names that are
// marked as UTF-8, as all of MAT.jl's are.
func (o *Object) links() ([]Link, error) {
	messages, err := o.withDense(o.all(linkMessage, "link"), o.one(linkInfoMessage, "group"), 8, linksByName)
	if err != nil {
		return nil, err
	}
	links := make([]Link, len(messages))
	for k, c := range messages {
		c.version(1, 1)
		flags := c.uint(1)
		link := Link{file: o.file, soft: flags&0x08 != 0 && c.uint(1) != 0}
		c.skipIf(flags&0x04, 8) // The order of creation.
		c.skipIf(flags&0x10, 1) // The character set.
		if link.Name = string(c.bytes(c.uint(1 << (flags & 3)))); !link.soft {
			link.address = c.address()
		}
		if c.err != nil {
			return nil, c.err
		}
		links[k] = link
	}
	return links, nil
}
