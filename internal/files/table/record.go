package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/text"
)

// eachRecord visits the lines after those that Skip names, until visit fails.
// A line break inside quotes becomes a space. io.EOF from visit is no error.
func (r *reader) eachRecord(visit func(record []byte, line int) error) (err error) {
	lines := text.NewLines(r.file, r.encoding, r.Limits)
	for err == nil {
		record, ok := lines.Next()
		line := lines.Number
		if !ok {
			break
		} else if line <= r.Skip {
			continue
		}
		if record, err = r.decode(record, line); endsInQuotes(record, false) && !isMarked(record) {
			record, err = r.join(record, lines)
		}
		if err == nil {
			err = visit(record, line)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return cmp.Or(err, lines.Err())
}

// join appends lines to one that ends inside quotes, until they close.
func (r *reader) join(first []byte, lines *text.Lines) ([]byte, error) {
	const maxLines = 1000
	joined, start := slices.Clone(first), lines.Number
	for line, ok := lines.Next(); ok && lines.Number <= start+maxLines; line, ok = lines.Next() {
		line, err := r.decode(line, lines.Number)
		if err := cmp.Or(err, r.Limits.CheckMemory(2*float64(len(joined)+len(line)))); err != nil {
			return nil, err
		}
		if joined = append(append(joined, ' '), line...); !endsInQuotes(line, true) {
			return joined, nil
		}
	}
	return nil, cmp.Or(lines.Err(), fmt.Errorf("line %d opens a quotation mark that is never closed", start))
}

// endsInQuotes follows the quotes of a line. One opens only at the start of a
// cell, or right after one closed, which is how a quote inside quotes is written.
func endsInQuotes(line []byte, inside bool) bool {
	for at := 0; ; at++ {
		k := bytes.IndexByte(line[at:], '"')
		if k < 0 {
			return inside
		}
		opens := k == 0 || bytes.IndexByte([]byte(",;\t| "), line[at+k-1]) >= 0
		inside, at = !inside && opens, at+k
	}
}

// marks holds what a comment can start with.
const marks = "#%/!`"

var (
	commentStart     = regexp.MustCompile("^(#+|%+|//+|!|```)")
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|NA\b|\pL+(/0)?[!?]|#{2,}[,;\t])`)
)

// isMarked reports whether a line starts like a comment.
func isMarked(line []byte) bool {
	line = line[skipBlanks(line, 0, ' '):]
	return len(line) > 0 && strings.IndexByte(marks, line[0]) >= 0 &&
		commentStart.Match(line) && !spreadsheetError.Match(line[:min(len(line), longestNumber)])
}

// cell is the text between two delimiters, without spaces around it or quotes.
type cell struct {
	text   []byte
	quoted bool
	kind   kind // set by newRow
}

// split appends the cells of a line to dst.
func split(dst []cell, line []byte, delimiter byte) []cell {
	if line = withoutComment(line); delimiter != ' ' {
		dst = slices.Grow(dst, bytes.Count(line, []byte{delimiter})+1)
	}
	for more := true; more; {
		var c cell
		c, line, more = cut(line, delimiter)
		dst = append(dst, c)
	}
	return dst
}

// withoutComment cuts off a " # …" that follows a number and ends the line.
func withoutComment(line []byte) []byte {
	at := bytes.IndexByte(line[min(1, len(line)):], '#') + 1
	before := bytes.TrimRight(line[:at], " \t")
	if len(before) == 0 || len(before) == at || !isInteger(before[len(before)-1:]) ||
		!bytes.HasPrefix(line[at:], []byte("# ")) || bytes.IndexByte(line[at:], '"') >= 0 {
		return line
	}
	return before
}

// checkSplit refuses a line with too many cells to hold apart.
func (r *reader) checkSplit(line []byte) error {
	const longLine, cellBytes = 1 << 16, 200 // in a growing slice, and with its name, sum and value
	if len(line) < longLine {
		return nil
	}
	cells := bytes.Count(line, []byte{r.delimiter}) + 1
	if r.delimiter == ' ' {
		cells = 0
		for range bytes.FieldsSeq(line) {
			cells++
		}
	}
	return cmp.Or(r.Limits.CheckDims(1, cells-1), r.Limits.CheckMemory(cellBytes*float64(cells)))
}

// cut returns the first cell of a line, and what follows its delimiter.
func cut(line []byte, delimiter byte) (c cell, rest []byte, more bool) {
	line = line[skipBlanks(line, 0, delimiter):]
	closing := closingQuote(line)
	end := closing
	for end < len(line) && line[end] != delimiter && (delimiter != ' ' || line[end] != '\t') {
		end++
	}
	c.text = bytes.TrimSpace(line[:end])
	if c.quoted = closing > 0 && closing == len(c.text)-1; c.quoted {
		c.text = bytes.TrimSpace(c.text[1:closing])
	}
	if delimiter == ' ' {
		return c, line[end:], skipBlanks(line, end, delimiter) < len(line)
	}
	return c, line[min(end+1, len(line)):], end < len(line)
}

// closingQuote returns where the quote that starts a line closes, or 0.
func closingQuote(line []byte) int {
	if len(line) == 0 || line[0] != '"' {
		return 0
	}
	for at := 1; at < len(line); at++ {
		if line[at] != '"' {
			continue
		}
		if at+1 == len(line) || line[at+1] != '"' {
			return at
		}
		at++
	}
	return 0
}

// skipBlanks passes spaces, and tabs unless they part the cells.
func skipBlanks(line []byte, at int, delimiter byte) int {
	for at < len(line) && (line[at] == ' ' || line[at] == '\t' && delimiter != '\t') {
		at++
	}
	return at
}

// filledWidth returns the number of cells up to the last that is not empty.
func filledWidth(cells []cell) int {
	width := len(cells)
	for width > 0 && len(cells[width-1].text) == 0 {
		width--
	}
	return width
}

// isEmptyRow reports a line of nothing but delimiters and empty cells. A lone ""
// is not one: that is how a program writes a missing value in a single column.
func isEmptyRow(line []byte, delimiter byte) bool {
	line = bytes.TrimSpace(line)
	for _, c := range line {
		if c != delimiter && c != ' ' && c != '\t' && c != '"' {
			return false
		}
	}
	return string(line) != `""`
}
