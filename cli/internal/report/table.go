package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sparsecone/sparsecone/internal/atomicfile"
	"github.com/sparsecone/sparsecone/internal/files"
)

// Table is a table of text, for a terminal or a Page.
type Table struct {
	// Header may be nil.
	Header []string
	Rows   [][]string
	// Left lists the columns that hold words. The others are aligned right.
	Left []int
}

// Add appends a row, with each cell formatted by fmt.Sprint.
func (t *Table) Add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = fmt.Sprint(cell)
	}
	t.Rows = append(t.Rows, row)
}

// IsLeft reports whether a column is aligned left.
func (t *Table) IsLeft(column int) bool { return slices.Contains(t.Left, column) }

// WithoutBlankColumns returns a copy of a table with a header and full rows,
// less the columns from first on that have nothing but blank under their heading.
func (t *Table) WithoutBlankColumns(first int, blank string) *Table {
	kept := &Table{Rows: make([][]string, len(t.Rows))}
	for j, heading := range t.Header {
		if j >= first && !slices.ContainsFunc(t.Rows, func(row []string) bool { return row[j] != blank }) {
			continue
		}
		if t.IsLeft(j) {
			kept.Left = append(kept.Left, len(kept.Header))
		}
		kept.Header = append(kept.Header, heading)
		for i, row := range t.Rows {
			kept.Rows[i] = append(kept.Rows[i], row[j])
		}
	}
	return kept
}

// Print writes the table in aligned columns.
func (t *Table) Print(w io.Writer) {
	rows := t.Rows
	if t.Header != nil {
		rows = slices.Concat([][]string{t.Header}, rows)
	}
	var widths []int
	for _, row := range rows {
		for j, cell := range row {
			if j == len(widths) {
				widths = append(widths, 0)
			}
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for j, cell := range row {
			width := widths[j]
			if t.IsLeft(j) {
				width = -width
			}
			fmt.Fprintf(&line, "%*s  ", width, Printable(cell))
		}
		fmt.Fprintln(w, strings.TrimRight(line.String(), " "))
	}
}

// SaveCSV writes the table atomically. Its words stay text in a spreadsheet.
func (t *Table) SaveCSV(path string) error {
	records := [][]string{t.Header}
	for _, row := range t.Rows {
		record := slices.Clone(row)
		for _, j := range t.Left {
			record[j] = files.TextCell(record[j])
		}
		records = append(records, record)
	}
	return atomicfile.Write(path, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(records) })
}
