// Package table reads tables of numbers as people and programs write them,
// and writes CSV.
package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/text"
)

// Choice answers a question about a table, or leaves it to the reader.
type Choice string

// The choices. The empty string means Auto.
const (
	Auto Choice = "auto"
	Yes  Choice = "yes"
	No   Choice = "no"
)

// The values of Options.Totals.
const (
	SkipTotals = "skip"
	KeepTotals = "keep"
)

// Uncomputed stands, in the text of a sheet, for a formula that has no stored value.
const Uncomputed = "=?"

// Options overrule the reader's guesses. Those without a comment are described
// at files.Options.
type Options struct {
	Delimiter, Decimal, Encoding, Totals, GapAdvice string
	Header, Index                                   Choice
	Skip, ExpectedRows                              int
	Ignore, Gappy                                   []string
	MissingAsNaN, Complex, Factors                  bool
	Limits                                          array.Limits
	Note                                            func(string)

	// Column, if not empty, is the only column that must hold numbers. Faulty
	// cells in the others are read as NaN.
	Column string
	// Spreadsheet is true for the cells of a sheet, which have no commas in
	// their numbers and are found by row and letter.
	Spreadsheet bool
}

var (
	delimiters = map[string]byte{
		"": 0, "auto": 0, "comma": ',', "semicolon": ';', "pipe": '|',
		"tab": '\t', `\t`: '\t', "\t": '\t', "space": ' ', " ": ' ', "whitespace": ' ',
	}
	decimalMarks = map[string]byte{"": 0, "auto": 0, ".": '.', "point": '.', "dot": '.', ",": ',', "comma": ','}
	choices      = []Choice{"", Auto, Yes, No}
)

// Validate reports the first option that makes no sense.
func (o Options) Validate() error { return (&reader{Options: o}).takeOptions() }

func (r *reader) takeOptions() (err error) {
	mark, isMark := decimalMarks[strings.ToLower(r.Decimal)]
	delimiter, isDelimiter := delimiters[strings.ToLower(r.Delimiter)]
	if len(r.Delimiter) == 1 && strings.ContainsAny(r.Delimiter, `,;|:/\&~^@*=_`) {
		delimiter, isDelimiter = r.Delimiter[0], true
	}
	r.delimiter, r.mark = delimiter, mark
	r.encoding, err = text.Encoding(r.Encoding)
	switch {
	case !isDelimiter:
		err = fmt.Errorf("--delimiter must be comma, semicolon, tab, space or a sign such as |, not %q", r.Delimiter)
	case !isMark:
		err = fmt.Errorf("--decimal must be point or comma, not %q", r.Decimal)
	case !slices.Contains(choices, r.Header):
		err = fmt.Errorf("--header must be yes, no or auto, not %q", r.Header)
	case !slices.Contains(choices, r.Index):
		err = fmt.Errorf("--index must be yes, no or auto, not %q", r.Index)
	case r.Totals != "" && r.Totals != SkipTotals && r.Totals != KeepTotals:
		err = fmt.Errorf("--totals must be skip or keep, not %q", r.Totals)
	case r.Skip < 0:
		err = fmt.Errorf("--skip must be a number of lines, not %d", r.Skip)
	}
	return err
}
