package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// layout says where a table's numbers are. Columns count from 0 in the file.
type layout struct {
	after     int      // the last line of the headings
	firstLine int      // of the data
	margin    int      // empty columns on the left
	width     int      // with the margin and the row names
	named     bool     // whether row names follow the margin
	names     []string // by column; nil without a header
}

// firstNumber returns the first column of numbers.
func (l *layout) firstNumber() int {
	if l.named {
		return l.margin + 1
	}
	return l.margin
}

func (l *layout) cols() int { return l.width - l.firstNumber() }

// findLayout reads the layout from the first rows, and counts the rest.
func (r *reader) findLayout(t top) error {
	if !slices.ContainsFunc(t.rows, func(r row) bool { return !r.marked }) {
		return r.noNumbers(nil)
	}
	if t.width == 0 && !slices.ContainsFunc(t.rows, func(r row) bool { return r.count[word] == 0 }) {
		return r.noNumbers(t.rows)
	}
	start := t.bodyStart()
	if header := t.header(start); header >= 0 && r.Header == No {
		start = header
	}
	if r.shape = t.shape; start > 0 {
		r.after = t.rows[start-1].line
	}
	if err := r.countLines(); err != nil {
		return err
	}
	giveUpRow := func() { r.after, r.rows, start = t.rows[start].line, r.rows-1, start+1 }
	if start+1 < len(t.rows) && r.isSpacer(t, start) {
		giveUpRow()
	}
	header := t.header(start)
	if r.Header == No {
		header = -1
	} else if header < 0 && (r.Header == Yes && r.rows != r.ExpectedRows || r.isNumericHeader(t, start)) {
		header = start
		giveUpRow()
	}
	if start == len(t.rows) || r.rows < 1 {
		return errors.New("it has a header, but no rows of numbers")
	}
	r.firstLine = t.rows[start].line
	r.setColumns(t, start, r.readHeadings(t, start, header))
	r.placeGaps(start > 0 && (header < start-1 || !t.isFullHeader(t.rows[header])))
	return nil
}

// setColumns sets the columns of the layout, given the header's cells.
func (r *reader) setColumns(t top, start int, header []cell) {
	cells := len(t.rows[start].cells)
	r.width = max(1, filledWidth(header))
	for _, b := range t.rows[start:] { // Empty cells at the end of a row count if another row fills them.
		r.width = max(r.width, min(b.width, cells))
	}
	if r.margin = min(t.margin, r.width-1); len(t.rows) == 1 && !r.Spreadsheet {
		r.margin = 0
	}
	if header != nil {
		r.names = make([]string, r.width)
		for j, c := range header[:filledWidth(header)] {
			if r.names[j] = nameOf(c); r.names[j] != "" {
				r.margin = min(r.margin, j)
			}
		}
	}
	if r.margin > 0 {
		r.note("skipped the empty columns before column %s, %d in all", r.column(r.margin), r.margin)
	}
	if cells > r.width {
		r.note("skipped the empty columns from column %s on, %d in all", r.column(r.width), cells-r.width)
	}
	if r.named = r.cols() > 1 && (r.Index == Yes || r.Index.open() && r.isIndex(t, start)); r.named && r.Index.open() {
		r.note("took column %s as the rows' names; --index no reads it as data", r.column(r.margin))
	}
}

func (r *reader) noNumbers(rows []row) error {
	if len(rows) == 0 {
		return errors.New("it holds no numbers, only blank lines and comments")
	}
	last := rows[min(1, len(rows)-1)]
	j := slices.IndexFunc(last.cells, func(c cell) bool { return c.kind == word })
	return fmt.Errorf("found no rows of numbers (%s is %s); check --delimiter and --skip",
		r.place(last.line, j), array.Quote(last.cells[j].text))
}
