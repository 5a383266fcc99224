package table

import (
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// reader holds what is known about one table. Columns count from 0 in the file.
type reader struct {
	Options
	file  *io.SectionReader
	noted []string

	encoding  encoding.Encoding
	delimiter byte // a space stands for any run of spaces and tabs
	mark      byte // the decimal mark; 0 until a cell makes it matter

	top   []row // the first rows
	shape shape
	start int // the first of them that is data
	after int // the last line of the headings

	rows, lastLine int
	nameBytes      int   // in the rows' first cells
	gaps           []int // the empty lines; after placeGaps, those that are rows
	narrowLine     int   // the first of them with fewer cells than a row

	margin, width int      // the table lies between these columns
	first         int      // the first column of numbers, after any with the rows' names
	names         []string // by column; nil without a header
}

// Read decodes a text table. The first lines give the delimiter and the shape of a row, by which
// headings are told from data. One pass then counts the rows, and another parses them into one slice.
func Read(file *io.SectionReader, o Options) (*array.Array, error) {
	r := &reader{Options: o, file: file}
	for _, step := range []func() error{r.takeOptions, r.sample, r.findStart, r.countRows, r.findHeader} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return r.readBody()
}

func (r *reader) named() bool { return r.first > r.margin }

func (r *reader) cols() int { return r.width - r.first }

func (r *reader) firstLine() int { return r.top[r.start].line }

// note reports a guess, once for each kind.
func (r *reader) note(format string, args ...any) {
	if r.Note != nil && !slices.Contains(r.noted, format) {
		r.noted = append(r.noted, format)
		r.Note(fmt.Sprintf(format, args...))
	}
}

// tally counts lines of one sort, and keeps the first for a note.
type tally struct {
	count, line int
	quoted      string
}

func (t *tally) add(line int, text []byte) {
	if t.count++; t.count == 1 {
		t.line, t.quoted = line, array.Quote(text)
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

// column describes column j.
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
