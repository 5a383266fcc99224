// Package table reads tables of numbers as people and programs write them,
// and writes CSV.
//
// Reading takes three steps. The first lines give the delimiter and the shape
// of a row, by which titles, header and row names are told from data. A pass
// over the lines counts the rows. A second one parses them into one slice.
package table

import (
	"fmt"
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

func (c Choice) open() bool { return c != Yes && c != No }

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
	Delimiter, Decimal, Encoding, Totals string
	Header, Index                        Choice
	Skip, ExpectedRows                   int
	Ignore, Gappy                        []string
	MissingAsNaN                         bool
	Limits                               array.Limits
	Note                                 func(string)

	// Column, if not empty, is the only column that must hold numbers. Faulty
	// cells in the others are read as NaN.
	Column string
	// Spreadsheet is true for the cells of a sheet, which have no commas in
	// their numbers and are found by row and letter.
	Spreadsheet bool
}

// Validate reports the first option that makes no sense.
func (o Options) Validate() error {
	if _, err := o.delimiter(); err != nil {
		return err
	}
	if _, err := o.decimal(); err != nil {
		return err
	}
	if _, err := text.Encoding(o.Encoding); err != nil {
		return err
	}
	for k, c := range []Choice{o.Header, o.Index} {
		if c.open() && c != Auto && c != "" {
			return fmt.Errorf("%s must be yes, no or auto, not %q", []string{"--header", "--index"}[k], c)
		}
	}
	if o.Totals != "" && o.Totals != SkipTotals && o.Totals != KeepTotals {
		return fmt.Errorf("--totals must be skip or keep, not %q", o.Totals)
	}
	if o.Skip < 0 {
		return fmt.Errorf("--skip must be a number of lines, not %d", o.Skip)
	}
	return nil
}

// delimiter returns the chosen delimiter, or 0. A space stands for any run of
// spaces and tabs.
func (o Options) delimiter() (byte, error) {
	named := map[string]byte{
		"": 0, "auto": 0, "comma": ',', "semicolon": ';', "pipe": '|',
		"tab": '\t', `\t`: '\t', "\t": '\t', "space": ' ', " ": ' ', "whitespace": ' ',
	}
	if d, ok := named[strings.ToLower(o.Delimiter)]; ok {
		return d, nil
	}
	if len(o.Delimiter) == 1 && strings.ContainsAny(o.Delimiter, `,;|:/\&~^@*=_`) {
		return o.Delimiter[0], nil
	}
	return 0, fmt.Errorf("--delimiter must be comma, semicolon, tab, space or a sign such as |, not %q", o.Delimiter)
}

// decimal returns the chosen decimal mark, or 0.
func (o Options) decimal() (byte, error) {
	named := map[string]byte{"": 0, "auto": 0, ".": '.', "point": '.', "dot": '.', ",": ',', "comma": ','}
	if mark, ok := named[strings.ToLower(o.Decimal)]; ok {
		return mark, nil
	}
	return 0, fmt.Errorf("--decimal must be point or comma, not %q", o.Decimal)
}
