package table

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

const (
	maxLevels     = 1000
	maxLevelBytes = 1000
	// Up to fewLevels values make a factor if any repeats. More must come twice each, on average.
	fewLevels = 5
)

// textColumn collects the distinct cells of a column of text. Until settleText, the table holds their positions.
type textColumn struct {
	positions map[string]int
	entries   []entry
}

// entry is one of a column's distinct cells, and the line where it first comes.
type entry struct {
	cell cell
	line int
}

// findTextStart is findStart for a table without a column of numbers, which the last row gives its shape.
// The first row of that shape is the header, unless one of its cells comes again as a level.
func (r *reader) findTextStart() bool {
	rows := unmarked(r.top)
	if !r.Factors || len(rows) < 3 || rows[len(rows)-1].count[word] == 0 || slices.ContainsFunc(r.shape.holds, func(k kind) bool { return k != word }) {
		return false
	}
	width := len(rows[len(rows)-1].cells)
	r.shape = shape{width: width, first: 1, holds: slices.Repeat([]kind{word}, width)}
	r.dropComments()
	r.start = slices.IndexFunc(r.top, func(l row) bool { return !l.marked && len(l.cells) == width })
	recurs := false
	for _, l := range r.top[r.start+1:] {
		for j, c := range r.top[r.start].cells {
			recurs = recurs || j < l.width && c.kind != missing && bytes.Equal(c.text, l.cells[j].text)
		}
	}
	if r.Header != No && !recurs && r.start+1 < len(r.top) {
		r.start++
	}
	if r.start > 0 {
		r.after = r.top[r.start-1].line
	}
	return true
}

// textColumns returns, by column of the file, those that may be factors: the
// ones in use whose first rows have more words and logicals than numbers.
func (b *body) textColumns() []*textColumn {
	columns := make([]*textColumn, b.width)
	for j := b.first; j < b.width && b.Factors && b.Column == ""; j++ {
		var count [kinds]int
		for _, l := range b.top[b.start:] {
			if j < l.width {
				count[l.cells[j].kind]++
			}
		}
		if b.demands[j-b.first] != anything && count[word]+count[logical] > count[number] {
			columns[j] = &textColumn{positions: map[string]int{}}
		}
	}
	return columns
}

// position returns where a cell is among the entries of its column.
func (b *body) position(c cell, line, j int) (float64, error) {
	column := b.texts[j]
	k, known := column.positions[string(c.text)]
	if known {
		return float64(k), nil
	}
	switch k = len(column.entries); {
	case len(c.text) > maxLevelBytes:
		return 0, b.notAFactor(j, fmt.Sprintf("has a long text on %s", b.line(line)))
	case k == maxLevels:
		return 0, b.notAFactor(j, fmt.Sprintf("has over %d different texts", maxLevels))
	}
	const entryBytes = 2*maxLevelBytes + 200
	if b.entries++; b.entries%maxLevels == 0 {
		if err := b.Limits.CheckMemory(8*float64(cap(b.values)) + entryBytes*float64(b.entries)); err != nil {
			return 0, err
		}
	}
	c.text, c.kind = bytes.Clone(c.text), kindOf(c.text)
	column.positions[string(c.text)], column.entries = k, append(column.entries, entry{c, line})
	return float64(k), nil
}

func (b *body) notAFactor(j int, reason string) error {
	advice := "leave it out of A with --exclude"
	if j == b.margin && b.Index != No {
		advice += ", or take it as the rows' names with --index yes"
	}
	return fmt.Errorf("column %s %s, so it is neither numbers nor a factor; %s", b.column(j), reason, advice)
}

// settleText gives the columns of text their values, and returns the levels of the factors.
func (b *body) settleText() (levels map[int][]string, err error) {
	levels = map[int][]string{}
	for j, column := range b.texts {
		if column == nil {
			continue
		}
		each := func(visit func(v *float64, position int)) {
			for at := j - b.first; at < len(b.values); at += b.cols() {
				if v := &b.values[at]; !math.IsNaN(*v) {
					visit(v, int(*v))
				}
			}
		}
		uses := make([]int, len(column.entries)) // A row of totals may have gone.
		each(func(_ *float64, k int) { uses[k]++ })
		names, err := b.levelsOf(j, uses)
		if err != nil {
			return nil, err
		}
		values := make([]float64, len(uses))
		for k, e := range column.entries {
			if names != nil && e.isLevel() {
				values[k] = float64(slices.Index(names, e.level()))
			} else if uses[k] > 0 {
				if values[k], err = b.realValue(e.cell.text, e.line, j); err != nil {
					return nil, err
				}
			}
		}
		if each(func(v *float64, k int) { *v = values[k] }); names != nil {
			levels[j-b.first] = names
		}
	}
	return levels, nil
}

// level returns an entry as a level, the same however its accents are composed.
func (e entry) level() string { return norm.NFC.String(e.cell.name()) }

// isLevel reports whether an entry of a factor is no gap. "None" and "-" are gaps among numbers, but common as levels.
func (e entry) isLevel() bool {
	text := string(e.cell.text)
	return e.cell.kind != missing && text != Uncomputed || text == "None" || text == "-" || strings.EqualFold(text, "missing")
}

// levelsOf returns the sorted levels of column j, given how often each entry is
// used. It returns none for a column without a word, such as one of yes and no.
func (b *body) levelsOf(j int, uses []int) ([]string, error) {
	var first [kinds]*entry
	distinct, filled := map[string]bool{}, 0
	for k, e := range slices.Backward(b.texts[j].entries) {
		if uses[k] > 0 && e.isLevel() {
			first[e.cell.kind], distinct[e.level()], filled = &e, true, filled+uses[k]
		}
	}
	text, value := first[word], first[number]
	switch count := len(distinct); {
	case text == nil:
		return nil, nil
	case value != nil: // The text may stand for numbers, as "<LOD" does.
		return nil, fmt.Errorf("%s: %s is not a number, but %s on %s is; make the column all numbers, or all text for a factor, or leave it out of A with --exclude",
			b.place(text.line, j), array.Quote(text.cell.text), array.Quote(value.cell.text), b.line(value.line))
	case count > 1 && (count == filled || count > fewLevels && 2*count > filled):
		return nil, b.notAFactor(j, fmt.Sprintf("has %d different texts in %d rows, such as %s", count, filled, array.Quote(text.cell.text)))
	}
	return slices.SortedFunc(maps.Keys(distinct), func(s, t string) int {
		return cmp.Or(cmp.Compare(strings.ToLower(s), strings.ToLower(t)), cmp.Compare(s, t))
	}), nil
}
