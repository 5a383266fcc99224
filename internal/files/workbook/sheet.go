package workbook

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/table"
	"github.com/sparsecone/sparsecone/internal/files/text"
)

// The size of a sheet.
const maxRows, maxColumns = 1 << 20, 1 << 14

// richText is a string that may come in runs of different fonts.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

var escape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func (t richText) String() string {
	return escape.ReplaceAllStringFunc(t.Plain+strings.Join(t.Runs, ""), func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16) // The pattern admits nothing else.
		return string(rune(r))
	})
}

type cell struct {
	Place   string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   int       `xml:"s,attr"`
	Formula *struct{} `xml:"f"`
	Value   string    `xml:"v"`
	Inline  richText  `xml:"is"`
}

// textOf returns a cell's value as stored, but a date as a date, which is a label.
func (b *Book) textOf(c cell) (string, error) {
	switch {
	case c.Formula != nil && (c.Value == "" && c.Type != "str" || c.Value == "0" && b.stale): // XlsxWriter stores 0 for all.
		return table.Uncomputed, nil
	case c.Type == "inlineStr":
		return c.Inline.String() + c.Value, nil
	case c.Type == "s" && c.Value != "":
		k, err := strconv.Atoi(strings.TrimSpace(c.Value))
		if err != nil || k < 0 || k >= len(b.strings) {
			return "", fmt.Errorf("cell %s refers to a text that is not there", array.Quote(c.Place))
		}
		return b.strings[k], nil
	case (c.Type == "" || c.Type == "n") && 0 <= c.Style && c.Style < len(b.isDate) && b.isDate[c.Style]:
		return b.dateText(c.Value), nil
	}
	return c.Value, nil
}

// eachCell visits the cells that are not empty, row by row. Rows and columns count from 1.
func (b *Book) eachCell(s sheet, visit func(row, column int, text string) error) error {
	row, column := 0, 0
	return b.eachElement(s.part, func(d *xml.Decoder, e *xml.StartElement) error {
		switch e.Name.Local {
		case "row":
			next, err := strconv.Atoi(cmp.Or(attribute(e, "r"), strconv.Itoa(row+1)))
			if err != nil || next <= row || next > maxRows {
				return fmt.Errorf("the row after row %d is out of order", row)
			}
			row, column = next, 0
		case "c":
			var c cell
			if err := d.DecodeElement(&c, e); err != nil {
				return err
			}
			next := cmp.Or(columnOf(c.Place), column+1)
			if row == 0 || next <= column || next > maxColumns {
				return fmt.Errorf("cell %s is out of order", array.Quote(c.Place))
			}
			column = next
			value, err := b.textOf(c)
			if err != nil || value == "" {
				return err
			}
			return visit(row, column, value)
		}
		return nil
	})
}

// columnOf returns the column of a place such as AB7, or 0 if it names none.
func columnOf(place string) (column int) {
	for _, letter := range strings.ToUpper(place) {
		if 'A' <= letter && letter <= 'Z' {
			column = min(26*column+int(letter-'A')+1, maxColumns+1)
		}
	}
	return column
}

func (b *Book) sheet(name string) sheet {
	return b.sheets[slices.IndexFunc(b.sheets, func(s sheet) bool { return s.Name == name })]
}

// HasNumbers reports whether one of the Sheets is visible and has a number in it.
func (b *Book) HasNumbers(name string) bool {
	s, found := b.sheet(name), false
	if s.State != "" && s.State != "visible" {
		return false
	}
	err := b.eachCell(s, func(_, _ int, value string) error {
		_, isReal := text.Number([]byte(value), '.')
		_, _, isComplex := text.Complex([]byte(value), '.')
		if found = isReal || isComplex; found {
			return errEnough
		}
		return nil
	})
	return found || err != nil // Reading it will report the error.
}

var inQuotes = strings.NewReplacer(`"`, `""`, "\t", " ", "\r\n", " ", "\n", " ", "\r", " ", "\x00", "")

// Read decodes one of the Sheets, by way of a text with tabs between the cells.
func (b *Book) Read(name string, o table.Options) (*array.Array, error) {
	var lines [][]byte
	var tooLarge error
	width, last, size, checked := 0, 0, 0, 0
	err := b.eachCell(b.sheet(name), func(row, column int, value string) error {
		if row > len(lines) {
			lines, last = append(lines, make([][]byte, row-len(lines))...), 1
		}
		if strings.ContainsAny(value, "\"\t\r\n\x00") {
			value = `"` + inQuotes.Replace(value) + `"`
		}
		// Shared strings and far-off cells take more room than in the file.
		if size += column - last + len(value); size > 2*checked {
			if checked, tooLarge = size, b.limits.CheckMemory(4*float64(size)); tooLarge != nil {
				return errEnough
			}
		}
		lines[row-1] = append(append(lines[row-1], strings.Repeat("\t", column-last)...), value...)
		width, last = max(width, column), column
		return nil
	})
	if err := cmp.Or(err, tooLarge, b.limits.CheckMemory(float64(size)+float64(len(lines))*float64(width))); err != nil {
		return nil, err
	}
	tabbed, tabs := make([]byte, 0, size+len(lines)*width), bytes.Repeat([]byte("\t"), width)
	for _, line := range lines {
		tabbed = append(append(append(tabbed, line...), tabs[:width-1-bytes.Count(line, []byte("\t"))]...), '\n')
	}
	o.Delimiter, o.Decimal, o.Encoding, o.Spreadsheet = "tab", "point", "", true
	return table.Read(io.NewSectionReader(bytes.NewReader(tabbed), 0, int64(len(tabbed))), o)
}
