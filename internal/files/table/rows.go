package table

import (
	"bytes"
	"slices"
)

// isData reports whether a line below the headings is neither empty nor a comment.
func (r *reader) isData(record []byte) bool {
	return !isEmptyRow(record, r.delimiter) && (!isMarked(record) || r.shape.isRow(newRow(0, record, r.delimiter)))
}

// countRows lets the numbers take one allocation, which the limits can refuse. It notes the comments that could be data.
func (r *reader) countRows() error {
	var marked, comments tally
	err := r.eachRecord(func(record []byte, line int) error {
		if isEmptyRow(record, r.delimiter) {
			if r.narrowLine == 0 && bytes.Count(record, []byte{r.delimiter})+1 < r.shape.width {
				r.narrowLine = line
			}
			if r.gaps = append(r.gaps, line); len(r.gaps) == cap(r.gaps) && len(r.gaps) > 1<<16 {
				return r.Limits.CheckMemory(16 * float64(len(r.gaps)))
			}
			return nil
		}
		if isMarked(record) {
			bare, err := r.split(line, bytes.TrimLeft(record, " \t"+marks))
			if err != nil || !r.isData(record) {
				if bare.count[number] > 0 || r.partsNames() && len(bare.cells) == r.shape.width {
					comments.add(line, record)
				}
				return err
			}
			marked.add(line, record)
		}
		if r.rows, r.lastLine = r.rows+1, line; r.shape.has(0, word) {
			name, _ := cut(record, r.delimiter)
			r.nameBytes += len(name.text)
		}
		return nil
	})
	r.noteLines("read %s as data: a line with the table's shape is no comment", marked)
	r.noteLines("skipped %s as commented out", comments)
	return err
}

// placeGaps decides which empty rows keep their places, as gaps. None do unless
// the caller takes gaps. Then a known length decides, or else those between rows
// do, and those at the top if no title or comment is there for them to set off.
func (r *reader) placeGaps(titled bool) {
	first, _ := slices.BinarySearch(r.gaps, r.firstLine())
	last, _ := slices.BinarySearch(r.gaps, r.lastLine)
	lacking, doubleSpaced := r.ExpectedRows-r.rows, r.rows > 2 && last-first == r.rows-1
	for k, line := range r.gaps[first:last] {
		doubleSpaced = doubleSpaced && line == r.firstLine()+2*k+1
	}
	takesGaps := !r.named() && (r.narrowLine == 0 || r.narrowLine > r.lastLine) && (r.MissingAsNaN || len(r.Gappy) > 0 && r.cols() == 1)
	var skipped []int
	switch {
	case !takesGaps, lacking == 0, doubleSpaced && lacking < last-first:
		skipped, r.gaps = r.gaps[first:last], nil
	case last <= lacking && lacking <= len(r.gaps):
		r.gaps = r.gaps[:lacking]
	case lacking == last-first || titled || r.firstLine()-1-first > max(r.after, r.Skip):
		skipped, r.gaps = r.gaps[:first], r.gaps[first:last]
	default:
		r.gaps = r.gaps[:last]
	}
	if len(skipped) > 0 {
		r.note("skipped %s, which is empty; the rows below move up (%d empty in all)", r.line(skipped[0]), len(skipped))
	}
}
