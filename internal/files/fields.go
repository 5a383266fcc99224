package files

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// lookUp finds a variable, or a field such as s.t.A, whose entry then has that
// whole name. The error says why a struct that exists has no such field.
func (f *File) lookUp(name string) (e array.Entry, found bool, err error) {
	if k := f.index(name); k >= 0 {
		return f.entries[k], true, nil
	}
	path := strings.Split(name, ".")
	k := f.index(path[0])
	if k < 0 || f.entries[k].Fields == nil {
		return e, false, nil
	}
	e = f.entries[k]
	for _, field := range path[1:] {
		if e, err = f.field(e, field); err != nil {
			return e, false, err
		}
	}
	return e, true, nil
}

func (f *File) field(parent array.Entry, name string) (array.Entry, error) {
	source := f.sourceOf(parent.Name)
	if parent.Fields == nil {
		return parent, fmt.Errorf("%s is not a struct, and has no field %q", source, name)
	}
	fields, err := parent.Fields()
	if err != nil {
		return parent, fmt.Errorf("%s: %w", source, err)
	}
	k := slices.IndexFunc(fields, func(e array.Entry) bool { return e.Name == name })
	if k < 0 {
		return parent, fmt.Errorf("%s has no field %q; %s", source, name, f.offerFields(parent, fields))
	}
	e := fields[k]
	e.Name = parent.Name + "." + name
	return e, nil
}

// askForField is the error for a struct that stands where a matrix should.
func (f *File) askForField(e array.Entry) error {
	fields, err := e.Fields()
	if err != nil {
		return fmt.Errorf("%s: %w", f.sourceOf(e.Name), err)
	}
	return fmt.Errorf("%s: it holds a struct, not a matrix; %s", f.sourceOf(e.Name), f.offerFields(e, fields))
}

func (f *File) offerFields(parent array.Entry, fields []array.Entry) string {
	if len(fields) == 0 {
		return "it has no fields"
	}
	names := make([]string, len(fields))
	for k, e := range fields {
		names[k] = e.Name
	}
	return fmt.Sprintf("its fields are %s; name one, as in %s", array.List(names), f.sourceOf(parent.Name+"."+mostPromising(fields).Name))
}

// structHint ends a message about a missing variable, which may be a field.
func (f *File) structHint() string {
	k := slices.IndexFunc(f.entries, isStruct)
	if k < 0 {
		return ""
	}
	name := f.entries[k].Name
	return fmt.Sprintf("; name a field of the struct %s as %s", array.Quote(name), f.sourceOf(name+".FIELD"))
}

func isStruct(e array.Entry) bool { return e.Fields != nil }

// mostPromising returns the entry that is likeliest to be or to hold a matrix.
func mostPromising(entries []array.Entry) array.Entry {
	for _, suits := range []func(array.Entry) bool{
		func(e array.Entry) bool { return e.Numeric && !e.Scalar }, func(e array.Entry) bool { return e.Numeric }, isStruct,
	} {
		if k := slices.IndexFunc(entries, suits); k >= 0 {
			return entries[k]
		}
	}
	return entries[0]
}
