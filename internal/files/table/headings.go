package table

// The rules for the top of a table:
//
//  1. A line that starts like a comment is one, unless it has the shape of a row or of a header.
//  2. The data starts below the last heading above the first faultless row. A heading has more
//     words than values, or starts with a word and stands apart, or has labels for numbers.
//  3. A faulty row is no heading, so that it is reported rather than skipped.
//  4. Whether a doubtful first row is data is decided by the length that the table must have.
//  5. The header is the heading with the most names.

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

var (
	// setOff matches a comment's mark and a space, as numpy.savetxt writes them. "% area" and "# of rooms" are names.
	setOff    = regexp.MustCompile(`^(#+|%%+|//+|!) +([^o]|o[^f]|of\S)`)
	oneName   = regexp.MustCompile(`^[^\s,]+( ?[(\[].*)?$`)
	mistyped  = regexp.MustCompile(`^[-+]?\.?\d\S*$|^\S?\.\d`)
	withReal  = regexp.MustCompile(`(^|[^\pL\d.,:(\[])\d*[.,]\d+($|[^\d.,])|\pL\d\.\d\d`)
	withWhole = regexp.MustCompile(`^\S+ -?\d+$|^-?\d+ \S+$`)
	unit      = regexp.MustCompile(`^([(\[]\D.*|[-=:]{3,}|-|[^\s\d]*[%‰°$€£¥²³^µμΩ][^\s\d]*\d?|(\pL{1,4}|1)/\pL{1,4}\d?|` +
		`[kcdmnMG]?(m[23]?|g|s|l|L|Hz|Pa|mol|bar|Wh?|eV)|[kmnMG][AVNJKMT]|dB\pL?|deg ?\pL?|rad|pp[mb]|rpm|psi|min|sec|hr?|yr|ft|in|lbs?|a\.u\.|USD|EUR|GBP|` +
		`(?i:unit|count|percent|(milli|centi|kilo)?(met(er|re)|gram|second|volt)|minute|hour|degree|kelvin|celsius|dollar|euro)s?)$`)
)

func isUnit(c cell) bool { return len(c.text) <= longestNumber && unit.Match(c.text) }

// isFilled reports a cell that is neither empty nor dashes, as in a row of units.
func isFilled(c cell) bool { return len(bytes.Trim(c.text, "-")) > 0 }

// dropComments applies rule 1. A comment that stays marked may be the header.
func (r *reader) dropComments() {
	lines, inData := r.top, false
	first := slices.IndexFunc(lines, func(l row) bool { return !l.marked })
	r.top = nil
	for k, l := range lines {
		preamble := k < first && lines[first].count[number] == 0 && setOff.Match(l.text)
		isRow := !l.marked || r.shape.isRow(l) && !preamble
		for j, c := range l.cells {
			if c.kind == logical && !r.shape.has(j, logical) { // as in the header "No"
				l.cells[j].kind, l.count[logical], l.count[word] = word, l.count[logical]-1, l.count[word]+1
			}
		}
		if isRow {
			l.marked, inData = false, inData || l.count[word] < l.count[number]
			r.top = append(r.top, l)
		} else if names, ok := r.namesIn(l); ok && !inData && r.Header != No {
			r.top = append(r.top, names)
		}
	}
}

// namesIn returns a comment as a header, if it has a name for each column. Its
// mark is part of the first name, unless it is set off or is a cell too many.
func (r *reader) namesIn(comment row) (names row, ok bool) {
	names, line, width := comment, bytes.TrimSpace(comment.text), r.shape.width
	bare := line[len(commentStart.Find(line)):]
	if names.width != width || setOff.Match(line) && r.Header != Yes {
		names = newRow(comment.line, bare, r.delimiter)
		names.marked, names.bare = true, true
	}
	return names, names.width == width && width > 0 && names.count[word]+names.count[logical] == width && line[0] != '`' &&
		(width > 1 || oneName.Match(bytes.TrimSpace(bare)))
}

