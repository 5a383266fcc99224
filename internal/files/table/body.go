package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/text"
)

// errMarkNeeded stops a parse that meets a comma before the decimal mark is known.
var errMarkNeeded = errors.New("the decimal mark is not known")

// body collects the numbers of a table.
type body struct {
	*reader
	values     []float64 // row by row
	rows       int
	rowNames   []string
	lastLine   int           // of the last row so far
	lastFilled int           // the last line so far that is not empty
	faults     map[int]fault // by column, when only some columns matter
	cells      []cell        // scratch
}

// fault is a column's first cell that is no number. A gap yields to any other fault.
type fault struct {
	err error
	gap bool
}

// newBody counts the rows, so that the numbers need one allocation, which the
// limits can refuse.
func (r *reader) newBody() (*body, error) {
	rows, cols := 0, r.width-r.firstNumber()
	if cols == 0 {
		return nil, errors.New("it has one column, which --index yes takes as the rows' names")
	}
	records := r.records(r.firstLine - 1)
	for record, ok := records.next(); ok; record, ok = records.next() {
		if !isComment(record) {
			rows++
		}
	}
	if err := cmp.Or(records.err, r.Limits.CheckDims(rows, cols)); err != nil {
		return nil, err
	}
	// Every cell takes a byte, so a long first line cannot claim more than that.
	count := min(float64(rows)*float64(cols), float64(r.file.Size()))
	const nameBytes = 48
	if err := r.Limits.CheckMemory(8*count + nameBytes*float64(rows*(r.firstNumber()-r.margin))); err != nil {
		return nil, err
	}
	return &body{reader: r, values: make([]float64, 0, int(count))}, nil
}

// checkSplit refuses a line with too many cells to hold apart.
func (r *reader) checkSplit(line []byte) error {
	const longLine, cellBytes = 1 << 16, 80 // with the room that a growing slice takes
	if len(line) < longLine {
		return nil
	}
	cells := 0
	for more := true; more; cells++ {
		_, line, more = cut(line, r.delimiter)
	}
	return cmp.Or(r.Limits.CheckDims(1, cells-1), r.Limits.CheckMemory(cellBytes*float64(cells)))
}

func (b *body) parse() error {
	records := b.records(b.firstLine - 1)
	for record, ok := records.next(); ok; record, ok = records.next() {
		rows := b.rows
		switch {
		case isComment(record):
			b.noteComment(record, records.line)
			b.lastFilled = records.lines.Number
		case !b.appendPlain(record):
			if err := b.appendCells(record, records.line); err != nil {
				return err
			}
		}
		if b.rows == rows {
			continue
		}
		if rows > 0 && records.line > b.lastFilled+1 {
			b.note("skipped %s, which is empty but lies between rows of data", b.line(b.lastFilled+1))
		}
		b.lastLine, b.lastFilled = records.line, records.lines.Number
	}
	return records.err
}

// noteComment reports a comment that could be a row whose name starts with # or %.
func (b *body) noteComment(record []byte, line int) {
	if !b.named || len(record) > 1<<16 {
		return
	}
	if cells := newRow(line, record, b.delimiter); cells.width == b.width && cells.values() > 0 {
		b.note("skipped %s as a comment; if it is a row, put its name in quotes", b.line(line))
	}
}

// appendPlain is the fast path: it appends a row of plain numbers in one pass
// over its bytes. It reports false, and appends nothing, for any other line.
func (b *body) appendPlain(line []byte) bool {
	var name cell
	for j := range b.firstNumber() {
		if name, line, _ = cut(line, b.delimiter); j < b.margin && len(name.text) > 0 {
			return false
		}
	}
	values, delimiter, mark := b.values, b.delimiter, cmp.Or(b.mark, '.')
	if mark == delimiter {
		return false
	}
	at := skipBlanks(line, 0, delimiter)
	for range b.width - b.firstNumber() {
		v, n := text.Scan(line[at:], mark)
		if n == 0 {
			if v, n = scanQuoted(line[at:], mark); n == 0 {
				return false
			}
		}
		end := at + n
		switch at = skipBlanks(line, end, delimiter); {
		case line[end-1] == ',':
			return false
		case at == len(line), delimiter == ' ' && at > end:
		case line[at] == delimiter:
			at = skipBlanks(line, at+1, delimiter)
		default:
			return false
		}
		values = append(values, v)
	}
	if at < len(line) {
		return false
	}
	b.values = values
	b.endRow(name)
	return true
}

// scanQuoted is text.Scan for a number in quotes.
func scanQuoted(b []byte, mark byte) (v float64, n int) {
	if len(b) > 0 && b[0] == '"' {
		if v, n = text.Scan(b[1:], mark); n > 0 && n+1 < len(b) && b[n+1] == '"' && b[n] != ',' {
			return v, n + 2
		}
	}
	return 0, 0
}

func (b *body) endRow(name cell) {
	b.rows++
	if b.named {
		b.rowNames = append(b.rowNames, nameOf(name))
	}
}

