package table

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t ])"?[,;]*$`)

// sample finds the delimiter, and returns the first rows that are not empty.
func (r *reader) sample() ([]row, error) {
	const maxLines, minLines, enoughBytes = 200, 4, 1 << 18
	// Lines that start like comments are counted apart, lest they crowd out the rest.
	var lines, marked []row
	var size, markedSize int
	full := func(lines []row, size int) bool {
		return len(lines) >= maxLines || len(lines) >= minLines && size >= enoughBytes
	}
	err := r.eachRecord(func(record []byte, line int) error {
		switch next := (row{line: line, text: slices.Clone(record)}); {
		case full(lines, size):
			return io.EOF
		case len(bytes.TrimSpace(record)) == 0:
		case len(lines) == 0 && separatorLine.Match(record):
			r.delimiter, r.after = cmp.Or(r.delimiter, separatorLine.FindSubmatch(record)[1][0]), line
		case !isMarked(record):
			lines, size = append(lines, next), size+len(record)
		case !full(marked, markedSize):
			marked, markedSize = append(marked, next), markedSize+len(record)
		case len(lines) == 0:
			marked[len(marked)-1] = next // The last may be the header.
		}
		return nil
	})
	if r.delimiter == 0 {
		r.delimiter = r.findDelimiter(lines, marked)
	}
	if err := cmp.Or(err, r.checkPrintout(lines)); err != nil {
		return nil, err
	}
	lines = slices.DeleteFunc(append(lines, marked...), func(l row) bool { return isEmptyRow(l.text, r.delimiter) })
	slices.SortFunc(lines, func(a, b row) int { return a.line - b.line })
	for k, l := range lines {
		if err := r.checkSplit(l.text); err != nil {
			return nil, err
		}
		lines[k] = newRow(l.line, l.text, r.delimiter)
	}
	return lines, nil
}

// glance is as much of a line as it takes to tell how it is written.
const glance = 1 << 10

var spacedNumbers = regexp.MustCompile(`(^|\t)\s*[-+.\d][-+.,\deEdD]*( +[-+.\d][-+.,\deEdD]*)+\s*(\t|$)`)

func hasSpacedNumbers(r row) bool { return spacedNumbers.Match(r.text[:min(len(r.text), glance)]) }

// findDelimiter picks the delimiter that leaves the most numbers and the fewest
// words. A single column gets the tab, which splits nothing.
func (r *reader) findDelimiter(lines, marked []row) byte {
	contains := func(c byte) bool {
		return slices.ContainsFunc(lines, func(s row) bool { return bytes.IndexByte(s.text, c) >= 0 })
	}
	var best byte
	var bestScore, bestLines int
	for _, delimiter := range []byte("\t;|, ") {
		if delimiter != '\t' && !contains(delimiter) || delimiter == r.mark && !contains('"') {
			continue
		}
		if delimiter == ' ' && best != ',' && 2*bestLines > len(lines) && !slices.ContainsFunc(lines, hasSpacedNumbers) {
			break // The spaces are inside cells, as in the name "Plot 1".
		}
		withValues, score := 0, 0
		for _, s := range lines {
			// Titles have no say, and a row's name does not count against it.
			if cells := newRow(s.line, s.text[:min(len(s.text), glance)], delimiter); cells.values() > 0 {
				withValues, score = withValues+1, score+cells.values()-cells.count[word]
				if cells.cells[0].kind == word && delimiter != ' ' {
					score++
				}
			}
		}
		if withValues > 0 && (best == 0 || score > bestScore) {
			best, bestScore, bestLines = delimiter, score, withValues
		}
	}
	switch {
	case best == ',' && r.mark == 0 && r.isDecimalColumn(lines):
		return '\t'
	case best != 0:
		return best
	case len(marked) > 0:
		return r.findDelimiter(slices.Concat(lines, marked), nil)
	}
	// No cell is a number. Splitting at least lets the error point at one.
	for _, delimiter := range []byte("\t;,") {
		if contains(delimiter) && delimiter != r.mark {
			return delimiter
		}
	}
	return '\t'
}

var (
	commaPair = regexp.MustCompile(`^[-+−]?\d+,\d+([eE][-+]?\d+)?$`)
	// No program writes the integers −0 or 05.
	notTwoIntegers = regexp.MustCompile(`^[-−]0,|,0\d|,\d\d+[eE]`)
	oneName        = regexp.MustCompile(`^[^\s,]+( ?[(\[].*)?$`)
)

// isDecimalColumn decides whether lines such as 1,5 are one column or two.
func (r *reader) isDecimalColumn(lines []row) bool {
	var pair *row
	var header []byte
	evidence := false
	for k, s := range lines {
		switch line := bytes.TrimSpace(s.text); {
		case len(line) > longestNumber:
			return false
		case commaPair.Match(line):
			evidence = evidence || notTwoIntegers.Match(line)
			if pair == nil {
				pair = &lines[k]
			}
		case isInteger(line):
		case pair == nil && newRow(s.line, line, ',').values() == 0:
			header = line
		default:
			return false
		}
	}
	if pair == nil || header != nil && newRow(0, header, ',').width == 2 {
		return false
	}
	if evidence || oneName.Match(header) {
		r.note("read %s on line %d as one number; --delimiter comma reads two columns", array.Quote(pair.text), pair.line)
		return true
	}
	r.note("read %s on line %d as two columns; --decimal comma reads one number", array.Quote(pair.text), pair.line)
	return false
}

// findMark sets the decimal mark from the first cell of the body that reads
// with only one of the two. Cells such as 1,234 read with both.
func (r *reader) findMark() error {
	doubtful := map[byte]string{} // the first such cell, by the mark in it
	err := r.eachLine(func(record []byte, line int, is role) error {
		record = withoutComment(record)
		for j, more := 0, is == data && bytes.ContainsAny(record, ".,"); more; j++ {
			var c cell
			c, record, more = cut(record, r.delimiter)
			at := bytes.IndexAny(c.text, ".,")
			if at < 0 || j < r.firstNumber() {
				continue
			}
			switch point, comma := readsWith(c.text, '.'), readsWith(c.text, ','); {
			case point != comma:
				r.mark = map[bool]byte{true: '.', false: ','}[point]
				return io.EOF
			case point && doubtful[c.text[at]] == "":
				doubtful[c.text[at]] = r.place(line, j) + ": " + array.Quote(c.text)
			}
		}
		return nil
	})
	if r.mark != 0 || err != nil {
		return err
	}
	return r.settleMark(doubtful['.'], doubtful[','])
}

// settleMark decides when no cell does, given the first cells like 1.234 and
// like 1,234, if there are any.
func (r *reader) settleMark(withPoint, withComma string) error {
	switch {
	case withComma == "":
		r.mark = '.'
		if withPoint != "" {
			r.note("%s was read with a decimal point; if points mark thousands, use --decimal comma", withPoint)
		}
	case withPoint == "" && r.delimiter == ';': // Semicolons are used where the comma is taken.
		r.mark = ','
		r.note("%s was read with a decimal comma; if commas mark thousands, use --decimal point", withComma)
	default:
		return fmt.Errorf("%s may have a decimal comma or mark thousands; say which with --decimal comma or --decimal point", withComma)
	}
	return nil
}
