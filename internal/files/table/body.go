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
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// errMarkNeeded stops a parse that meets a comma before the decimal mark is known.
var errMarkNeeded = errors.New("the decimal mark is not known; choose it with --decimal")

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
	imag     []float64 // nil while the table is real
	rowNames []string
	texts    []*textColumn // by column; nil but for those that may be factors
	entries  int           // in all of them
}

// readBody parses the numbers. Most files never need the search for the decimal
// mark, so it waits until a cell has a comma, or semicolons make one likely.
func (r *reader) readBody() (*array.Array, error) {
	r.rows += len(r.gaps)
	// Every cell takes a byte, so a long first line cannot claim more than that.
	count, names := min(float64(r.rows)*float64(r.cols()), float64(r.file.Size())), 0.0
	if r.named() {
		const stringBytes = 48
		names = float64(stringBytes*r.rows + r.nameBytes)
	}
	if err := cmp.Or(r.Limits.CheckDims(r.rows, r.cols()), r.Limits.CheckMemory(8*count+names)); err != nil {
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
	if err != nil {
		return nil, err
	}
	return b.finish()
}

func (b *body) finish() (a *array.Array, err error) {
	if err := b.checkTotals(); err != nil {
		return nil, err
	}
	a = array.DenseComplex(b.rows, b.cols(), b.values, b.imag, false)
	if a.RowNames, a.ColNames = b.rowNames, b.colNames(); b.named() && b.names != nil {
		a.IndexName = b.names[b.margin]
	}
	a.Levels, err = b.settleText()
	return a, err
}

func (r *reader) colNames() []string { return r.names[min(r.first, len(r.names)):] }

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
	b.values, b.imag, b.rowNames, b.texts = b.values[:0], nil, nil, b.textColumns()
	err := b.eachRecord(func(record []byte, line int) error {
		if _, isGap := slices.BinarySearch(b.gaps, line); isGap {
			b.values = append(b.values, slices.Repeat([]float64{math.NaN()}, b.cols())...)
		} else if b.isData(record) {
			if cells, err := b.appendRow(record, line); err != nil || cells < b.width {
				return cmp.Or(b.checkWidth(record, line), err)
			}
		}
		return nil
	})
	b.padImaginary()
	b.rows = len(b.values) / b.cols() // The file may have changed since it was counted.
	return err
}

// appendRow appends the cells of a line, and counts them.
func (b *body) appendRow(record []byte, line int) (j int, err error) {
	for rest := skipBlanks(withoutComment(record), b.delimiter); rest != nil; j++ {
		if j, rest = b.appendPlain(j, rest); rest == nil {
			break
		}
		var c cell
		switch c, rest = cut(rest, b.delimiter); {
		case b.first <= j && j < b.width:
			v, err := b.value(c, line, j)
			if err != nil {
				return j, err
			}
			b.values = append(b.values, v)
		case j == b.margin:
			b.rowNames = append(b.rowNames, c.name())
		case len(c.text) > 0:
			return j, fmt.Errorf("%s has a value in a column that is empty in the rows above", b.line(line))
		}
	}
	return j, nil
}

// appendPlain is the fast path: from column j on, it appends plain numbers in one pass over their bytes.
func (b *body) appendPlain(j int, rest []byte) (int, []byte) {
	values, delimiter, mark := b.values, b.delimiter, cmp.Or(b.mark, '.')
	for ; b.first <= j && j < len(b.texts) && b.texts[j] == nil && len(rest) > 0 && mark != delimiter; j++ {
		v, n := text.Scan(rest, mark)
		if n == 0 && rest[0] == '"' {
			if v, n = text.Scan(rest[1:], mark); n == 0 || n+1 == len(rest) || rest[n+1] != '"' || rest[n] == ',' {
				break
			}
			n += 2
		}
		tail := rest[n:]
		if delimiter != ' ' {
			tail = skipBlanks(tail, delimiter)
		}
		if n == 0 || rest[n-1] == ',' || len(tail) > 0 && tail[0] != delimiter {
			break
		}
		values, rest = append(values, v), following(tail, delimiter)
	}
	b.values = values
	return j, rest
}

// value reads a cell that is no plain number.
func (b *body) value(c cell, line, j int) (float64, error) {
	if b.texts[j] != nil {
		return b.position(c, line, j)
	}
	if re, im, ok := text.Complex(c.text, cmp.Or(b.mark, '.')); ok && b.demands[j-b.first] != anything {
		return re, b.addImaginary(im, c.text, line, j)
	}
	return b.realValue(c.text, line, j)
}

