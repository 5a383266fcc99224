package table

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// finish checks whether the first row and column of numbers are labels, and
// returns what remains.
func (b *body) finish() (*array.Array, error) {
	b.checkFirstRow()
	b.checkFirstColumn()
	if err := b.checkTotals(); err != nil {
		return nil, err
	}
	a := array.Dense(b.rows, b.cols(), b.values, false)
	if a.RowNames = b.rowNames; b.names != nil {
		a.ColNames = b.names[b.firstNumber():]
		if b.named {
			a.IndexName = b.names[b.margin]
		}
	}
	if err := b.wantedFault(a); err != nil {
		return nil, err
	}
	return a, nil
}

// wantedFault returns a fault in a column that matters. The caller reports
// names that match no column.
func (b *body) wantedFault(a *array.Array) error {
	if b.Column != "" {
		if j, err := a.ColumnIndex(b.Column); err == nil {
			return b.faults[b.firstNumber()+j].err
		}
		return nil
	}
	for _, name := range b.Ignore {
		if j, err := a.ColumnIndex(name); err == nil {
			delete(b.faults, b.firstNumber()+j)
		}
	}
	for _, name := range b.Gappy {
		if j, err := a.ColumnIndex(name); err == nil && b.faults[b.firstNumber()+j].gap {
			delete(b.faults, b.firstNumber()+j)
		}
	}
	if len(b.faults) == 0 {
		return nil
	}
	return b.faults[slices.Min(slices.Collect(maps.Keys(b.faults)))].err
}

func (b *body) cols() int { return b.width - b.firstNumber() }

func (b *body) row(i int) []float64 { return b.values[i*b.cols() : (i+1)*b.cols()] }

// checkFirstRow drops pandas' header 0, 1, 2, …, and points out other first
// rows that look like labels.
func (b *body) checkFirstRow() {
	if b.names != nil || !b.Header.open() || b.rows < 2 || len(b.body) < 2 {
		return
	}
	cells := b.body[0].cells[b.firstNumber():b.width]
	counting := countsFrom(0, b.row(0)) && !slices.ContainsFunc(cells, func(c cell) bool { return !isInteger(c.text) })
	header, certain := false, !looksLikeLabels(b.row(0), b.row(1))
	if counting {
		header, certain = b.isCountingHeader()
	}
	if !header {
		if !certain {
			b.note("read %s as data, though it could be a header; --header yes takes it as one", b.line(b.firstLine))
		}
		return
	}
	b.noteHeader(b.firstLine, cells)
	b.names = make([]string, b.firstNumber(), b.width)
	for _, c := range cells {
		b.names = append(b.names, nameOf(c))
	}
	b.values, b.rows = b.values[b.cols():], b.rows-1
	if b.named {
		b.rowNames = b.rowNames[1:]
	}
}

// isCountingHeader decides about a first row of 0, 1, 2, … pandas writes every
// float with a point or an exponent, so integers above floats are its header.
func (b *body) isCountingHeader() (header, certain bool) {
	const tooLongForChance = 5
	integers, floats, wholeFloats := 0, 0, 0
	for _, r := range b.body[1:] {
		for _, c := range r.cells[min(b.firstNumber(), r.width):r.width] {
			if isInteger(c.text) {
				integers++
			} else if floats++; bytes.HasSuffix(c.text, []byte(".0")) {
				wholeFloats++
			}
		}
	}
	switch {
	case b.ExpectedRows == b.rows || b.ExpectedRows == b.rows-1:
		return b.ExpectedRows == b.rows-1, true
	case b.cols() == 1: // Many a signal starts at 0, but a program that writes 2.0 also writes 0.0.
		return integers == 0 && wholeFloats > 0, integers > 0 && floats > 0
	}
	return integers == 0 || b.cols() >= tooLongForChance && !isMonotone(b.row(1)), b.cols() == 2 && floats > 0
}

var indexName = regexp.MustCompile(`^(?i)(#|id|idx|index|row|rownames|no\.?|nr\.?|obs|\.\.\.1)$`)

// checkFirstColumn drops a column that counts the rows under a name such as
// "id". Under another name it may be a time, so it stays, with a note.
func (b *body) checkFirstColumn() {
	cols := b.cols()
	if b.named || !b.Index.open() || cols < 2 || b.rows < 2 || b.values[0] != 0 && b.values[0] != 1 {
		return
	}
	for i := range b.rows {
		if b.values[i*cols] != b.values[0]+float64(i) {
			return
		}
	}
	if b.names == nil || !indexName.MatchString(b.names[b.margin]) {
		if b.rows > 2 && b.Column == "" {
			b.note("read column %d as data, though it counts the rows; --index yes skips it", b.margin+1)
		}
		return
	}
	b.note("took column %d (%q) as the rows' numbers; --index no reads it as data", b.margin+1, b.names[b.margin])
	for i := range b.rows {
		b.rowNames = append(b.rowNames, strconv.Itoa(int(b.values[i*cols])))
		copy(b.values[i*(cols-1):], b.values[i*cols+1:(i+1)*cols])
	}
	b.values, b.named = b.values[:b.rows*(cols-1)], true
}

var totalName = regexp.MustCompile(`^(?i)((grand )?totals?|sum):?$`)

// checkTotals refuses a last row that is named a total and adds up a column.
func (b *body) checkTotals() error {
	last := b.rows - 1
	if !b.named || last < 2 || !totalName.MatchString(b.rowNames[last]) {
		return nil
	}
	for j, total := range b.row(last) {
		sum := 0.0
		for i := range last {
			sum += b.row(i)[j]
		}
		if math.Abs(sum-total) < 1e-2*math.Abs(total) { // The file may have rounded.
			return fmt.Errorf("%s (%q) holds the totals of the rows above; remove it, or rename it if it is data", b.line(b.lastLine), b.rowNames[last])
		}
	}
	return nil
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
