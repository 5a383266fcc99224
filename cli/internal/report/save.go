package report

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/internal/atomicfile"
	"github.com/sparsecone/sparsecone/internal/files"
)

// FormatVersion is the version of the layout of results, stored in them as "formatVersion".
const FormatVersion = 1

// HasExtension reports whether path ends in one of the extensions, in any case.
func HasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

// IsJSON reports whether path asks for JSON.
func IsJSON(path string) bool { return HasExtension(path, ".json") }

// Save writes a result atomically: the document if path asks for JSON, and else
// the variables, of which a .csv or .npy file holds only the first.
func Save(path string, document any, variables []files.Variable) error {
	if IsJSON(path) {
		return atomicfile.Write(path, func(w io.Writer) error { return JSON(w, document) })
	}
	return files.Write(path, append(variables, files.Variable{Name: "formatVersion", Value: float64(FormatVersion)})...)
}