// realValue reads a cell in any spelling, as far as its column demands.
func (b *body) realValue(cell []byte, line, j int) (float64, error) {
	if v, ok := text.Number(cell, cmp.Or(b.mark, '.')); ok {
		return v, nil
	}
	isAnswer := len(cell) <= len("yes") // Unlike TRUE, it is a word outside a column of its like.
	if v, ok := logicals[string(cell)]; ok && (!isAnswer || b.shape.has(j, logical) || b.texts[j] != nil) {
		if isAnswer {
			b.note("read yes and no as 1 and 0, as in %s", b.place(line, j))
		}
		return v, nil
	}
	// Text in a sheet says nothing of its decimal mark.
	if v, ok := text.Grouped(cell, cmp.Or(b.mark, '.')); ok && (!bytes.Contains(cell, []byte(",")) || b.mark != 0 && !b.Spreadsheet) {
		b.note("%s: read %s as %v; --decimal chooses the decimal mark", b.place(line, j), array.Quote(cell), v)
		return v, nil
	}
	switch demand := b.demands[j-b.first]; {
	case demand == anything, (demand == numbersOrGaps || b.MissingAsNaN) && kindOf(cell) == missing:
		return math.NaN(), nil
	case b.mark == 0 && kindOf(cell) == number:
		return 0, errMarkNeeded
	}
	return 0, fmt.Errorf("%s: %s", b.place(line, j), b.diagnose(cell, line, j))
}

// diagnose says what is wrong with a cell, and how it might be put right.
func (b *body) diagnose(cell []byte, line, j int) string {
	quoted, hint := array.Quote(cell), ""
	switch { // Flags apply to every table, so they are no help where another table has given the length.
	case line != b.firstLine() || b.ExpectedRows != 0:
	case b.names == nil && b.Header != Yes && b.Header != No:
		hint = fmt.Sprintf("; if this is the header, use --header yes, and for a title --skip %d", line)
	case b.width == 1 && len(cell) == 0:
		hint = fmt.Sprintf("; if the numbers start below it, use --skip %d", line)
	case b.cols() == 1 && !bytes.ContainsAny(cell, "0123456789") && len(cell) > 0:
		hint = "; if it is a unit, put it in brackets"
	}
	switch kind := kindOf(cell); {
	case len(cell) > longestNumber:
		return fmt.Sprintf("%s takes %s, too much for a number", quoted, sysmem.Format(float64(len(cell))))
	case string(cell) == Uncomputed:
		return "the formula has no stored value; recalculate the workbook in a spreadsheet program, and save it"
	case len(cell) == 0:
		return "the cell is empty; fill it in or remove the row" + b.GapAdvice + hint
	case kind == missing:
		return quoted + " is a missing value; fill it in or remove the row" + b.GapAdvice
	case kind == number && b.Spreadsheet:
		return quoted + " is stored as text; convert it to a number"
	case kind == number:
		return fmt.Sprintf("%s is not a number with the decimal mark %q, which the table is read with; see --decimal", quoted, string(b.mark))
	case kind == malformed:
		hint = "; write it with digits and a leading sign alone"
	case b.shape.has(j, word):
		hint = "; code a column of text as numbers, leave it out of A with --exclude, or pick one column as FILE:NAME"
		if j == b.margin && b.Index != No {
			hint += "; it has repeats, but --index yes takes it as the rows' names"
		}
	case hint == "" && j == b.margin && b.width > j+1 && b.Index != No:
		hint = "; if this column holds the rows' names, use --index yes"
	}
	return quoted + " is not a number" + hint
}

// checkWidth refuses a line with too few cells or too many.
func (b *body) checkWidth(record []byte, line int) error {
	l, err := b.split(line, record)
	count := max(l.width, min(len(l.cells), b.width))
	expected, hint := "the table", ""
	switch {
	case err != nil || count == b.width:
		return err
	case count == 1 && l.cells[0].kind == word:
		return fmt.Errorf("%s: %s is not a row of numbers; remove it, or start it with #", b.line(line), array.Quote(l.cells[0].text))
	case b.delimiter == ',' && b.mark == 0 && max(count, b.width) == 2:
		hint = "; if the commas are decimal marks, use --decimal comma"
	case line <= b.top[min(b.start+1, len(b.top)-1)].line:
		hint = "; if the table starts further down, use --skip"
	}
	if line > b.firstLine() {
		expected = b.line(b.firstLine())
	}
	return fmt.Errorf("%s has %d columns, but %s has %d%s", b.line(line), count, expected, b.width, hint)
}
