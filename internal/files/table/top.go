package table

import (
	"bytes"
	"regexp"
	"slices"
)

// top holds the first rows of a file, and what most of those with numbers share.
type top struct {
	rows   []row
	width  int
	margin int
	wordy  []bool // the columns that hold words
	spaced bool   // whether spaces part the cells, so that a title has many
}

func newTop(rows []row, spaced bool) top {
	t := top{rows: rows, spaced: spaced}
	votes := map[int]int{}
	for _, r := range rows {
		if votes[r.width] += r.values() + r.count[malformed]; votes[r.width] > 0 && votes[r.width] >= votes[t.width] {
			t.width = r.width
		}
	}
	t.margin = t.width
	balance := make([]int, t.width) // words less numbers
	for _, r := range rows {
		if r.values()+r.count[malformed] == 0 || r.width != t.width {
			continue
		}
		t.margin = min(t.margin, slices.IndexFunc(r.cells, func(c cell) bool { return len(c.text) > 0 }))
		for j, k := range r.kinds[:t.width] {
			balance[j] += [kinds]int{word: 1, number: -1, logical: -1, malformed: -1}[k]
		}
	}
	for _, b := range balance {
		t.wordy = append(t.wordy, b > 0)
	}
	return t
}

// strayWords counts a row's words in the columns that hold numbers.
func (t top) strayWords(r row) int {
	count := 0
	for j, k := range r.kinds {
		if k == word && (j >= t.width || !t.wordy[j]) {
			count++
		}
	}
	return count
}

// bodyStart returns the first row of data. Faulty rows count, so that they are
// reported rather than skipped.
func (t top) bodyStart() int {
	start := slices.IndexFunc(t.rows, func(r row) bool {
		return r.count[word] == 0 || r.width == t.width && r.values() > 0 && t.strayWords(r) == 0
	})
	if start < 0 {
		start = len(t.rows) - 1
	}
	for start > 0 && !t.isHeading(start-1) {
		start--
	}
	return start
}

var (
	mistyped   = regexp.MustCompile(`^[-+]?\.?\d\S*$`)
	unitOrRule = regexp.MustCompile(`^([(\[]\D|[-=:]{3})`)
)

// isHeading reports whether row k, which has words, can be a title or a header.
func (t top) isHeading(k int) bool {
	r := t.rows[k]
	switch apart := t.rows[k+1].line > r.line+1; {
	case t.followsHeader(k) && t.resemblesData(r):
		return false
	case r.count[number]+r.count[malformed] == 0:
		return r.width != t.margin+1 || t.width != r.width || !mistyped.Match(r.cells[t.margin].text)
	case r.width != t.width:
		return r.kinds[0] == word && (apart || t.strayWords(r) > 0) || t.strayWords(r) > r.count[number]
	case apart && r.kinds[0] == word:
		return true
	}
	names := r.numbers(0)
	return t.strayWords(r) > r.count[number] || len(names) > 0 && countsFrom(0, names) || looksLikeLabels(names, t.rows[k+1].numbers(1))
}

// followsHeader reports whether row k lies right below a full row of names.
func (t top) followsHeader(k int) bool {
	if k == 0 {
		return false
	}
	above := t.rows[k-1]
	return above.line+1 == t.rows[k].line && above.width == t.width && above.values() == 0 &&
		(t.width > t.margin+1 && !t.spaced || oneName.Match(above.cells[above.width-1].text))
}

// resemblesData tells a faulty first row from a row of units. In a single
// column they look alike, unless the unit is in brackets.
func (t top) resemblesData(r row) bool {
	if t.width == t.margin+1 {
		return !unitOrRule.Match(r.cells[r.width-1].text)
	}
	return r.count[number] > 0 && r.width == t.width ||
		slices.ContainsFunc(r.cells, func(c cell) bool { return len(bytes.Trim(c.text, "-")) > 0 && isMissing(c.text) })
}

// header picks, from the rows above the body, the one with the most distinct
// names, which passes over rows of groups and of units. It returns -1 for none.
func (t top) header(start int) int {
	best, bestCount := -1, 0
	for k := start - 1; k >= 0; k-- {
		r := t.rows[k]
		if best >= 0 && t.rows[k+1].line > r.line+1 {
			break // A blank line parts titles from the header.
		}
		distinct := map[string]bool{}
		for _, c := range r.cells {
			if len(c.text) > 0 && !bytes.ContainsAny(c.text[:1], "([") {
				distinct[string(c.text)] = true
			}
		}
		// Units come below the names, but a title that splits into cells comes above.
		higherWins := !t.spaced && t.width > t.margin+1
		if t.fits(r, start) && (best < 0 || len(distinct) > bestCount || len(distinct) == bestCount && higherWins) {
			best, bestCount = k, len(distinct)
		}
	}
	return best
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
	return t.wordy[0] || len(first) > 1 && first[0].quoted && !first[1].quoted ||
		t.numbersRows(start) && t.rows[start].line == r.line+1 && (len(r.cells) > 1 || oneName.Match(r.cells[0].text))
}

// numbersRows reports whether the first column counts the rows from start on.
func (t top) numbersRows(start int) bool {
	var column []float64
	for _, r := range t.rows[start:] {
		if r.width <= t.margin || !isInteger(r.cells[t.margin].text) {
			return false
		}
		column = append(column, row{cells: r.cells[t.margin : t.margin+1]}.numbers(0)...)
	}
	return len(column) > 0 && countsFrom(0, column) || len(column) > 1 && countsFrom(1, column)
}

// isMarkedHeader reports whether row k, which has only numbers for names, is
// still plainly a header: by quotes that the data lack, or by a gap above an index.
func (t top) isMarkedHeader(k int) bool {
	if k+1 >= len(t.rows) || t.width == 0 {
		return false
	}
	r, next := t.rows[k], t.rows[k+1]
	if last := t.width - 1; r.width == t.width && next.width == t.width && r.cells[last].quoted && !next.cells[last].quoted &&
		!slices.ContainsFunc(r.cells[t.margin+1:], func(c cell) bool { return !c.quoted }) && !bytes.Contains(r.cells[last].text, []byte(",")) {
		return true
	}
	counting := r.count[number] > 0 && countsFrom(0, r.numbers(0))
	if r.width == t.width && len(r.cells[t.margin].text) == 0 {
		return counting || t.wordy[t.margin] || t.numbersRows(k+1)
	}
	return counting && r.count[number] == len(r.cells) && t.spaced && t.lacksCorner(r, k+1)
}
