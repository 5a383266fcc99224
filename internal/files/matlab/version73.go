package matlab

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/hdf5"
)

// userBlock is the room for the header of a file of version 7.3, before the HDF5.
const userBlock = 512

// classes73 gives the class for each MATLAB_class attribute, but those of objects.
// Every number becomes a double.
var classes73 = map[string]uint32{
	"cell": classCell, "struct": classStruct, "char": classChar,
	"double": classDouble, "single": classDouble, "logical": classDouble, "canonical empty": classDouble,
	"int8": classDouble, "int16": classDouble, "int32": classDouble, "int64": classDouble,
	"uint8": classDouble, "uint16": classDouble, "uint32": classDouble, "uint64": classDouble,
}

// variable73 is a variable or a field in a file of version 7.3. A struct or a
// sparse matrix is a group, and all else is a dataset.
type variable73 struct {
	header
	object *hdf5.Object
	limits array.Limits
	// values holds the numbers, and is nil if there are none. A sparse matrix also
	// has their rows, and where its columns start.
	values, rows, starts *hdf5.Dataset
}

func entries73(file *io.SectionReader, limits array.Limits) ([]array.Entry, error) {
	root, err := hdf5.Open(file, userBlock, limits)
	if err != nil {
		return nil, advise(err)
	}
	return members(root, limits, false)
}

// members lists the variables of a file, or the fields of a struct.
func members(group *hdf5.Object, limits array.Limits, inStruct bool) (entries []array.Entry, err error) {
	links, err := group.Members()
	if err != nil {
		return nil, advise(err)
	}
	for _, link := range links {
		if strings.HasPrefix(link.Name, "#") { // What cells and objects refer to.
			continue
		}
		v := &variable73{header: header{name: link.Name}, limits: limits}
		switch err := advise(v.describe(link)); {
		case err == nil:
			entries = append(entries, v.entry(v.read, v.fields))
		case inStruct && errors.Is(err, errNoClass) && v.values != nil && v.values.Class == hdf5.Reference:
			return nil, structArray(v.dims) // Each of its fields has a reference for each element.
		default: // It counts as a matrix, so that no other is taken for the only one.
			entries = append(entries, array.Entry{Name: link.Name, Numeric: true, Load: func() (*array.Array, error) { return nil, err }})
		}
	}
	return entries, nil
}

func (v *variable73) fields() ([]array.Entry, error) { return members(v.object, v.limits, true) }

// advise adds the way out to an error about a part of HDF5 that is not read.
func advise(err error) error {
	if _, ok := errors.AsType[*hdf5.UnsupportedError](err); ok {
		return fmt.Errorf("%w; save it again with MATLAB's save, or with the default settings of the program that wrote it", err)
	}
	return err
}

// Without a class there is no telling rows from columns, or numbers from text.
var errNoClass = errors.New("it has no attribute MATLAB_class, so it was not written as a MATLAB variable; save it as one, or as .npy")

// describe fills in the header, and finds the datasets.
func (v *variable73) describe(link hdf5.Link) (err error) {
	if v.object, err = link.Open(); err != nil {
		return err
	}
	attributes, err := v.object.Attributes()
	if err != nil {
		return err
	}
	class, hasClass := attributes["MATLAB_class"]
	if !hasClass {
		if !v.object.IsGroup() {
			_ = v.describeDense() // The caller may know it by its elements.
		}
		return errNoClass
	}
	className, err := class.Text()
	if err != nil {
		return err
	}
	v.class = classes73[className]
	rows, isSparse := attributes["MATLAB_sparse"]
	isEmpty, err := isSet(attributes, "MATLAB_empty")
	switch {
	case err != nil || !v.numeric() && v.class != classStruct:
		return err
	case isEmpty && !v.object.IsGroup():
		return v.describeEmpty()
	case v.class == classStruct:
		v.dims = []int{1, 1}
		return nil
	case isSparse:
		return v.describeSparse(rows)
	}
	return v.describeDense()
}

func isSet(attributes map[string]hdf5.Attribute, name string) (bool, error) {
	a, ok := attributes[name]
	if !ok {
		return false, nil
	}
	value, err := a.Number()
	return value != 0, err
}

