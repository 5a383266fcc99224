// Package files reads matrices from the files that users have, and writes
// results. It finds the format from the contents, refuses what is past its
// limits before allocating, and never prints. docs/files.md gives the rules.
package files

import (
	"io"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/table"
)

type (
	// Array is a matrix read from a file.
	Array = array.Array
	// Variable is a named value to be written.
	Variable = array.Variable
	// Storage says how a picture or a sound holds its values.
	Storage = array.Storage
	// Limits bound what is read. Zero values mean the defaults.
	Limits = array.Limits
	// Choice is "auto" (or empty), "yes" or "no".
	Choice = table.Choice
)

// The choices for Options.Header and Options.Index.
const (
	Auto = table.Auto
	Yes  = table.Yes
	No   = table.No
)

// The limits that zero values stand for.
const (
	DefaultMaxFileSize     = array.DefaultMaxFileSize
	DefaultMaxDecompressed = array.DefaultMaxDecompressed
	DefaultMaxDimension    = array.DefaultMaxDimension
)

// Options control reading. The zero value detects everything, under the
// default limits. Messages name the fields by the flags of the same names.
type Options struct {
	// Delimiter is one character, or comma, semicolon, tab or space.
	Delimiter string
	// Decimal is "." or ",", or point or comma.
	Decimal string
	// Encoding is a name such as utf-8, utf-16le, windows-1252 or shift_jis.
	Encoding string
	// Header says whether the first row holds the columns' names.
	Header Choice
	// Index says whether the first column holds the rows' names or numbers.
	Index Choice
	// Totals is "skip" or "keep", for a row that adds up the others. Otherwise one is refused.
	Totals string
	// Skip is the number of lines to ignore at the top of a table.
	Skip int
	// Sheet is the name or 1-based number of a workbook's sheet.
	Sheet string
	// ExpectedRows, if not zero, is the number of rows that the caller needs.
	// It only settles whether a doubtful first row, or an empty one, is data.
	ExpectedRows int
	// Ignore lists a table's columns, by name or 1-based number, that need not
	// hold numbers. They stay in the array, with NaN for any other cell.
	Ignore []string
	// MissingAsNaN reads an empty or NA cell as NaN, not as an error, and keeps an empty row in its place.
	MissingAsNaN bool
	// Gappy lists the columns, as Ignore does, for which alone that holds.
	Gappy []string
	// Complex says that the caller uses Array.Imag. Otherwise complex data are refused.
	Complex bool
	// Factors says that the caller uses Array.Levels. Otherwise a column of text is refused.
	Factors bool
	// GapAdvice is added to the error for a gap.
	GapAdvice string

	Limits

	// Stdin is read for the file name "-".
	Stdin io.Reader
	// Held has the arrays that stand in for files, by their paths. See IsHeld.
	Held map[string]*Array
	// Note, if not nil, is told of each guess, in a line that names the file.
	Note func(string)
}

// Validate reports the first option that makes no sense.
func (o Options) Validate() error { return o.table("").Validate() }

func (o Options) note(source, text string) {
	if o.Note != nil {
		o.Note(source + ": " + text)
	}
}

func (o Options) table(source string) table.Options {
	return table.Options{
		Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding, Totals: o.Totals,
		Header: o.Header, Index: o.Index, Skip: o.Skip, ExpectedRows: o.ExpectedRows, MissingAsNaN: o.MissingAsNaN,
		Ignore: o.Ignore, Gappy: o.Gappy, Complex: o.Complex, Factors: o.Factors, GapAdvice: o.GapAdvice,
		Limits: o.Limits, Note: func(text string) { o.note(source, text) },
	}
}
