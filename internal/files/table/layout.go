package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// layout says where a table's numbers are. Columns count from 0 in the file.
type layout struct {
	firstLine int      // of the body
	margin    int      // empty columns on the left
	width     int      // with the margin and the row names
	named     bool     // whether row names follow the margin
	names     []string // by column; nil without a header
	body      []row    // the first rows
}

// firstNumber returns the first column of numbers.
func (l *layout) firstNumber() int {
	if l.named {
		return l.margin + 1
	}
	return l.margin
}

// findLayout reads the layout from the first rows, and the comment above them.
func (r *reader) findLayout(rows []row, comments []sampled) error {
	t := newTop(rows, r.delimiter == ' ')
	if t.width == 0 && !slices.ContainsFunc(rows, func(r row) bool { return r.count[word] == 0 }) {
		return r.noNumbers(rows)
	}
	start := t.bodyStart()
	header := t.header(start)
	switch {
	case header >= 0 && r.Header == No:
		start, header = header, -1
	case header < 0 && (r.Header == Yes || r.Header.open() && t.isMarkedHeader(start)):
		start, header = start+1, start
	}
	if start == len(rows) {
		return errors.New("it has a header, but no rows of numbers")
	}
	r.noteTitles(rows[:start], header)
	var names []cell
	if header >= 0 {
		names = rows[header].cells
		if t.lacksCorner(rows[header], start) || r.Index == Yes && len(names) == t.width-1 {
			names = append([]cell{{}}, names...)
		}
		r.noteHeader(rows[header].line, names)
	} else if start == 0 && r.Header.open() && len(comments) > 0 {
		names = r.commentedHeader(comments[0], t.width)
	}
	r.setColumns(t, start, names)
	return nil
}

// setColumns sets the columns of the layout, given the header's cells.
func (r *reader) setColumns(t top, start int, header []cell) {
	r.body = t.rows[start:]
	r.firstLine, r.width = r.body[0].line, 1
	for _, b := range r.body { // Empty cells at the end of a row count if another row fills them.
		r.width = max(r.width, min(b.width, len(r.body[0].cells)))
	}
	r.width = max(r.width, filledWidth(header))
	if r.margin = min(t.margin, r.width-1); len(t.rows) == 1 && !r.Spreadsheet {
		r.margin = 0
	}
	if header != nil {
		r.names = make([]string, r.width)
		for j, c := range header[:filledWidth(header)] {
			if r.names[j] = nameOf(c); r.names[j] != "" {
				r.margin = min(r.margin, j)
			}
		}
	}
	if r.margin > 0 && !r.Spreadsheet {
		r.note("skipped the empty columns before column %d", r.margin+1)
	}
	if r.Index.open() && r.width > r.margin+1 {
		unnamed := r.names != nil && slices.Contains([]string{"", "Unnamed: 0", cornerName}, r.names[r.margin])
		if r.named = unnamed || r.margin < t.width && t.wordy[r.margin]; r.named {
			r.note("took column %d as the rows' names; --index no reads it as data", r.margin+1)
		}
	}
	r.named = r.named || r.Index == Yes
}

// commentedHeader returns the names in a comment such as numpy.savetxt writes.
func (r *reader) commentedHeader(comment sampled, width int) []cell {
	line := bytes.TrimSpace(comment.text)
	names := newRow(comment.line, line[len(commentStart.Find(line)):], r.delimiter)
	if names.width == width && len(names.cells[0].text) == 0 && width > 1 { // The # is a name.
		names = newRow(comment.line, line, r.delimiter)
	}
	if names.width != width || names.count[word] != width || width == 1 && !oneName.Match(names.cells[0].text) || line[0] == '`' {
		return nil
	}
	r.note("took the columns' names from the comment on line %d; --header no ignores it", comment.line)
	return names.cells
}

func (r *reader) noNumbers(rows []row) error {
	if len(rows) == 0 {
		return errors.New("it holds no numbers, only blank lines and comments")
	}
	last := rows[min(1, len(rows)-1)]
	j := slices.Index(last.kinds, word)
	return fmt.Errorf("found no rows of numbers (%s is %s); check --delimiter and --skip",
		r.place(last.line, j), array.Quote(last.cells[j].text))
}

func (r *reader) noteHeader(line int, header []cell) {
	var names []string
	for _, c := range header[:min(len(header), 4)] {
		names = append(names, nameOf(c))
	}
	more := ""
	if filledWidth(header) > len(names) {
		more = ", …"
	}
	r.note("took %s as the header (%s%s); --header no reads it as data", r.line(line), array.List(names), more)
}

func (r *reader) noteTitles(above []row, header int) {
	if header >= 0 {
		above = slices.Delete(slices.Clone(above), header, header+1)
	}
	if len(above) == 0 {
		return
	}
	first := above[0]
	var words [][]byte
	for _, c := range first.cells[:first.width] {
		words = append(words, c.text)
	}
	others := ""
	if len(above) > 1 {
		others = fmt.Sprintf(" and %d more", len(above)-1)
	}
	r.note("skipped %s (%s)%s as text above the data; --skip and --header say where the table starts",
		r.line(first.line), array.Quote(bytes.TrimSpace(bytes.Join(words, []byte(" ")))), others)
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
