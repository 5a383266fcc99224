package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/sparsecone/sparsecone/internal/files/text"
)

// eachRecord visits the lines below the headings, until visit fails. io.EOF from visit is no error.
func (r *reader) eachRecord(visit func(record []byte, line int) error) (err error) {
	lines := text.NewLines(r.file, r.encoding, r.Limits)
	for record, ok := lines.Next(); ok && err == nil; record, ok = lines.Next() {
		line := lines.Number
		if line <= r.Skip {
			continue
		}
		if record, err = r.decode(record, line); endsInQuotes(record, false) && !isMarked(record) {
			record, err = r.join(record, lines)
		}
		if err == nil && line > r.after {
			err = visit(record, line)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return cmp.Or(err, lines.Err())
}

// decode returns a line in UTF-8. The code pages agree on digits and
// delimiters, so a wrong guess can only misspell names.
func (r *reader) decode(record []byte, line int) ([]byte, error) {
	if utf8.Valid(record) {
		return record, nil
	}
	const growth = 9 // up to three bytes for one, in a buffer that grows, and a copy
	if err := r.Limits.CheckMemory(growth * float64(len(record))); err != nil {
		return nil, err
	}
	r.note("line %d is not UTF-8, and was read as Windows-1252; --encoding names another code page", line)
	return charmap.Windows1252.NewDecoder().Bytes(record)
}

// join appends lines to one that ends inside quotes, until they close. A line break becomes a space.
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

// cell is the text between two delimiters, without spaces around it or quotes.
type cell struct {
	text   []byte
	quoted bool
	kind   kind // set by newRow
}

// name returns a cell as a name, undoing the quoting of CSV and of TextCell.
func (c cell) name() string {
	name := string(c.text)
	if c.quoted {
		name = string(bytes.ReplaceAll(c.text, []byte(`""`), []byte(`"`)))
	}
	if len(name) > 1 && name[0] == '\'' && TextCell(name[1:]) == name {
		return name[1:]
	}
	return name
}

// withoutComment cuts off a " # …" that follows a number and ends the line.
func withoutComment(line []byte) []byte {
	before, comment, found := bytes.Cut(line, []byte("# "))
	row := bytes.TrimRight(before, " \t")
	if found && 0 < len(row) && len(row) < len(before) && integer.Match(row[len(row)-1:]) && !bytes.Contains(comment, []byte(`"`)) {
		return row
	}
	return line
}

// cut returns the first cell of a line, and the rest, which is nil after the last cell.
func cut(line []byte, delimiter byte) (c cell, rest []byte) {
	line = skipBlanks(line, delimiter)
	closing := closingQuote(line)
	end := closing
	for end < len(line) && line[end] != delimiter && (delimiter != ' ' || line[end] != '\t') {
		end++
	}
	c.text = bytes.TrimSpace(line[:end])
	if c.quoted = closing > 0 && closing == len(c.text)-1; c.quoted {
		c.text = bytes.TrimSpace(c.text[1:closing])
	}
	return c, following(line[end:], delimiter)
}

// following returns the cells after the delimiter that starts tail, or nil if there are none.
func following(tail []byte, delimiter byte) []byte {
	if len(tail) > 0 {
		if rest := skipBlanks(tail[1:], delimiter); len(rest) > 0 || delimiter != ' ' {
			return rest
		}
	}
	return nil
}

// closingQuote returns where the quote that starts a line closes, or 0.
func closingQuote(line []byte) int {
	for at := 1; at < len(line) && line[0] == '"'; at++ {
		if line[at] == '"' {
			if at++; at == len(line) || line[at] != '"' {
				return at - 1
			}
		}
	}
	return 0
}

// skipBlanks passes spaces, and tabs unless they part the cells.
func skipBlanks(line []byte, delimiter byte) []byte {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && delimiter != '\t') {
		line = line[1:]
	}
	return line
}

// isEmptyRow reports a line of nothing but delimiters and empty cells. A lone ""
// is not one: that is how a program writes a missing value in a single column.
func isEmptyRow(line []byte, delimiter byte) bool {
	line = bytes.TrimSpace(line)
	filled := func(c byte) bool { return c != delimiter && c != ' ' && c != '\t' && c != '"' }
	return !slices.ContainsFunc(line, filled) && string(line) != `""`
}
