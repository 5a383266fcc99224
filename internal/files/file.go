package files

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// File is an open file, whose variables are decoded only when asked for.
type File struct {
	source  string
	options Options
	input   input
	entries []array.Entry
	chosen  string // the sheet that Options.Sheet names
}

// Open opens a file, or standard input for "-".
func Open(path string, o Options) (*File, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if IsHeld(path) {
		return openHeld(path, o)
	}
	f := &File{source: path, options: o}
	if path == "-" {
		f.source = "standard input"
	}
	var err error
	if f.input, err = openInput(path, o); err == nil {
		err = f.list(path)
	}
	if err != nil {
		_ = f.Close()
		return nil, fmt.Errorf("%s: %w", f.source, err)
	}
	return f, nil
}

// SetOptions changes how the tables that the file holds are read from now on.
func (f *File) SetOptions(o Options) { f.options = o }

// Close releases the file. Arrays that were read from it stay valid.
func (f *File) Close() error { return f.input.close() }

// Names returns the names of the numeric variables or of the sheets, in the
// file's order. A text table, an .npy file and the like have none.
func (f *File) Names() []string {
	var names []string
	for _, e := range f.entries {
		if e.Numeric && e.Name != "" {
			names = append(names, e.Name)
		}
	}
	return names
}

// Has reports whether the file has a variable of that name. It may not be a
// matrix, in which case Get says what it is.
func (f *File) Has(name string) bool {
	_, found, _ := f.lookUp(name)
	return name != "" && found
}

func (f *File) index(name string) int {
	return slices.IndexFunc(f.entries, func(e array.Entry) bool { return e.Name == name })
}

// Get decodes a variable, a struct's field such as s.A, or a sheet. The empty name
// stands for the sheet that Options.Sheet names, or else the only matrix in the file.
func (f *File) Get(name string) (*Array, error) {
	e, err := f.find(name)
	if err != nil {
		return nil, err
	}
	return f.load(e.Name, e.Load)
}

func (f *File) load(name string, decode func() (*Array, error)) (*Array, error) {
	source := f.sourceOf(name)
	a, err := decode()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	if a.Source = source; a.Imag != nil && !f.options.Complex {
		return nil, a.CheckReal()
	}
	return a, nil
}

func (f *File) sourceOf(name string) string {
	if name == "" {
		return f.source
	}
	if quoted := array.Quote(name); quoted != `"`+name+`"` {
		name = quoted
	}
	return f.source + ":" + name
}

// find returns the entry to decode for a name.
func (f *File) find(name string) (e array.Entry, err error) {
	if name = cmp.Or(name, f.chosen); name == "" {
		e, err = f.only()
	} else {
		e, err = f.named(name)
	}
	if err == nil && e.Fields != nil {
		err = f.askForField(e)
	}
	return e, err
}

func (f *File) named(name string) (array.Entry, error) {
	if e, found, err := f.lookUp(name); found || err != nil {
		return e, err
	}
	if names := f.Names(); len(names) > 0 {
		return array.Entry{}, fmt.Errorf("%s has no %q; it holds %s%s", f.source, name, array.List(names), f.structHint())
	}
	return array.Entry{}, fmt.Errorf("%s has no %q, nor any other named matrix%s", f.source, name, f.structHint())
}

// only returns the one numeric variable or, failing that, the one that is more
// than a single number.
func (f *File) only() (array.Entry, error) {
	numeric := slices.DeleteFunc(slices.Clone(f.entries), func(e array.Entry) bool { return !e.Numeric })
	matrices := slices.DeleteFunc(slices.Clone(numeric), func(e array.Entry) bool { return e.Scalar })
	switch {
	case len(f.entries) == 0:
		return array.Entry{}, fmt.Errorf("%s holds no data", f.source)
	case len(numeric) == 0:
		return mostPromising(f.entries), nil // Loading it says what it is.
	case len(numeric) == 1:
		return numeric[0], nil
	case len(matrices) == 1:
		f.options.note(f.source, fmt.Sprintf("read %s, its only matrix; name another variable as FILE:NAME", array.Quote(matrices[0].Name)))
		return matrices[0], nil
	}
	return array.Entry{}, fmt.Errorf("%s holds %s; name one, as in %s", f.source, array.List(f.Names()), f.sourceOf(append(matrices, numeric...)[0].Name))
}
