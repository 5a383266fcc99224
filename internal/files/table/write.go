package table

import (
	"cmp"
	"fmt"
	"io"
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
	m, im, err := v.AsParts()
	if err != nil {
		return err
	}
	rows, cols := m.Dims()
	if v.RowNames != nil && len(v.RowNames) != rows || v.ColNames != nil && len(v.ColNames) != cols {
		return fmt.Errorf("variable %q is %d×%d, but has %d row names and %d column names", v.Name, rows, cols, len(v.RowNames), len(v.ColNames))
	}
	if v.RowNames != nil || v.ColNames != nil {
		_, err = fmt.Fprintln(w, strings.Join(headerOf(v, cols), ","))
	}
	var cells []string
	for i := 0; i < rows && err == nil; i++ {
		if cells = cells[:0]; v.RowNames != nil {
			cells = append(cells, nameCell(v.RowNames[i]))
		}
		for j := range cols {
			if im != nil {
				cells = append(cells, formatComplex(m.At(i, j), im.At(i, j)))
			} else {
				cells = append(cells, formatNumber(m.At(i, j)))
			}
		}
		_, err = fmt.Fprintln(w, strings.Join(cells, ","))
	}
	return err
}

// cornerName heads the column of row names.
const cornerName = "name"

// nameCell quotes more than encoding/csv would: also a name that could be read
// back as a number or a comment, or be split by a spreadsheet that expects
// another delimiter.
func nameCell(name string) string {
	name = TextCell(name)
	if strings.ContainsAny(name, ",;|\t\"\r\n") || kindOf([]byte(name)) != word || isMarked([]byte(name)) {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

func headerOf(v array.Variable, cols int) []string {
	var header []string
	if v.RowNames != nil {
		header = append(header, cornerName)
	}
	for j := range cols {
		name := cmp.Or(v.Name, "x")
		if v.ColNames != nil {
			name = v.ColNames[j]
		} else if cols > 1 {
			name += strconv.Itoa(j + 1)
		}
		header = append(header, nameCell(name))
	}
	return header
}

// formatNumber leaves the sign off "+Inf", which a spreadsheet takes for a formula.
func formatNumber(v float64) string {
	return strings.TrimPrefix(strconv.FormatFloat(v, 'g', -1, 64), "+")
}
