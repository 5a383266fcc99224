package table

import (
	"bytes"
	"fmt"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// diagnose says what is wrong with a cell, and how it might be put right.
func (b *body) diagnose(cell []byte, line, j int) string {
	quoted, hint := array.Quote(cell), ""
	switch { // Flags apply to every table, so they are no help where another table has given the length.
	case line != b.firstLine || b.ExpectedRows != 0:
	case b.names == nil && b.Header.open():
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
		return "the cell is empty; fill it in or remove the row" + hint
	case kind == missing:
		return quoted + " is a missing value; fill it in or remove the row"
	case kind == number && b.Spreadsheet:
		return quoted + " is stored as text; convert it to a number"
	case kind == number:
		return fmt.Sprintf("%s is not a number with the decimal mark %q, which the table is read with; see --decimal", quoted, string(b.mark))
	case complexNumber.Match(cell):
		return quoted + " is complex, " + complexAdvice
	case kind == malformed:
		hint = "; write it with digits and a leading sign alone"
	case b.shape.has(j, word):
		hint = "; code a column of text as numbers, leave it out of A with --exclude, or pick one column as FILE:NAME"
		if j == b.margin && b.Index.open() {
			hint += "; it has repeats, but --index yes takes it as the rows' names"
		}
	case hint == "" && j == b.margin && b.width > j+1 && b.Index.open():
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