// findStart applies rule 2.
func (r *reader) findStart() error {
	if r.shape = shapeOf(r.top, r.Index == Yes); r.findTextStart() {
		return nil
	}
	if r.dropComments(); len(unmarked(r.top)) == 0 {
		return errors.New("it holds no numbers, only blank lines and comments")
	}
	r.start = slices.IndexFunc(r.top, func(l row) bool {
		return !l.marked && l.width > 0 && r.shape.strayWords(l) == 0 && (l.count[word] == 0 || l.width == r.shape.width && l.numeric() > 0)
	})
	if l := r.top[min(1, len(r.top)-1)]; r.start < 0 && r.shape.width == 0 {
		j := max(0, slices.IndexFunc(l.cells, func(c cell) bool { return c.kind == word }))
		return fmt.Errorf("found no rows of numbers (%s is %s); check --delimiter and --skip", r.place(l.line, j), array.Quote(l.cells[j].text))
	} else if r.start < 0 {
		r.start = len(r.top) - 1
	}
	for r.start > 0 && !r.isHeading(r.start-1) {
		r.start--
	}
	if header := r.bestHeader(); header >= 0 && r.Header == No {
		r.start = header
	}
	if r.start > 0 {
		r.after = r.top[r.start-1].line
	}
	return nil
}

// isApart reports whether lines were left out below row k.
func (r *reader) isApart(k int) bool { return r.top[k+1].line > r.top[k].line+1 }

// isHeading reports whether row k, which lies above data, is a title, a header or a row of units.
func (r *reader) isHeading(k int) bool {
	l := r.top[k]
	words, values := r.shape.strayWords(l), l.count[number]
	switch {
	case l.marked:
		return true
	case l.width == 0 || r.isFaulty(k):
		return false
	case words > values:
		return true
	case l.width != r.shape.width:
		return l.cells[0].kind == word && (r.isApart(k) || words > 0 || l.numeric() == 0)
	}
	labels := numbersIn(l.cells)
	return l.cells[0].kind == word && r.isApart(k) && values > 0 ||
		countsFrom(0, labels) || looksLikeLabels(labels, numbersIn(r.top[k+1].cells[1:]))
}

// isFaulty applies rule 3: it reports whether row k is meant as data, for all its words.
func (r *reader) isFaulty(k int) bool {
	l, next, s := r.top[k], r.top[k+1], r.shape
	last, values := s.width-1, l.cells[min(s.first, len(l.cells)):]
	switch single := s.first == last; {
	case r.delimiter == ' ' && l.width == s.width+1: // A word has split a cell.
		return l.count[number] == s.width-s.first && !r.isApart(k)
	case r.followsHeader(k) && single: // A word alone is data, unless it is plainly a unit.
		return len(values) == 0 && r.delimiter != ' ' || len(values) > 0 && !isUnit(values[0])
	case r.followsHeader(k): // Units have neither numbers nor NA among them.
		return len(l.cells) >= s.width && (l.count[number] > 0 && l.width == s.width || l.width < s.width && s.strayWords(l) == 0 && l.cells[s.margin].kind == word ||
			slices.ContainsFunc(values, func(c cell) bool { return c.kind == missing && isFilled(c) }))
	case !single || l.width != s.width || l.count[number] > 0:
		return false
	}
	// No other number is there to show that "1.5x" is data. So is "about 1.5", unless it may be a title.
	text, title := values[0].text, r.isApart(k) || next.width != s.width
	return !isUnit(values[0]) && (len(text) > longestNumber || mistyped.Match(text) ||
		!title && (withReal.Match(text) || integer.Match(next.cells[last].text) && withWhole.Match(text)))
}

// followsHeader reports whether row k lies right below a full row of names.
func (r *reader) followsHeader(k int) bool {
	return k > 0 && !r.isApart(k-1) && r.isFullHeader(r.top[k-1])
}

// isFullHeader reports whether a row has a name for each column, and is unlike a title.
func (r *reader) isFullHeader(l row) bool {
	return l.width == r.shape.width && l.width > 0 && l.count[number] == 0 && !l.marked && (r.partsNames() || oneName.Match(l.cells[l.width-1].text))
}

// partsNames reports whether a title would show by its width, as it does not in one column or between spaces.
func (r *reader) partsNames() bool { return r.shape.width > r.shape.margin+1 && r.delimiter != ' ' }

// canSpare applies rule 4: it reports whether the first row can go. A guess stands if the length says nothing.
func (r *reader) canSpare(guess bool) bool {
	return r.ExpectedRows != r.rows && (guess || r.rows > 1 && r.ExpectedRows == r.rows-1)
}

// isSpacer reports whether a first row of dashes or words is a heading, rather than a gap or a spoilt value.
func (r *reader) isSpacer() bool {
	first := r.top[r.start]
	if r.start > 0 && !slices.ContainsFunc(first.cells, isFilled) {
		return r.canSpare(r.shape.width > 1 || first.width == 0 && !r.followsHeader(r.start))
	}
	return r.shape.strayWords(first) > 0 && first.numeric() == 0 && r.Header != No && r.canSpare(false)
}

