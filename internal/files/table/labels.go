package table

import (
	"bytes"
	"regexp"
	"slices"
)

// The functions here tell whether the first row or column is labels rather than data.

// isSpacer reports whether the first row, which has no numbers, belongs with
// the headings. It may as well be a gap or a spoilt value, so a known length decides.
func (r *reader) isSpacer(t top, start int) bool {
	first := t.rows[start]
	dashes := start > 0 && !slices.ContainsFunc(first.cells, func(c cell) bool { return !isDash(c) })
	if first.numeric() > 0 || !dashes && (t.strayWords(first) == 0 || r.Header == No) || r.rows == r.ExpectedRows {
		return false
	}
	return r.rows-1 == r.ExpectedRows || dashes && (t.width > 1 || first.width == 0 && !t.followsHeader(start))
}

// isNumericHeader reports whether the first row is a header, though it has only numbers for names.
func (r *reader) isNumericHeader(t top, start int) bool {
	if start+1 == len(t.rows) || t.rows[start].width < t.width-1 || t.width == 0 {
		return false
	}
	first, next, from := t.rows[start], t.rows[start+1], t.firstValue()
	labels := first.numbers(from)
	counting := len(labels) > 0 && countsFrom(0, labels) && !slices.ContainsFunc(first.cells[from:first.width], func(c cell) bool {
		return len(c.text) > 0 && !isInteger(c.text)
	})
	header, certain := false, !looksLikeLabels(labels, next.numbers(from))
	switch last := t.width - 1; {
	case first.width < t.width:
		return counting && t.spaced && t.lacksCorner(first, start+1)
	case next.width == t.width && first.cells[last].quoted && !next.cells[last].quoted && !bytes.Contains(first.cells[last].text, []byte(",")):
		header = !slices.ContainsFunc(first.cells[t.margin+1:], func(c cell) bool { return !c.quoted })
	case len(first.cells[t.margin].text) == 0: // a gap above an index
		return counting || t.has(t.margin, word) || t.numbersRows(start+1)
	case counting && len(labels) == t.width-from:
		header, certain = r.isCountingHeader(t.rows[start+1:], from, len(labels))
	}
	if !header && !certain {
		r.note("read %s as data, though it could be a header; --header yes takes it as one", r.line(first.line))
	}
	return header
}

// isCountingHeader decides about a row of 0, 1, 2, … above the given ones. pandas
// writes every float with a point or an exponent, so integers above floats are its header.
func (r *reader) isCountingHeader(below []row, from, cols int) (header, certain bool) {
	const tooLongForChance = 5
	integers, floats, wholeFloats := 0, 0, 0
	for _, b := range below {
		for _, c := range b.cells[min(from, b.width):b.width] {
			if isInteger(c.text) {
				integers++
			} else if floats++; bytes.HasSuffix(c.text, []byte(".0")) {
				wholeFloats++
			}
		}
	}
	switch {
	case r.ExpectedRows == r.rows || r.ExpectedRows == r.rows-1:
		return r.ExpectedRows == r.rows-1, true
	case cols == 1: // Many a signal starts at 0, but a program that writes 2.0 also writes 0.0.
		return integers == 0 && wholeFloats > 0, integers > 0 && floats > 0
	}
	return integers == 0 || cols >= tooLongForChance && !isMonotone(below[0].numbers(from)), cols == 2 && floats > 0
}

var (
	indexName = regexp.MustCompile(`^(?i)(#|id|idx|index|row|rownames|no\.?|nr\.?|obs|\.\.\.1)$`)
	date      = regexp.MustCompile(`^\d+[-/.:]\d|\b(19|20)\d\d\b|^\d\d?[- ]\pL{3,}\.?[- ]\d`)
)

// isIndex reports whether the first column names the rows from start on.
func (r *reader) isIndex(t top, start int) bool {
	corner := "?"
	if r.names != nil {
		corner = r.names[r.margin]
	}
	switch counting := r.margin == t.margin && r.rows > 1 && t.numbersRows(start); {
	case corner == "", corner == "Unnamed: 0", corner == cornerName, counting && indexName.MatchString(corner):
		return true
	case counting && r.rows > 2 && r.Column == "": // Under another name it may be a time.
		r.note("read column %d as data, though it counts the rows; --index yes skips it", r.margin+1)
	}
	if !t.has(r.margin, word) {
		return false
	}
	// Names are distinct, but for a slip. Text that repeats is a variable, unless it is dates.
	names, repeats := map[string]bool{}, 0
	for _, b := range t.rows[start:] {
		if b.width > r.margin && !date.Match(b.cells[r.margin].text) {
			name := string(b.cells[r.margin].text)
			if names[name] {
				repeats++
			}
			names[name] = true
		}
	}
	const slipsPerName = 0.1
	return float64(repeats) <= slipsPerName*float64(len(names))
}

// numbersRows reports whether the first column counts the rows from start on,
// of which the last may be a total.
func (t top) numbersRows(start int) bool {
	var column []float64
	for k, r := range t.rows[start:] {
		if r.width > t.margin && isInteger(r.cells[t.margin].text) {
			column = append(column, row{cells: r.cells[t.margin : t.margin+1]}.numbers(0)...)
		} else if k < 3 || start+k+1 < len(t.rows) {
			return false
		}
	}
	return len(column) > 0 && countsFrom(0, column) || len(column) > 1 && countsFrom(1, column)
}

// countsFrom reports whether values are first, first+1, …
func countsFrom(first float64, values []float64) bool {
	for k, v := range values {
		if v != first+float64(k) {
			return false
		}
	}
	return true
}

func isMonotone(values []float64) bool {
	rising, falling := true, true
	for k := 1; k < len(values); k++ {
		rising, falling = rising && values[k] > values[k-1], falling && values[k] < values[k-1]
	}
	return rising || falling
}

// looksLikeLabels reports whether a row resembles years, wavelengths or column
// numbers: it is ordered, where the next row is not or is far smaller.
func looksLikeLabels(first, next []float64) bool {
	if len(first) < 2 || len(next) == 0 || !isMonotone(first) {
		return false
	}
	large := slices.Min(first) >= 100
	if large && slices.Min(first) > 10*slices.Max(next) {
		return true
	}
	return !isMonotone(next) && (large || len(first) >= 6 || len(first) >= 4 && countsFrom(1, first))
}
