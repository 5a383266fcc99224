package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/text"
)

// records reads the lines of a table that are not blank. A line break inside
// quotes becomes a space.
type records struct {
	lines  *text.Lines
	decode func(record []byte, line int) []byte
	skip   int
	line   int // where the current record starts
	err    error
}

func (r *records) next() (record []byte, ok bool) {
	for {
		if record, ok = r.lines.Next(); !ok {
			r.err = r.lines.Err()
			return nil, false
		}
		if r.line = r.lines.Number; r.line <= r.skip {
			continue
		}
		switch record = r.decode(record, r.line); {
		case len(bytes.TrimSpace(record)) == 0:
		case !isComment(record) && endsInQuotes(record, false):
			return r.join(record)
		default:
			return record, true
		}
	}
}

// join appends lines to one that ends inside quotes, until they close.
func (r *records) join(first []byte) ([]byte, bool) {
	const maxLines = 1000
	joined := slices.Clone(first)
	for range maxLines {
		line, ok := r.lines.Next()
		if !ok {
			break
		}
		if joined = append(append(joined, ' '), r.decode(line, r.lines.Number)...); !endsInQuotes(line, true) {
			return joined, true
		}
	}
	if r.err = r.lines.Err(); r.err == nil {
		r.err = fmt.Errorf("line %d opens a quotation mark that is never closed", r.line)
	}
	return nil, false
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

var (
	commentStart     = regexp.MustCompile("^(#+|%+|//+|!|```)")
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|NA\b|\pL+(/0)?[!?]|#{2,}[,;\t])`)
	trailingComment  = regexp.MustCompile(`\d\s+#\s[^"]*$`)
)

func isComment(line []byte) bool {
	line = bytes.TrimLeft(line, " \t")
	return len(line) > 0 && bytes.IndexByte([]byte("#%/!`"), line[0]) >= 0 &&
		commentStart.Match(line) && !spreadsheetError.Match(line)
}

// cell is the text between two delimiters, without spaces around it or quotes.
type cell struct {
	text   []byte
	quoted bool
}

// split appends the cells of a line to dst.
func split(dst []cell, line []byte, delimiter byte) []cell {
	if bytes.IndexByte(line, '#') > 0 {
		if at := trailingComment.FindIndex(line); at != nil {
			line = line[:at[0]+1]
		}
	}
	for more := true; more; {
		var c cell
		c, line, more = cut(line, delimiter)
		dst = append(dst, c)
	}
	return dst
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

// isEmptyRow reports a row of bare delimiters. A lone "" is not one: that is
// how a missing value in a single column is told from a blank line.
func isEmptyRow(cells []cell) bool {
	return filledWidth(cells) == 0 && (len(cells) > 1 || !cells[0].quoted)
}
