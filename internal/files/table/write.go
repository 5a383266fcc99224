package table

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// TextCell returns text in a form that a spreadsheet will not run as a
// formula: with an apostrophe in front, if it starts like one.
func TextCell(text string) string {
	visible := strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	if strings.IndexAny(visible, "=+-@＝＋－＠") == 0 || strings.IndexAny(text, "\t\r\n") == 0 {
		return "'" + text
	}
	return text
}

// Write writes a variable as CSV, with the shortest digits that read back to
// the same numbers. There is a header only if the variable has names.
func Write(w io.Writer, v array.Variable) error {
	m, err := v.AsMatrix()
	if err != nil {
		return err
	}
	rows, cols := m.Dims()
	if v.RowNames != nil && len(v.RowNames) != rows || v.ColNames != nil && len(v.ColNames) != cols {
		return fmt.Errorf("variable %q is %d×%d, but has %d row names and %d column names", v.Name, rows, cols, len(v.RowNames), len(v.ColNames))
	}
	out := csv.NewWriter(w)
	if v.RowNames != nil || v.ColNames != nil {
		if err := out.Write(headerOf(v, cols)); err != nil {
			return err
		}
	}
	var record []string
	for i := range rows {
		record = record[:0]
		if v.RowNames != nil {
			record = append(record, TextCell(v.RowNames[i]))
		}
		for j := range cols {
			record = append(record, formatNumber(m.At(i, j)))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func headerOf(v array.Variable, cols int) []string {
	var header []string
	if v.RowNames != nil {
		header = append(header, "name")
	}
	for j := range cols {
		name := cmp.Or(v.Name, "x")
		if v.ColNames != nil {
			name = v.ColNames[j]
		} else if cols > 1 {
			name += strconv.Itoa(j + 1)
		}
		header = append(header, TextCell(name))
	}
	return header
}

func formatNumber(v float64) string {
	if math.IsInf(v, 1) {
		return "Inf" // A spreadsheet takes "+Inf" for a formula.
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
