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

// demand is what a column's cells must be. Any other that it lets pass is NaN.
type demand uint8

const (
	numbers demand = iota
	numbersOrGaps
	anything
)

// body collects the numbers of a table.
type body struct {
	*reader
	demands  []demand  // by column of numbers
	values   []float64 // row by row
	rows     int
	rowNames []string
	cells    []cell // scratch
}

// readBody parses the numbers. Most files never need the search for the decimal
// mark, so it waits until a cell has a comma, or semicolons make one likely.
func (r *reader) readBody() (*array.Array, error) {
	rows, cols := r.rows+len(r.gaps), r.cols()
	// Every cell takes a byte, so a long first line cannot claim more than that.
	count, names := min(float64(rows)*float64(cols), float64(r.file.Size())), 0.0
	if r.named {
		const stringBytes = 48
		names = float64(stringBytes*rows + r.nameBytes)
	}
	if err := cmp.Or(r.Limits.CheckDims(rows, cols), r.Limits.CheckMemory(8*count+names)); err != nil {
		return nil, err
	}
	b := &body{reader: r, demands: r.demands(), values: make([]float64, 0, int(count))}
	err := errMarkNeeded
	if r.mark != 0 || r.delimiter != ';' {
		err = b.parse()
	}
	if errors.Is(err, errMarkNeeded) {
		if err = r.findMark(); err == nil {
			err = b.parse()
		}
	}
	if err == nil {
		err = b.checkTotals()
	}
	if err != nil {
		return nil, err
	}
	a := array.Dense(b.rows, cols, b.values, false)
	a.RowNames, a.ColNames = b.rowNames, r.colNames()
	if r.named && r.names != nil {
		a.IndexName = r.names[r.margin]
	}
	return a, nil
}

func (r *reader) colNames() []string { return r.names[min(r.firstNumber(), len(r.names)):] }

// demands follows the options that name columns. The caller reports a name that matches none.
func (r *reader) demands() []demand {
	demands, columns := make([]demand, r.cols()), array.Array{Cols: r.cols(), ColNames: r.colNames()}
	set := func(d demand, names ...string) {
		for _, name := range names {
			if j, err := columns.ColumnIndex(name); err == nil {
				demands[j] = d
			}
		}
	}
	if r.Column != "" {
		demands = slices.Repeat([]demand{anything}, r.cols())
		set(numbers, r.Column)
	}
	set(numbersOrGaps, r.Gappy...)
	set(anything, r.Ignore...)
	return demands
}

func (b *body) parse() error {
	b.values, b.rowNames, b.rows = b.values[:0], nil, 0
	return b.eachLine(func(record []byte, line int, is role) error {
		if _, isGap := slices.BinarySearch(b.gaps, line); isGap {
			b.values, b.rows = append(b.values, slices.Repeat([]float64{math.NaN()}, b.cols())...), b.rows+1
		}
		if is != data || b.appendPlain(record) {
			return nil
		}
		return b.appendCells(record, line)
	})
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
	if len(cells) < b.width || filledWidth(cells) > b.width || filledWidth(cells[:b.margin]) > 0 {
		return b.ragged(cells, line)
	}
	for j := b.firstNumber(); j < b.width; j++ {
		v, err := b.value(cells[j].text, line, j)
		if err != nil {
			return err
		}
		b.values = append(b.values, v)
	}
	b.endRow(cells[b.margin])
	return nil
}

// value reads a cell, as far as its column demands.
func (b *body) value(cell []byte, line, j int) (float64, error) {
	if v, ok := text.Number(cell, cmp.Or(b.mark, '.')); ok {
		return v, nil
	}
	if v, ok := logicalValue(cell); ok && (!isAnswer(cell) || b.shape.has(j, logical)) {
		if isAnswer(cell) {
			b.note("read yes and no as 1 and 0, as in %s", b.place(line, j))
		}
		return v, nil
	}
	// Text in a sheet says nothing of its decimal mark.
	if !bytes.Contains(cell, []byte(",")) || b.mark != 0 && !b.Spreadsheet {
		if v, ok := text.Grouped(cell, cmp.Or(b.mark, '.')); ok {
			b.note("%s: read %s as %v; --decimal chooses the decimal mark", b.place(line, j), array.Quote(cell), v)
			return v, nil
		}
	}
	switch demand := b.demands[j-b.firstNumber()]; {
	case demand == anything, (demand == numbersOrGaps || b.MissingAsNaN) && kindOf(cell) == missing:
		return math.NaN(), nil
	case b.mark == 0 && kindOf(cell) == number:
		return 0, errMarkNeeded
	}
	return 0, fmt.Errorf("%s: %s", b.place(line, j), b.diagnose(cell, line, j))
}
