package matlab

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// The classes of variables. Those from classSparse to classUint64 are numeric.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17
)

const (
	flagComplex = 0x800
	flagLogical = 0x200
)

// header describes a variable or a field, in the terms of version 5.
type header struct {
	class, flags uint32
	dims         []int
	name         string
}

func (h header) numeric() bool   { return classSparse <= h.class && h.class <= classUint64 }
func (h header) isComplex() bool { return h.flags&flagComplex != 0 }
func (h header) scalar() bool    { return slices.Equal(h.dims, []int{1, 1}) }

// entry lists a variable. It is read only if it is a matrix, and its
// fields only if it is a single struct.
func (h header) entry(read func() (*array.Array, error), fields func() ([]array.Entry, error)) array.Entry {
	e := array.Entry{Name: h.name, Numeric: h.numeric(), Scalar: h.scalar(), Load: read}
	if err := h.check(); err != nil {
		e.Load = func() (*array.Array, error) { return nil, err }
	}
	if h.class == classStruct {
		e.Fields = sync.OnceValues(func() ([]array.Entry, error) {
			if !h.scalar() {
				return nil, structArray(h.dims)
			}
			return fields()
		})
	}
	return e
}

// check says what the variable is, unless it is a matrix.
func (h header) check() error {
	switch {
	case h.numeric():
		return notMatrix(h.dims)
	case h.class == classCell:
		return errors.New("it holds a cell array, not a matrix; save the matrix itself, or cell2mat of the cells")
	case h.class == classStruct:
		return errors.New("it holds a struct, not a matrix; name one of its fields as FILE:NAME.FIELD")
	case h.class == classChar:
		return errors.New("it holds text, not numbers")
	}
	return errors.New("it holds an object such as a table, not a matrix; save table2array or double of it")
}

func structArray(dims []int) error {
	if slices.Contains(dims, 0) {
		return fmt.Errorf("it holds an empty struct array (%s), not a matrix", array.Shape(dims))
	}
	return fmt.Errorf("it holds a struct array (%s), not a matrix; save one element, as in first = s(1), "+
		"and name a field of that as FILE:first.FIELD", array.Shape(dims))
}

// notMatrix says what a numeric variable is, unless it is a matrix.
func notMatrix(dims []int) error {
	if len(dims) > 2 {
		return fmt.Errorf("it holds a %d-D array (%s), not a matrix; save one slice, or reshape(A, [], size(A, ndims(A)))' "+
			"for a column per vector along the last dimension", len(dims), array.Shape(dims))
	}
	return nil
}
