package table

import (
	"regexp"
	"slices"
)

// top holds the first rows of a file, and tells the headings among them from the data.
type top struct {
	shape
	rows   []row
	spaced bool // whether spaces part the cells, so that a title has many
}

// newTop keeps, of the lines that start like comments, the rows of data and
// what may be a header above them.
func (r *reader) newTop(lines []row) top {
	t := top{shape: shapeOf(lines), spaced: r.delimiter == ' '}
	if r.Index == Yes && t.width > 1 {
		t.holds[t.margin] = word
	}
	inData, first := false, slices.IndexFunc(lines, func(r row) bool { return !r.marked })
	for k, line := range lines {
		for j, c := range line.cells {
			if c.kind == logical && !t.has(j, logical) && isAnswer(c.text) { // as in the header "No"
				line.cells[j].kind, line.count[logical], line.count[word] = word, line.count[logical]-1, line.count[word]+1
			}
		}
		preamble := k < first && lines[first].numeric() == 0 && setOff.Match(line.text)
		if !line.marked || t.isRow(line) && !preamble {
			line.marked, inData = false, inData || line.count[word] < line.numeric()
			t.rows = append(t.rows, line)
		} else if names, ok := r.namesIn(line, t.width); ok && !inData && r.Header != No {
			t.rows = append(t.rows, names)
		}
	}
	return t
}

// bodyStart returns the first row of data. Faulty rows count, so that they are
// reported rather than skipped.
func (t top) bodyStart() int {
	start := slices.IndexFunc(t.rows, func(r row) bool {
		return !r.marked && r.width > 0 && (r.count[word] == 0 || r.width == t.width && r.values() > 0 && t.strayWords(r) == 0)
	})
	if start < 0 {
		start = len(t.rows) - 1
	}
	for start > 0 && !t.isHeading(start-1) {
		start--
	}
	return start
}

// isHeading reports whether row k, which lies above data, is a title, a header or a row of units.
func (t top) isHeading(k int) bool {
	r, next := t.rows[k], t.rows[k+1]
	switch apart := next.line > r.line+1; {
	case r.marked:
		return true
	case r.width == 0 || t.followsHeader(k) && t.resemblesData(r):
		return false
	case r.count[number]+r.count[malformed] == 0:
		return (r.width != t.width || t.strayWords(r) > 0) && !t.isSpoilt(r, next)
	case t.spaced && !apart && r.width == t.width+1 && r.count[number] == t.width-t.firstValue(): // a word has split a cell
		return false
	case r.width != t.width:
		return r.cells[0].kind == word && (apart || t.strayWords(r) > 0) || t.strayWords(r) > r.count[number]
	case apart && r.cells[0].kind == word:
		return true
	}
	names := r.numbers(0)
	return t.strayWords(r) > r.count[number] || len(names) > 0 && countsFrom(0, names) || looksLikeLabels(names, next.numbers(1))
}

var (
	mistyped  = regexp.MustCompile(`^[-+]?\.?\d\S*$|^\S?\.\d`)
	withReal  = regexp.MustCompile(`(^|[^\pL\d.,:(\[])\d*[.,]\d+($|[^\d.,])|\pL\d\.\d\d`)
	withWhole = regexp.MustCompile(`^\S+ -?\d+$|^-?\d+ \S+$`)
	unit      = regexp.MustCompile(`^([(\[]\D.*|[-=:]{3,}|-|[^\s\d]*[%‰°$€£¥²³^µμΩ][^\s\d]*\d?|(\pL{1,4}|1)/\pL{1,4}\d?|` +
		`[kcdmnMG]?(m[23]?|g|s|l|L|Hz|Pa|mol|bar|Wh?|eV)|[kmnMG][AVNJKMT]|dB\pL?|deg ?\pL?|rad|pp[mb]|rpm|psi|min|sec|hr?|yr|ft|in|lbs?|a\.u\.|USD|EUR|GBP|` +
		`(?i:unit|count|percent|(milli|centi|kilo)?(met(er|re)|gram|second|volt)|minute|hour|degree|kelvin|celsius|dollar|euro)s?)$`)
)

// isSpoilt reports whether the one value of a row is text around a number, as
// in "about 1.5". No other number is there to show that the row is data.
func (t top) isSpoilt(r, next row) bool {
	last := t.width - 1
	if last != t.firstValue() || r.width != t.width {
		return false
	}
	text := r.cells[last].text
	if next.line > r.line+1 || next.width != t.width { // It may be a title.
		return len(text) > longestNumber || mistyped.Match(text)
	}
	return !unit.Match(text[:min(len(text), longestNumber)]) && (isSpoiltNumber(text) || isInteger(next.cells[last].text) && withWhole.Match(text))
}

// isSpoiltNumber reports a word that starts as a number, or has a decimal fraction in it.
func isSpoiltNumber(text []byte) bool {
	return len(text) > longestNumber || mistyped.Match(text) || withReal.Match(text)
}

// followsHeader reports whether row k lies right below a full row of names.
func (t top) followsHeader(k int) bool {
	return k > 0 && t.rows[k-1].line+1 == t.rows[k].line && t.isFullHeader(t.rows[k-1])
}

// isFullHeader reports whether r has a name for each column, and is unlike a title.
func (t top) isFullHeader(r row) bool {
	return r.width == t.width && r.width > 0 && r.values() == 0 && !r.marked &&
		(t.width > t.margin+1 && !t.spaced || oneName.Match(r.cells[r.width-1].text))
}

// resemblesData tells a faulty first row from a row of units or of further names.
func (t top) resemblesData(r row) bool {
	if len(r.cells) < t.width {
		return t.firstValue() == t.width-1 && r.width > t.margin && !t.spaced
	}
	values := r.cells[t.firstValue():t.width]
	if len(values) == 1 { // A word alone is data, unless it is plainly a unit.
		return !unit.Match(values[0].text)
	}
	return r.count[number] > 0 && r.width == t.width || filledWidth(values) == 0 ||
		slices.ContainsFunc(values, func(c cell) bool { return c.kind == missing && !isDash(c) })
}
