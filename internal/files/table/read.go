package table

import (
	"errors"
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
	if err := r.readTop(); err != nil {
		return nil, err
	}
	b, err := r.readBody()
	if err != nil {
		return nil, err
	}
	return b.finish()
}

// readTop finds the delimiter and the layout.
func (r *reader) readTop() error {
	lines, comments, err := r.sample()
	if err != nil {
		return err
	}
	if r.delimiter == 0 {
		r.delimiter = r.findDelimiter(lines)
	}
	if err := r.checkPrintout(lines); err != nil {
		return err
	}
	var rows []row
	for _, s := range lines {
		if err := r.checkSplit(s.text); err != nil {
			return err
		}
		next := newRow(s.line, s.text, r.delimiter)
		if last := len(rows) - 1; last > 0 && rows[last].width == 0 && rows[last-1].count[word] > 0 && next.count[word] > 0 {
			rows = rows[:last] // Between a title and a header, "" is no missing value.
		}
		if !isEmptyRow(next.cells) {
			rows = append(rows, next)
		}
	}
	return r.findLayout(rows, comments)
}

// readBody parses the numbers. Most files never need the search for the decimal
// mark, so it waits until a cell has a comma, or semicolons make one likely.
func (r *reader) readBody() (*body, error) {
	b, err := r.newBody()
	if err != nil {
		return nil, err
	}
	if r.mark != 0 || r.delimiter != ';' {
		if err := b.parse(); !errors.Is(err, errMarkNeeded) {
			return b, err
		}
	}
	if err := r.findMark(); err != nil {
		return nil, err
	}
	*b = body{reader: r, values: b.values[:0]}
	return b, b.parse()
}

// records starts to read after the given line, or those that Skip names.
func (r *reader) records(after int) *records {
	return &records{lines: text.NewLines(r.file, r.encoding, r.Limits), decode: r.decode, skip: max(after, r.Skip)}
}

// decode returns a record in UTF-8. The code pages agree on digits and
// delimiters, so a wrong guess can only misspell names.
func (r *reader) decode(record []byte, line int) []byte {
	if utf8.Valid(record) {
		return record
	}
	r.note("line %d is not UTF-8, and was read as Windows-1252; --encoding names another code page", line)
	decoded, _ := charmap.Windows1252.NewDecoder().Bytes(record) // Every byte decodes.
	return decoded
}

// note reports a guess, once for each kind.
func (r *reader) note(format string, args ...any) {
	if r.Note != nil && !slices.Contains(r.noted, format) {
		r.noted = append(r.noted, format)
		r.Note(fmt.Sprintf(format, args...))
	}
}

func (r *reader) line(number int) string {
	if r.Spreadsheet {
		return fmt.Sprintf("row %d", number)
	}
	return fmt.Sprintf("line %d", number)
}

// place describes the cell in the 0-based column j of a line.
func (r *reader) place(line, j int) string {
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
	return r.line(line) + ", column " + column
}