func (v *variable73) describeDense() (err error) {
	if v.values, err = v.object.Dataset(); err != nil {
		return err
	}
	// HDF5 lists the dimensions slowest first. MAT.jl gives a column only one.
	v.dims = slices.Clone(v.values.Dims)
	for slices.Reverse(v.dims); len(v.dims) < 2; {
		v.dims = append(v.dims, 1)
	}
	v.noteComplex()
	return nil
}

func (v *variable73) noteComplex() {
	if v.values != nil && v.values.Class == hdf5.Complex {
		v.flags |= flagComplex
	}
}

// describeEmpty reads the dimensions, which an empty array stores as its elements.
func (v *variable73) describeEmpty() error {
	const mostDims = 32
	damaged := errors.New("it is marked as empty, but its dimensions are damaged")
	d, err := v.object.Dataset()
	if err != nil {
		return err
	}
	if d.Len() > mostDims || !slices.Contains(d.Dims, int(d.Len())) { // They are a vector.
		return damaged
	}
	sizes, _, err := d.Read()
	if err != nil {
		return err
	}
	for _, size := range sizes {
		n, ok := array.Whole(size)
		if !ok {
			return damaged
		}
		v.dims = append(v.dims, n)
	}
	if len(v.dims) == 1 {
		v.dims = append(v.dims, 1)
	}
	if !slices.Contains(v.dims, 0) {
		return damaged
	}
	return nil
}

func (v *variable73) describeSparse(rowCount hdf5.Attribute) error {
	links, err := v.object.Members()
	if err != nil {
		return err
	}
	parts := map[string]*hdf5.Dataset{}
	for _, link := range links {
		o, err := link.Open()
		if err == nil {
			parts[link.Name], err = o.Dataset()
		}
		if err != nil {
			return err
		}
	}
	count, err := rowCount.Number()
	if err != nil {
		return err
	}
	v.class, v.values, v.rows, v.starts = classSparse, parts["data"], parts["ir"], parts["jc"]
	rows, rowsOK := array.Whole(count)
	cols, colsOK := array.Whole(length(v.starts) - 1)
	if !rowsOK || !colsOK || cols < 0 {
		return errDamagedSparse
	}
	v.dims = []int{rows, cols}
	v.noteComplex()
	return nil
}

// length and numbers take a dataset that is absent for an empty one.
func length(d *hdf5.Dataset) float64 {
	if d == nil {
		return 0
	}
	return d.Len()
}

func numbers(d *hdf5.Dataset) (array.Values, error) {
	if d == nil {
		return array.Values{}, nil
	}
	re, im, err := d.Read()
	return array.Values{Re: re, Im: im}, advise(err)
}

func (v *variable73) read() (*array.Array, error) {
	if v.class == classSparse {
		return v.readSparse()
	}
	rows, cols := v.dims[0], v.dims[1]
	if err := v.limits.CheckDims(rows, cols); err != nil {
		return nil, err
	}
	data, err := numbers(v.values)
	if err != nil {
		return nil, err
	}
	return array.DenseComplex(rows, cols, data.Re, data.Im, true), nil
}

func (v *variable73) readSparse() (*array.Array, error) {
	rows, cols := v.dims[0], v.dims[1]
	stored, ok := array.Whole(max(length(v.rows), length(v.values)))
	if !ok {
		return nil, errDamagedSparse
	}
	if err := v.limits.CheckSparse(rows, cols, stored, v.isComplex()); err != nil {
		return nil, err
	}
	var parts [3]array.Values
	for k, d := range []*hdf5.Dataset{v.rows, v.starts, v.values} {
		var err error
		if parts[k], err = numbers(d); err != nil {
			return nil, err
		}
	}
	is, starts, values := parts[0].Re, parts[1].Re, parts[2]
	if parts[0].Im != nil || parts[1].Im != nil {
		return nil, errDamagedSparse
	}
	js, err := array.Expand(starts, cols, len(is))
	if err != nil {
		return nil, err
	}
	return fromColumns(v.dims, is, js, values)
}
