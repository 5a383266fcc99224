package table

import (
	"bytes"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// role is what a line below the headings is.
type role uint8

const (
	data role = iota
	comment
	empty
)

// eachLine visits the lines below the headings, until visit fails.
func (r *reader) eachLine(visit func(record []byte, line int, is role) error) error {
	return r.eachRecord(func(record []byte, line int) error {
		if line <= r.after {
			return nil
		}
		if isEmptyRow(record, r.delimiter) {
			return visit(record, line, empty)
		}
		if isMarked(record) {
			if err := r.checkSplit(record); err != nil {
				return err
			}
			if !r.shape.isRow(newRow(line, record, r.delimiter)) {
				return visit(record, line, comment)
			}
		}
		return visit(record, line, data)
	})
}

// tally counts lines of one sort, and keeps the first for a note.
type tally struct {
	count, line int
	quoted      string
}

func (t *tally) add(line int, text []byte) {
	if t.count++; t.count == 1 {
		t.line, t.quoted = line, array.Quote(text)
	}
}

// census is what a pass over the lines below the headings finds.
type census struct {
	rows, lastLine int
	nameBytes      int   // in the first cells
	gaps           []int // the empty lines; after placeGaps, those that are rows
	narrow         bool  // whether an empty line above the last row lacks the table's shape
}

// countLines takes the census, so that the numbers need one allocation, which the limits can refuse.
func (r *reader) countLines() error {
	var marked, comments tally
	narrow := false
	err := r.eachLine(func(record []byte, line int, is role) error {
		switch is {
		case data:
			r.rows, r.lastLine, r.narrow = r.rows+1, line, narrow
			if r.shape.has(0, word) {
				name, _, _ := cut(record, r.delimiter)
				r.nameBytes += len(name.text)
			}
			if isMarked(record) {
				marked.add(line, record)
			}
		case comment:
			bare := newRow(line, bytes.TrimLeft(record, " \t"+marks), r.delimiter)
			if bare.count[number] > 0 || r.shape.width > 1 && r.delimiter != ' ' && len(bare.cells) == r.shape.width {
				comments.add(line, record)
			}
		case empty:
			narrow = narrow || bytes.Count(record, []byte{r.delimiter})+1 < r.shape.width
			if r.gaps = append(r.gaps, line); len(r.gaps) == cap(r.gaps) && len(r.gaps) > 1<<16 {
				return r.Limits.CheckMemory(16 * float64(len(r.gaps)))
			}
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
	first, _ := slices.BinarySearch(r.gaps, r.firstLine)
	last, _ := slices.BinarySearch(r.gaps, r.lastLine)
	lacking, doubleSpaced := r.ExpectedRows-r.rows, r.rows > 2 && last-first == r.rows-1
	for k, line := range r.gaps[first:last] {
		doubleSpaced = doubleSpaced && line == r.firstLine+2*k+1
	}
	switch {
	case r.named || r.narrow || !r.MissingAsNaN && (len(r.Gappy) == 0 || r.cols() > 1), lacking == 0, doubleSpaced && lacking < last-first:
		r.noteEmpty(r.gaps[first:last])
		r.gaps = nil
	case last <= lacking && lacking <= len(r.gaps):
		r.gaps = r.gaps[:lacking]
	case lacking == last-first || titled || r.firstLine-1-first > max(r.after, r.Skip):
		r.noteEmpty(r.gaps[:first])
		r.gaps = r.gaps[first:last]
	default:
		r.gaps = r.gaps[:last]
	}
}

func (r *reader) noteEmpty(lines []int) {
	if len(lines) > 0 {
		r.note("skipped %s, which is empty; the rows below move up (%d empty in all)", r.line(lines[0]), len(lines))
	}
}