// findHeader settles where the data starts, and reads the columns from the header.
func (r *reader) findHeader() error {
	giveUpRow := func() { r.after, r.rows, r.start = r.firstLine(), r.rows-1, r.start+1 }
	if r.start+1 < len(r.top) && r.isSpacer() {
		giveUpRow()
	}
	header := r.bestHeader()
	if r.Header == No {
		header = -1
	} else if header < 0 && (r.Header == Yes && r.canSpare(true) || r.isNumericHeader()) {
		header = r.start
		giveUpRow()
	}
	if r.start == len(r.top) || r.rows < 1 {
		return errors.New("it has a header, but no rows of numbers")
	}
	r.readHeadings(header)
	r.findColumns()
	r.placeGaps(r.start > 0 && (header < r.start-1 || !r.isFullHeader(r.top[header])))
	return nil
}

// bestHeader applies rule 5, which passes over rows of groups and of units. It returns -1 for none.
func (r *reader) bestHeader() int {
	best, bestRank := -1, -2
	for k := r.start - 1; k >= 0; k-- {
		if bestRank >= 0 && (r.isApart(k) || r.top[k+1].width == 0) {
			break // An empty line parts titles from the header.
		}
		// Of two equals the lower has the names, unless it is as terse as units are.
		const unitBytes = 4
		terse := best >= 0 && r.partsNames() && len(r.top[best].text) <= unitBytes*r.shape.width
		if rank := rankOf(r.top[k]); r.fits(k) && (rank > bestRank || rank == bestRank && terse) {
			best, bestRank = k, rank
		}
	}
	return best
}

// rankOf orders the rows that may be the header: a comment without its mark, a
// row of units, a comment as it stands, and then by the number of distinct names.
func rankOf(l row) int {
	names, units := map[string]bool{}, 0
	for _, c := range l.cells {
		if isUnit(c) {
			units++
		} else if len(c.text) > 0 {
			names[string(c.text)] = true
		}
	}
	switch {
	case l.bare:
		return -1
	case l.marked:
		return 1
	case units >= len(names):
		return 0
	}
	return 1 + len(names)
}

// fits reports whether row k has a name for each column of the data.
func (r *reader) fits(k int) bool {
	l, s := r.top[k], r.shape
	if l.width > s.width { // The last columns may be empty.
		return l.width <= len(r.top[r.start].cells) || r.partsNames() && l.line+1 == r.firstLine()
	}
	return l.width == s.width || len(l.cells) >= s.width && l.width-s.margin > 1 || r.lacksCorner(l, r.start)
}

// lacksCorner recognises R's write.table, whose header has no cell above the
// rows' names, and pandas' header when spaces part the cells.
func (r *reader) lacksCorner(header row, start int) bool {
	first := r.top[start]
	return len(header.cells) == r.shape.width-1 && r.shape.margin == 0 &&
		(r.shape.has(0, word) || len(first.cells) > 1 && first.cells[0].quoted && !first.cells[1].quoted ||
			r.numbersRows(start) && first.line == header.line+1 && (len(header.cells) > 1 || oneName.Match(header.cells[0].text)))
}

// readHeadings notes the rows above the data, and takes the names from the header.
func (r *reader) readHeadings(header int) {
	var titles tally
	for k, title := range r.top[:r.start] {
		if k != header && !title.bare {
			titles.add(title.line, bytes.Trim(title.text, " \""+string(r.delimiter)))
		}
	}
	r.noteLines("skipped %s as text above the data; --skip and --header say where the table starts", titles)
	if header < 0 {
		return
	}
	h := r.top[header]
	if r.names = []string{}; r.lacksCorner(h, r.start) {
		r.names = []string{""}
	}
	for _, c := range h.cells[:h.width] {
		r.names = append(r.names, c.name())
	}
	const shown = 4
	list := array.List(r.names[:min(len(r.names), shown)])
	if len(r.names) > shown {
		list += ", …"
	}
	if h.bare {
		r.note("took the columns' names (%s) from the comment on %s, without its mark; --header no ignores it", list, r.line(h.line))
	} else {
		r.note("took %s as the header (%s); --header no reads it as data", r.line(h.line), list)
	}
}