// appendCells appends a row in any spelling, or says what is wrong with it.
func (b *body) appendCells(record []byte, line int) error {
	if err := b.checkSplit(record); err != nil {
		return err
	}
	b.cells = split(b.cells[:0], record, b.delimiter)
	cells := b.cells
	if isEmptyRow(cells) {
		return nil
	}
	if len(cells) < b.width || filledWidth(cells) > b.width || filledWidth(cells[:b.margin]) > 0 {
		return b.ragged(cells, line)
	}
	for j := b.firstNumber(); j < b.width; j++ {
		v, ok := b.value(cells[j].text, line, j)
		if !ok {
			if err := b.reject(cells[j].text, line, j); err != nil {
				return err
			}
		}
		b.values = append(b.values, v)
	}
	b.endRow(cells[b.margin])
	return nil
}

// value reads a cell. One that is no number is NaN.
func (b *body) value(cell []byte, line, j int) (v float64, ok bool) {
	if v, ok = text.Number(cell, cmp.Or(b.mark, '.')); ok {
		return v, true
	}
	if v, ok = logicalValue(cell); ok {
		return v, true
	}
	// Text in a sheet says nothing of its decimal mark.
	if !bytes.Contains(cell, []byte(",")) || b.mark != 0 && !b.Spreadsheet {
		if v, ok = text.Grouped(cell, cmp.Or(b.mark, '.')); ok {
			b.note("%s: read %s as %v; --decimal chooses the decimal mark", b.place(line, j), array.Quote(cell), v)
			return v, true
		}
	}
	return math.NaN(), b.MissingAsNaN && isMissing(cell)
}

// reject returns the error for a cell that is no number, unless it has to wait
// until the wanted columns are known.
func (b *body) reject(cell []byte, line, j int) error {
	if b.mark == 0 && kindOf(cell) == number {
		return errMarkNeeded
	}
	gap := isMissing(cell)
	if first, known := b.faults[j]; known && (gap || !first.gap) {
		return nil
	}
	err := fmt.Errorf("%s: %s", b.place(line, j), b.diagnose(cell, line, j))
	if b.Column == "" && len(b.Ignore)+len(b.Gappy) == 0 {
		return err
	}
	if b.faults == nil {
		b.faults = map[int]fault{}
	}
	b.faults[j] = fault{err, gap}
	return nil
}

// diagnose says what is wrong with a cell, and how it might be put right.
func (b *body) diagnose(cell []byte, line, j int) string {
	quoted, hint := array.Quote(cell), ""
	if line == b.firstLine && b.names == nil && b.Header.open() {
		hint = "; if this is the header, use --header yes, and for a title --skip"
	}
	switch kind := kindOf(cell); {
	case len(cell) == 0 && line == b.firstLine && b.width == 1:
		return fmt.Sprintf("the cell is empty; fill it in, or if the numbers start below it, use --skip %d", line)
	case len(cell) == 0:
		return "the cell is empty; fill it in or remove the row" + hint
	case kind == missing:
		return quoted + " is a missing value; fill it in or remove the row"
	case kind == number && b.Spreadsheet:
		return quoted + " is stored as text; convert it to a number"
	case kind == number:
		return fmt.Sprintf("%s is not a number with the decimal mark %q, which the table is read with; see --decimal", quoted, string(b.mark))
	case complexNumber.Match(cell):
		return quoted + " is complex, " + complexAdvice
	case b.names != nil && j > b.margin && !slices.ContainsFunc(b.body, func(r row) bool { return j < r.width && r.kinds[j] == number }):
		hint = "; code a column of text as numbers, or remove it (--exclude leaves it out of A)"
	case hint == "" && kind == word && j == b.margin && b.width > j+1 && b.Index.open():
		hint = "; if this column holds the rows' names, use --index yes"
	}
	return quoted + " is not a number" + hint
}

func (b *body) ragged(cells []cell, line int) error {
	count := max(filledWidth(cells), min(len(cells), b.width))
	if count == b.width {
		return fmt.Errorf("%s has a value in a column that is empty in the rows above", b.line(line))
	}
	expected, hint := fmt.Sprintf("the table has %d", b.width), ""
	switch {
	case count == 1 && kindOf(cells[0].text) == word:
		return fmt.Errorf("%s: %s is not a row of numbers; remove it, or start it with #", b.line(line), array.Quote(cells[0].text))
	case b.delimiter == ',' && b.mark == 0 && max(count, b.width) == 2:
		hint = "; if the commas are decimal marks, use --decimal comma"
	case line == b.firstLine || b.rows == 1:
		hint = "; if the table starts further down, use --skip"
	}
	if line > b.firstLine {
		expected = fmt.Sprintf("%s has %d", b.line(b.firstLine), b.width)
	}
	return fmt.Errorf("%s has %d columns, but %s%s", b.line(line), count, expected, hint)
}
