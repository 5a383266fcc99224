package table

import (
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/text"
)

// reader holds what is known about one table.
type reader struct {
	Options
	layout
	census
	shape     shape
	file      *io.SectionReader
	encoding  encoding.Encoding
	delimiter byte
	mark      byte // the decimal mark; 0 until a cell makes it matter
	noted     []string
}

// Read decodes a text table.
func Read(file *io.SectionReader, o Options) (*array.Array, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	r := &reader{Options: o, file: file}
	r.delimiter, _ = o.delimiter()
	r.mark, _ = o.decimal()
	r.encoding, _ = text.Encoding(o.Encoding)
	rows, err := r.sample()
	if err != nil {
		return nil, err
	}
	if err := r.findLayout(r.newTop(rows)); err != nil {
		return nil, err
	}
	return r.readBody()
}

// decode returns a record in UTF-8. The code pages agree on digits and
// delimiters, so a wrong guess can only misspell names.
func (r *reader) decode(record []byte, line int) ([]byte, error) {
	if utf8.Valid(record) {
		return record, nil
	}
	const growth = 9 // up to three bytes for one, in a buffer that grows, and a copy
	if err := r.Limits.CheckMemory(growth * float64(len(record))); err != nil {
		return nil, err
	}
	r.note("line %d is not UTF-8, and was read as Windows-1252; --encoding names another code page", line)
	return charmap.Windows1252.NewDecoder().Bytes(record)
}

// note reports a guess, once for each kind.
func (r *reader) note(format string, args ...any) {
	if r.Note != nil && !slices.Contains(r.noted, format) {
		r.noted = append(r.noted, format)
		r.Note(fmt.Sprintf(format, args...))
	}
}

// noteLines reports the lines of a tally, if there are any.
func (r *reader) noteLines(format string, t tally) {
	if what := r.line(t.line) + " (" + t.quoted + ")"; t.count == 1 {
		r.note(format, what)
	} else if t.count > 1 {
		r.note(format, fmt.Sprintf("%s and %d more (%d in all)", what, t.count-1, t.count))
	}
}

func (r *reader) line(number int) string {
	if r.Spreadsheet {
		return fmt.Sprintf("row %d", number)
	}
	return fmt.Sprintf("line %d", number)
}

// column describes the 0-based column j.
func (r *reader) column(j int) string {
	column := fmt.Sprint(j + 1)
	if r.Spreadsheet {
		column = ""
		for n := j + 1; n > 0; n = (n - 1) / 26 {
			column = string(rune('A'+(n-1)%26)) + column
		}
	}
	if j < len(r.names) && r.names[j] != "" {
		column += " (" + array.Quote(r.names[j]) + ")"
	}
	return column
}

func (r *reader) place(line, j int) string { return r.line(line) + ", column " + r.column(j) }
