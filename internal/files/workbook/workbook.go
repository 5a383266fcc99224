// Package workbook reads the sheets of .xlsx files. It hands their cells to
// the reader of text tables, so that both follow the same rules.
//
// It decodes the XML itself: excelize stops at a fault in it as if the sheet had
// ended, and its rows carry neither number formats nor formulas.
package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

const mainPart = "xl/workbook.xml"

// Detect reports whether a zip archive is a workbook.
func Detect(z *zip.Reader) bool { return find(z, mainPart) != nil }

func find(z *zip.Reader, name string) *zip.File {
	if k := slices.IndexFunc(z.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) }); k >= 0 {
		return z.File[k]
	}
	return nil
}

// Book is an open workbook. It reads from its archive, and needs no closing.
type Book struct {
	archive  *zip.Reader
	limits   array.Limits
	sheets   []sheet
	strings  []string // that cells share
	isDate   []bool   // by a cell's style
	from1904 bool     // whether dates count from 1904, as on old Macs
	stale    bool     // whether its writer left the formulas for a spreadsheet to compute
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	Link  string `xml:"id,attr"`
	part  string
}

// Open reads what the sheets share from the archive z, which takes size bytes.
func Open(z *zip.Reader, size int64, limits array.Limits) (*Book, error) {
	unpacked := 0.0
	for _, member := range z.File {
		unpacked += float64(member.UncompressedSize64)
	}
	// One text may fill a part, and is then held by the decoder, as a cell and in the table.
	if err := cmp.Or(
		array.CheckClaim(unpacked, float64(size)*array.MaxDeflateRatio), limits.CheckDecompressed(unpacked), limits.CheckMemory(4*unpacked),
	); err != nil {
		return nil, err
	}
	b := &Book{archive: z, limits: limits}
	err := b.eachElement(mainPart, func(d *xml.Decoder, e *xml.StartElement) error {
		switch e.Name.Local {
		case "workbookPr":
			b.from1904 = b.from1904 || isTrue(attribute(e, "date1904"))
		case "calcPr":
			b.stale = isTrue(attribute(e, "fullCalcOnLoad"))
		case "sheet":
			b.sheets = append(b.sheets, sheet{})
			return d.DecodeElement(&b.sheets[len(b.sheets)-1], e)
		}
		return nil
	})
	if err == nil {
		err = b.followLinks()
	}
	return b, err
}

// followLinks finds the part of each sheet, and reads the strings and the styles.
func (b *Book) followLinks() error {
	parts := map[string]string{} // by a link's id, and by its type
	err := b.eachElement("xl/_rels/workbook.xml.rels", func(_ *xml.Decoder, e *xml.StartElement) error {
		part, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		parts[attribute(e, "Id")], parts["/"+path.Base(attribute(e, "Type"))] = part, part
		return nil
	})
	for k, s := range b.sheets {
		b.sheets[k].part = parts[s.Link]
	}
	// Some writers link to a table of strings that they leave out.
	if part := parts["/sharedStrings"]; err == nil && find(b.archive, part) != nil {
		err = b.readStrings(part)
	}
	if part := parts["/styles"]; err == nil && part != "" {
		err = b.readStyles(part)
	}
	return err
}

func (b *Book) readStrings(part string) error {
	return b.eachElement(part, func(d *xml.Decoder, e *xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		var text richText
		err := d.DecodeElement(&text, e)
		b.strings = append(b.strings, text.String())
		return err
	})
}

// Sheets returns the names of all sheets, in order.
func (b *Book) Sheets() []string {
	names := make([]string, len(b.sheets))
	for k, s := range b.sheets {
		names[k] = s.Name
	}
	return names
}

// eachElement visits the start of each element of a part that visit has not
// consumed, to the part's end and checksum, or until visit returns errEnough.
func (b *Book) eachElement(part string, visit func(*xml.Decoder, *xml.StartElement) error) error {
	member := find(b.archive, part)
	if member == nil {
		return fmt.Errorf("the workbook is damaged: it lacks the part %s", array.Quote(part))
	}
	r, err := member.Open()
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer func() { _ = r.Close() }()
	d, elements := xml.NewDecoder(r), 0
	for err == nil {
		var token xml.Token
		token, err = d.Token()
		if e, ok := token.(xml.StartElement); ok {
			elements, err = elements+1, visit(d, &e)
		}
	}
	if errors.Is(err, errEnough) || errors.Is(err, io.EOF) && elements > 0 {
		return nil
	}
	return fmt.Errorf("the workbook is damaged, in %s: %w", array.Quote(part), err)
}

var errEnough = errors.New("enough was read")

func attribute(e *xml.StartElement, name string) string {
	if k := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); k >= 0 {
		return e.Attr[k].Value
	}
	return ""
}

func isTrue(value string) bool { return value == "1" || value == "true" }
