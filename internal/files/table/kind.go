package table

import (
	"regexp"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/text"
)

// kind is what a cell holds, before the decimal mark is known.
type kind uint8

const (
	word kind = iota
	number
	logical // such as TRUE or no, which can be a name above other numbers
	missing
	malformed // meant as a number, as in 5% or (1.5), and never a name
	kinds
)

const (
	longestNumber = text.LongestNumber // keeps the patterns from crawling over a cell that can only be text
	marks         = "#%/!`"            // what a comment can start with
)

var (
	decorated        = regexp.MustCompile(`^[-+(\[$€£<>~]*\s?\d*[.,]?\d+([eEdD][-+]?\d+)?\s?[-%)\]€*]*$`)
	commentStart     = regexp.MustCompile("^(#+|%+|//+|!|```)")
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|NA\b|\pL+(/0)?[!?]|#{2,}[,;\t])`)

	gap     = regexp.MustCompile(`^(NA|na|<NA>|None|--?|[?.]|(?i:[-+]?nan|\(?[-+]?nan[-+](nan|[0.e+]+)[ij]\)?|n/a|n\.a\.|null|missing))?$`) // Na is sodium.
	integer = regexp.MustCompile(`^[-+]?\d+$`)

	logicals = map[string]float64{
		"TRUE": 1, "True": 1, "true": 1, "YES": 1, "Yes": 1, "yes": 1,
		"FALSE": 0, "False": 0, "false": 0, "NO": 0, "No": 0, "no": 0,
	}
)

func kindOf(cell []byte) kind {
	switch _, isLogical := logicals[string(cell)]; {
	case len(cell) > longestNumber:
		return word
	case isLogical:
		return logical
	case readsWith(cell, '.') || readsWith(cell, ','):
		return number
	case gap.Match(cell) || spreadsheetError.Match(cell):
		return missing
	case decorated.Match(cell) || string(cell) == Uncomputed:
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
	if !ok {
		_, _, ok = text.Complex(cell, mark)
	}
	return ok
}

// isMarked reports whether a line starts like a comment.
func isMarked(line []byte) bool {
	line = skipBlanks(line, ' ')
	return len(line) > 0 && strings.IndexByte(marks, line[0]) >= 0 &&
		commentStart.Match(line) && !spreadsheetError.Match(line[:min(len(line), longestNumber)])
}
