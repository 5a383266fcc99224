package table

import (
	"bytes"
	"regexp"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// header picks, from the rows above the body, the one with the most names,
// which passes over rows of groups and of units. It returns -1 for none.
func (t top) header(start int) int {
	best := -1
	for k := start - 1; k >= 0; k-- {
		r := t.rows[k]
		if best >= 0 && !t.rows[best].bare && (t.rows[k+1].line > r.line+1 || t.rows[k+1].width == 0) {
			break // An empty line parts titles from the header.
		}
		// Of two equals the lower has the names, unless it is as terse as units are.
		const unitBytes = 4
		if t.fits(r, start) && (best < 0 || rank(r) > rank(t.rows[best]) ||
			rank(r) == rank(t.rows[best]) && !t.spaced && t.width > t.margin+1 && len(t.rows[best].text) <= unitBytes*t.width) {
			best = k
		}
	}
	return best
}

// rank orders the rows that may be the header: a comment without its mark, a
// row of units, a comment as it stands, and then by the number of distinct names.
func rank(r row) int {
	names, units := map[string]bool{}, 0
	for _, c := range r.cells {
		if unit.Match(c.text[:min(len(c.text), longestNumber)]) {
			units++
		} else if len(c.text) > 0 {
			names[string(c.text)] = true
		}
	}
	switch {
	case r.bare:
		return -1
	case r.marked:
		return 1
	case units >= len(names):
		return 0
	}
	return 1 + len(names)
}

// fits reports whether r has a name for each column of the body.
func (t top) fits(r row, start int) bool {
	first := t.rows[start]
	if r.width > t.width { // The last columns may be empty.
		return r.width <= len(first.cells) || !t.spaced && t.width > 1 && r.line+1 == first.line
	}
	return r.width == t.width || len(r.cells) >= t.width && r.width-t.margin > 1 || t.lacksCorner(r, start)
}

// lacksCorner recognises R's write.table, whose header has no cell above the
// row names, and pandas' header when spaces part the cells.
func (t top) lacksCorner(r row, start int) bool {
	if len(r.cells) != t.width-1 || t.margin > 0 {
		return false
	}
	first := t.rows[start].cells
	return t.has(0, word) || len(first) > 1 && first[0].quoted && !first[1].quoted ||
		t.numbersRows(start) && t.rows[start].line == r.line+1 && (len(r.cells) > 1 || oneName.Match(r.cells[0].text))
}

// setOff matches a comment's mark and a space, as numpy.savetxt writes them. "% area" and "# of rooms" are names.
var setOff = regexp.MustCompile(`^(#+|%%+|//+|!) +([^o]|o[^f]|of\S)`)

// namesIn returns a comment as a header, if it has a name for each column. Its
// mark is part of the first name, unless it is set off or is a cell too many.
func (r *reader) namesIn(comment row, width int) (names row, ok bool) {
	names, line := comment, bytes.TrimSpace(comment.text)
	bare := line[len(commentStart.Find(line)):]
	if names.width != width || setOff.Match(line) && r.Header != Yes {
		names = newRow(comment.line, bare, r.delimiter)
		names.marked, names.bare = true, true
	}
	return names, names.width == width && width > 0 && names.count[word]+names.count[logical] == width && line[0] != '`' &&
		(width > 1 || oneName.Match(bytes.TrimSpace(bare)))
}

// readHeadings notes the rows above start, and returns the header's cells.
func (r *reader) readHeadings(t top, start, header int) []cell {
	var titles tally
	for k, title := range t.rows[:start] {
		if k != header && !title.bare {
			titles.add(title.line, bytes.Trim(title.text, " \""+string(r.delimiter)))
		}
	}
	r.noteLines("skipped %s as text above the data; --skip and --header say where the table starts", titles)
	if header < 0 {
		return nil
	}
	h := t.rows[header]
	if t.lacksCorner(h, start) {
		h.cells = append([]cell{{}}, h.cells...)
	}
	var shown []string
	for _, c := range h.cells[:min(filledWidth(h.cells), 4)] {
		shown = append(shown, nameOf(c))
	}
	list := array.List(shown)
	if filledWidth(h.cells) > len(shown) {
		list += ", …"
	}
	if h.bare {
		r.note("took the columns' names (%s) from the comment on %s, without its mark; --header no ignores it", list, r.line(h.line))
	} else {
		r.note("took %s as the header (%s); --header no reads it as data", r.line(h.line), list)
	}
	return h.cells
}

// nameOf returns a cell as a name, undoing the quoting of CSV and of TextCell.
func nameOf(c cell) string {
	name := string(c.text)
	if c.quoted {
		name = string(bytes.ReplaceAll(c.text, []byte(`""`), []byte(`"`)))
	}
	if len(name) > 1 && name[0] == '\'' && TextCell(name[1:]) == name {
		return name[1:]
	}
	return name
}
