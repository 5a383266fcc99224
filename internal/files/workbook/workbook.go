// Package workbook reads the sheets of .xlsx files. It hands their cells to
// the reader of text tables, so that both follow the same rules.
package workbook

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/table"
	"github.com/sparsecone/sparsecone/internal/files/text"
)

// Detect reports whether a zip archive is a workbook.
func Detect(z *zip.Reader) bool {
	return slices.ContainsFunc(z.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, "xl/workbook.xml") })
}

// Book is an open workbook. It lives in memory, and needs no closing.
type Book struct {
	file     *excelize.File
	limits   array.Limits
	from1904 bool // whether dates count from 1904, as on old Macs
}

// Open reads the workbook in file, whose directory is z.
func Open(file *io.SectionReader, z *zip.Reader, limits array.Limits) (b *Book, err error) {
	defer damaged(&err)
	size := 0.0
	for _, member := range z.File {
		size += float64(member.UncompressedSize64)
	}
	// The archive, its XML and the cells' text are held at once.
	if err := cmp.Or(
		array.CheckClaim(size, float64(file.Size())*array.MaxDeflateRatio),
		limits.CheckDecompressed(size),
		limits.CheckMemory(2*float64(file.Size())+3*size),
	); err != nil {
		return nil, err
	}
	// With these limits excelize unpacks nothing into temporary files.
	f, err := excelize.OpenReader(file, excelize.Options{UnzipSizeLimit: int64(size) + 1, UnzipXMLSizeLimit: int64(size) + 1})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	props, _ := f.GetWorkbookProps() // Without them dates count from 1900.
	return &Book{f, limits, props.Date1904 != nil && *props.Date1904}, nil
}

// damaged turns a panic of excelize on a malformed file into an error.
func damaged(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the workbook is damaged: %v", cause)
	}
}

// Sheets returns the names of all sheets, in order.
func (b *Book) Sheets() []string { return b.file.GetSheetList() }

// HasNumbers reports whether a sheet is visible and has a number in it.
func (b *Book) HasNumbers(sheet string) bool {
	if visible, _ := b.file.GetSheetVisible(sheet); !visible {
		return false
	}
	found := false
	err := b.eachRow(sheet, true, func(cells []string) bool {
		found = slices.ContainsFunc(cells, func(cell string) bool {
			_, ok := text.Number([]byte(cell), '.')
			return ok
		})
		return !found
	})
	return found || err != nil // Reading it will report the error.
}

// eachRow visits the rows from the first on, with their stored values if raw
// and otherwise as displayed, until visit returns false.
func (b *Book) eachRow(sheet string, raw bool, visit func(cells []string) bool) (err error) {
	defer damaged(&err)
	rows, err := b.file.Rows(sheet)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: raw})
		if err != nil || !visit(cells) {
			return err
		}
	}
	return rows.Error()
}

// Read decodes a sheet, with the numbers as stored rather than as displayed.
func (b *Book) Read(sheet string, o table.Options) (*array.Array, error) {
	dates, err := b.findDates(sheet)
	if err != nil {
		return nil, err
	}
	var lines [][]byte
	var tooLarge error
	width, size := 0, 0
	err = b.eachRow(sheet, true, func(cells []string) bool {
		line := b.joinRow(cells, dates[min(len(lines), len(dates)-1)])
		lines, width, size = append(lines, line), max(width, len(cells)), size+len(line)
		if len(lines)%1024 == 1 { // Shared strings and far-off cells take more room than in the file.
			tooLarge = b.limits.CheckMemory(float64(size))
		}
		return tooLarge == nil
	})
	if err := cmp.Or(err, tooLarge, b.limits.CheckMemory(float64(size)+float64(len(lines))*float64(width))); err != nil {
		return nil, err
	}
	var tabbed bytes.Buffer
	tabbed.Grow(size + len(lines)*(width+1))
	tabs := bytes.Repeat([]byte("\t"), width)
	for _, line := range lines {
		tabbed.Write(line)
		tabbed.Write(tabs[:max(0, width-1-bytes.Count(line, []byte("\t")))])
		tabbed.WriteByte('\n')
	}
	o.Delimiter, o.Decimal, o.Encoding, o.Spreadsheet = "tab", "point", "", true
	return table.Read(io.NewSectionReader(bytes.NewReader(tabbed.Bytes()), 0, int64(tabbed.Len())), o)
}

var displayedDate = regexp.MustCompile(`(?i)\d[-:]\d|\d[/.]\d+[/.]\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|\d年`)

// findDates marks the cells of the first rows that are displayed as dates. A
// date is stored as a number, but is a label. Later rows go by the last one here.
func (b *Book) findDates(sheet string) ([][]bool, error) {
	const sampled = 50
	var dates [][]bool
	var last []bool
	filled := 0
	err := b.eachRow(sheet, false, func(cells []string) bool {
		if len(cells) > 0 {
			filled++
			last = make([]bool, len(cells))
			for j, cell := range cells {
				last[j] = displayedDate.MatchString(cell)
			}
		}
		dates = append(dates, last)
		return filled < sampled
	})
	return append(dates, last), err
}

var inQuotes = strings.NewReplacer(`"`, `""`, "\t", " ", "\r\n", " ", "\n", " ", "\r", " ", "\x00", "")

// joinRow writes cells with tabs between them.
func (b *Book) joinRow(cells []string, isDate []bool) []byte {
	var line []byte
	for j, cell := range cells {
		if j > 0 {
			line = append(line, '\t')
		}
		if j < len(isDate) && isDate[j] {
			cell = b.dateText(cell)
		}
		if strings.ContainsAny(cell, "\"\t\r\n\x00") {
			cell = `"` + inQuotes.Replace(cell) + `"`
		}
		line = append(line, cell...)
	}
	return line
}

// dateText spells out a stored date, and leaves any other cell as it is.
func (b *Book) dateText(cell string) string {
	days, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return cell
	}
	date, err := excelize.ExcelDateToTime(days, b.from1904)
	if err != nil {
		return cell
	}
	return strings.TrimSuffix(date.Format(time.DateTime), " 00:00:00")
}
