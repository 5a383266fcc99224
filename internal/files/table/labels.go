package table

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/text"
)

// findColumns finds the edges of the table, and whether its first column has the rows' names.
func (r *reader) findColumns() {
	cells := len(r.top[r.start].cells)
	r.width = max(1, len(r.names))
	for _, l := range r.top[r.start:] { // Empty cells at the end of a row count if another row fills them.
		r.width = max(r.width, min(l.width, cells))
	}
	if len(r.top) > 1 || r.Spreadsheet {
		r.margin = min(r.shape.margin, r.width-1)
	}
	if j := slices.IndexFunc(r.names, func(name string) bool { return name != "" }); j >= 0 {
		r.margin = min(r.margin, j)
	}
	if r.names != nil {
		r.names = append(r.names, make([]string, r.width-len(r.names))...)
	}
	if r.margin > 0 {
		r.note("skipped the empty columns before column %s, %d in all", r.column(r.margin), r.margin)
	}
	if cells > r.width {
		r.note("skipped the empty columns from column %s on, %d in all", r.column(r.width), cells-r.width)
	}
	if r.first = r.margin; r.cols() > 1 && r.Index == Yes {
		r.first++
	} else if r.cols() > 1 && r.Index != No && r.isIndex() {
		r.first++
		r.note("took column %s as the rows' names; --index no reads it as data", r.column(r.margin))
	}
}

var (
	indexName = regexp.MustCompile(`^(?i)(#|id|idx|index|row|rownames|no\.?|nr\.?|obs|\.\.\.1)$`)
	date      = regexp.MustCompile(`^\d+[-/.:]\d|\b(19|20)\d\d\b|^\d\d?[- ]\pL{3,}\.?[- ]\d`)
)

// isIndex reports whether the first column names the rows.
func (r *reader) isIndex() bool {
	corner := "?"
	if r.names != nil {
		corner = r.names[r.margin]
	}
	switch counting := r.margin == r.shape.margin && r.rows > 1 && r.numbersRows(r.start); {
	case corner == "", corner == "Unnamed: 0", corner == cornerName, counting && indexName.MatchString(corner):
		return true
	case counting && r.rows > 2 && r.Column == "": // Under another name it may be a time.
		r.note("read column %d as data, though it counts the rows; --index yes skips it", r.margin+1)
	}
	// Names are distinct, but for a slip. Text that repeats is a variable, unless it is dates.
	const slipsPerName = 0.1
	names, count := map[string]bool{}, 0
	for _, l := range r.top[r.start:] {
		if l.width > r.margin && !date.Match(l.cells[r.margin].text) {
			names[string(l.cells[r.margin].text)], count = true, count+1
		}
	}
	return r.shape.has(r.margin, word) && float64(count-len(names)) <= slipsPerName*float64(len(names))
}

// numbersRows reports whether the first column counts the rows from start on, of which the last may be a total.
func (r *reader) numbersRows(start int) bool {
	var column []float64
	for k, l := range r.top[start:] {
		if j := r.shape.margin; j < l.width && len(column) == k {
			column = append(column, numbersIn(l.cells[j:j+1])...)
		}
	}
	rows := len(r.top) - start
	return len(column) >= max(rows-1, min(rows, 3)) && (countsFrom(0, column) || rows > 1 && countsFrom(1, column))
}

// isNumericHeader reports whether the first row is a header, though it has only numbers for names.
func (r *reader) isNumericHeader() bool {
	s, first := r.shape, r.top[r.start]
	if r.start+1 == len(r.top) || s.width == 0 || first.width < s.width-1 || first.width <= s.first {
		return false
	}
	next, names, last := r.top[r.start+1], first.cells[s.first:first.width], s.width-1
	labels, below := numbersIn(names), numbersIn(next.cells[min(s.first, next.width):])
	counting := countsFrom(0, labels) && !slices.ContainsFunc(names, func(c cell) bool { return len(c.text) > 0 && !integer.Match(c.text) })
	header, doubtful := false, looksLikeLabels(labels, below)
	switch {
	case first.width < s.width:
		return counting && r.delimiter == ' ' && r.lacksCorner(first, r.start+1)
	case next.width == s.width && first.cells[last].quoted && !next.cells[last].quoted && !bytes.Contains(first.cells[last].text, []byte(",")):
		header = !slices.ContainsFunc(first.cells[s.margin+1:], func(c cell) bool { return !c.quoted })
	case len(first.cells[s.margin].text) == 0: // a gap above an index
		return counting || s.has(s.margin, word) || r.numbersRows(r.start+1)
	case counting && len(labels) == len(names):
		header, doubtful = r.isPandasHeader(len(labels), below)
		header, doubtful = r.canSpare(header), doubtful && r.ExpectedRows != r.rows
	}
	if !header && doubtful {
		r.note("read %s as data, though it could be a header; --header yes takes it as one", r.line(first.line))
	}
	return header
}

// isPandasHeader judges a first row of 0, 1, 2, …, given the numbers of the next. pandas
// writes every float with a point or an exponent, so integers above floats are its header.
func (r *reader) isPandasHeader(cols int, next []float64) (header, doubtful bool) {
	const tooLongForChance = 5
	var integers, floats, wholeFloats bool
	for _, l := range r.top[r.start+1:] {
		for _, c := range l.cells[min(r.shape.first, l.width):l.width] {
			integers, floats = integers || integer.Match(c.text), floats || !integer.Match(c.text)
			wholeFloats = wholeFloats || bytes.HasSuffix(c.text, []byte(".0"))
		}
	}
	// Many a signal starts at 0, but a program that writes 2.0 also writes 0.0.
	header = !integers && (cols > 1 || wholeFloats) || cols >= tooLongForChance && !isMonotone(next)
	return header, cols > 2 || integers != floats
}

// looksLikeLabels reports whether a row resembles years, wavelengths or column
// numbers: it is ordered, where the next row is not or is far smaller.
func looksLikeLabels(first, next []float64) bool {
	if len(first) < 2 || len(next) == 0 || !isMonotone(first) {
		return false
	}
	large := slices.Min(first) >= 100
	return large && slices.Min(first) > 10*slices.Max(next) ||
		!isMonotone(next) && (large || len(first) >= 6 || len(first) >= 4 && countsFrom(1, first))
}

// numbersIn returns the values of the cells that are plain numbers.
func numbersIn(cells []cell) (values []float64) {
	for _, c := range cells {
		if v, ok := text.Number(bytes.Replace(c.text, []byte(","), []byte("."), 1), '.'); ok {
			values = append(values, v)
		}
	}
	return values
}

// countsFrom reports whether values are first, first+1, …
func countsFrom(first float64, values []float64) bool {
	for k, v := range values {
		if v != first+float64(k) {
			return false
		}
	}
	return len(values) > 0
}

func isMonotone(values []float64) bool {
	rising, falling := true, true
	for k := 1; k < len(values); k++ {
		rising, falling = rising && values[k] > values[k-1], falling && values[k] < values[k-1]
	}
	return rising || falling
}
