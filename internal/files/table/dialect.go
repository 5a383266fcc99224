package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// sampled is a record from the top of the file.
type sampled struct {
	line int
	text []byte
}

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t ])"?[,;]*$`)

// sample returns the first records and, apart, the comments among them. It
// obeys Excel's "sep=" line.
func (r *reader) sample() (lines, comments []sampled, err error) {
	const maxLines, minLines, enoughBytes = 200, 4, 1 << 18
	records, size := r.records(0), 0
	for len(lines) < maxLines && (len(lines) < minLines || size < enoughBytes) {
		record, ok := records.next()
		if !ok {
			break
		}
		s := sampled{records.line, slices.Clone(record)}
		switch separator := separatorLine.FindSubmatch(s.text); {
		case separator != nil && len(lines) == 0:
			if r.delimiter == 0 {
				r.delimiter = separator[1][0]
			}
		case !isComment(s.text):
			lines, size = append(lines, s), size+len(record)
		case len(lines) == 0:
			comments = append(comments[:0], s) // Only the last can be a header.
		}
	}
	return lines, comments, records.err
}

// findDelimiter picks the delimiter that leaves the most numbers and the fewest
// words. A single column gets the tab, which splits nothing.
func (r *reader) findDelimiter(lines []sampled) byte {
	const enoughBytes = 1 << 10
	contains := func(c byte) bool {
		return slices.ContainsFunc(lines, func(s sampled) bool { return bytes.IndexByte(s.text, c) >= 0 })
	}
	var best byte
	var bestScore int
	for _, delimiter := range []byte("\t;|, ") {
		if delimiter != '\t' && !contains(delimiter) || delimiter == r.mark && !contains('"') {
			continue
		}
		values, score := 0, 0
		for _, s := range lines {
			cells := newRow(s.line, s.text[:min(len(s.text), enoughBytes)], delimiter)
			values += cells.values()
			if cells.values() > 0 { // Titles have no say.
				score += cells.values() - cells.count[word]
			}
		}
		if values > 0 && (best == 0 || score > bestScore) {
			best, bestScore = delimiter, score
		}
	}
	switch {
	case best == ',' && r.mark == 0 && r.isDecimalColumn(lines):
		return '\t'
	case best != 0:
		return best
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
func (r *reader) isDecimalColumn(lines []sampled) bool {
	var pair *sampled
	var header []byte
	evidence := false
	for k, s := range lines {
		switch line := bytes.TrimSpace(s.text); {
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
	var cells []cell
	records := r.records(r.firstLine - 1)
	for record, ok := records.next(); ok; record, ok = records.next() {
		if !bytes.ContainsAny(record, ".,") || isComment(record) {
			continue
		}
		cells = split(cells[:0], record, r.delimiter)
		for j := r.firstNumber(); j < len(cells); j++ {
			at := bytes.IndexAny(cells[j].text, ".,")
			if at < 0 {
				continue
			}
			example := func() string { return fmt.Sprintf("%s: %s", r.place(records.line, j), array.Quote(cells[j].text)) }
			switch point, comma := readsWith(cells[j].text, '.'), readsWith(cells[j].text, ','); {
			case point != comma:
				r.mark = map[bool]byte{true: '.', false: ','}[point]
				return nil
			case point && doubtful[cells[j].text[at]] == "":
				doubtful[cells[j].text[at]] = example()
			}
		}
	}
	if records.err != nil {
		return records.err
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
