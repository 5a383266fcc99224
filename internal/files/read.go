package files

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// Read reads the matrix that spec names: FILE, FILE:NAME for a variable, a
// sheet or a table's column, or FILE:NAME:COLUMN. A column is given by its
// name or its 1-based number. The file "-" is standard input.
func Read(spec string, o Options) (*Array, error) {
	path, name := SplitSpec(spec)
	f, err := Open(path, o)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return f.pick(name)
}

// SplitSpec parts FILE:NAME. The longest prefix that is an existing file wins,
// since files and names may have colons of their own.
func SplitSpec(spec string) (path, name string) { return splitSpec(spec, filepath.VolumeName) }

// splitSpec takes the system's rule for drives, so that Windows' can be tested anywhere.
func splitSpec(spec string, volumeName func(string) string) (path, name string) {
	drive := len(volumeName(spec))
	if strings.HasPrefix(spec, "-:") { // Windows takes any character before a colon for a drive.
		drive = 0
	}
	for end := len(spec); end > drive; end = strings.LastIndexByte(spec[:end], ':') {
		if path := spec[:end]; isFile(path) {
			return path, strings.TrimPrefix(spec[end:], ":")
		}
	}
	// There is no such file, so keep what looks most like its name.
	if end := strings.LastIndexByte(spec, ':'); end > max(drive, 1) && !strings.ContainsAny(spec[end:], `/\.`) {
		return spec[:end], spec[end+1:]
	}
	return spec, ""
}

// Stat is os.Stat, but for "-" it describes the process's standard input, which
// the shell may have taken from a file.
func Stat(path string) (os.FileInfo, error) {
	if path == "-" {
		return os.Stdin.Stat()
	}
	return os.Stat(path)
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.IsDir()
}

// pick reads what follows the file's name in a spec.
func (f *File) pick(name string) (*Array, error) {
	if name == "" || f.Has(name) {
		return f.Get(name)
	}
	if variable, column, ok := strings.Cut(name, ":"); ok && f.Has(variable) {
		return f.column(variable, column)
	}
	if f.index("") >= 0 || f.chosen != "" || len(f.Names()) == 1 && f.entries[0].LoadFor != nil {
		return f.column("", name)
	}
	return f.Get(name)
}

func (f *File) column(variable, name string) (*Array, error) {
	e, err := f.find(variable)
	if err != nil {
		return nil, err
	}
	decode := e.Load
	if e.LoadFor != nil {
		decode = func() (*Array, error) { return e.LoadFor(name) }
	}
	a, err := f.load(e.Name, decode)
	if err != nil {
		return nil, err
	}
	j, err := a.ColumnIndex(name)
	if err != nil {
		return nil, err
	}
	re, im := a.Column(j)
	picked := array.DenseComplex(a.Rows, 1, re, im, false)
	picked.Source, picked.RowNames, picked.Storage = a.Source+":"+name, a.RowNames, a.Storage
	if a.ColNames != nil {
		picked.ColNames = a.ColNames[j : j+1]
	}
	return picked, nil
}
