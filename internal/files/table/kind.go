package table

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/text"
)

// kind is what a cell holds, before the decimal mark is known.
type kind uint8

const (
	word kind = iota
	number
	logical
	missing
	// malformed is meant as a number, as in 5%, (1.5) or 1+2j. It is an error
	// wherever it is, and never passes for a name.
	malformed
	kinds
)

// longestNumber keeps the patterns from crawling over a cell that can only be text.
const longestNumber = text.LongestNumber

var (
	decorated     = regexp.MustCompile(`^[-+(\[$€£<>~]*\s?\d*[.,]?\d+([eEdD][-+]?\d+)?\s?[-%)\]€*]*$`)
	complexNumber = regexp.MustCompile(`^\(?[-+]?[\d.]+([eE][-+]?\d+)?\s?[-+]\s?[\d.]+([eE][-+]?\d+)?[ij]m?\)?$`)
)

func kindOf(cell []byte) kind {
	switch _, isLogical := logicalValue(cell); {
	case len(cell) > longestNumber:
		return word
	case isLogical:
		return logical
	case readsWith(cell, '.') || readsWith(cell, ','):
		return number
	case isMissing(cell):
		return missing
	case decorated.Match(cell) || complexNumber.Match(cell) || string(cell) == Uncomputed:
		return malformed
	}
	return word
}

// readsWith reports whether a cell is a number under the given decimal mark.
func readsWith(cell []byte, mark byte) bool {
	_, ok := text.Number(cell, mark)
	if !ok {
		_, ok = text.Grouped(cell, mark)
	}
	return ok
}

func logicalValue(cell []byte) (float64, bool) {
	switch string(cell) {
	case "TRUE", "True", "true", "YES", "Yes", "yes":
		return 1, true
	case "FALSE", "False", "false", "NO", "No", "no":
		return 0, true
	}
	return 0, false
}

// isAnswer reports a logical that is yes or no. Unlike TRUE, it is a word outside a column of its like.
func isAnswer(logical []byte) bool { return len(logical) <= len("yes") }

// isDash reports a cell that is empty or "-", as in a row of units.
func isDash(c cell) bool { return len(bytes.Trim(c.text, "-")) == 0 }

func isMissing(cell []byte) bool {
	switch string(cell) {
	case "", "NA", "na", "<NA>", "None", "-", "--", "?", ".": // Na is sodium.
		return true
	}
	switch strings.ToLower(string(cell)) {
	case "nan", "-nan", "+nan", "n/a", "n.a.", "null", "missing":
		return true
	}
	return spreadsheetError.Match(cell)
}

// isInteger reports whether a cell is written with a sign and digits alone.
func isInteger(cell []byte) bool {
	digits := bytes.TrimLeft(cell, "+-")
	return len(digits) > 0 && len(bytes.Trim(digits, "0123456789")) == 0
}

// row is a record from the top of the table, with its cells told apart.
type row struct {
	line   int
	text   []byte
	cells  []cell
	count  [kinds]int
	width  int  // up to the last cell that is not empty
	marked bool // whether it starts like a comment
	bare   bool // whether that mark was taken off
}

func newRow(line int, record []byte, delimiter byte) row {
	r := row{line: line, text: record, cells: split(nil, record, delimiter), marked: isMarked(record)}
	r.width = filledWidth(r.cells)
	for j, c := range r.cells {
		r.cells[j].kind = kindOf(c.text)
		r.count[r.cells[j].kind]++
	}
	return r
}

// numeric returns the number of cells that are meant as numbers.
func (r row) numeric() int { return r.values() + r.count[malformed] }

// values returns the number of cells that read as numbers.
func (r row) values() int { return r.count[number] + r.count[logical] }

// numbers returns the cells that are plain numbers, from column first on.
func (r row) numbers(first int) []float64 {
	var values []float64
	for _, c := range r.cells[min(first, len(r.cells)):] {
		if v, ok := text.Number(c.text, '.'); ok {
			values = append(values, v)
		} else if v, ok := text.Number(c.text, ','); ok {
			values = append(values, v)
		}
	}
	return values
}
