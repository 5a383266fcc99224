package workbook

import (
	"encoding/xml"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// readStyles finds the styles that show a number as a date or a time.
func (b *Book) readStyles(part string) error {
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	err := b.eachElement(part, func(d *xml.Decoder, e *xml.StartElement) error { return d.DecodeElement(&styles, e) })
	custom := map[int]bool{}
	for _, format := range styles.Formats {
		custom[format.ID] = isDateCode(format.Code)
	}
	for _, style := range styles.Cells {
		isDate, found := custom[style.Format]
		b.isDate = append(b.isDate, isDate || !found && isBuiltInDate(style.Format))
	}
	return err
}

// isBuiltInDate covers the formats that need no code, with those of East Asia and Thailand.
func isBuiltInDate(id int) bool {
	return 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58 || 71 <= id && id <= 81
}

// isDateCode reports whether a number format has a day, month, year, hour or
// second in it, apart from its literal text, colours, conditions and currency.
func isDateCode(code string) bool {
	return strings.ContainsAny(notFields.ReplaceAllString(strings.ToLower(code), "$1"), "dmyhs")
}

var notFields = regexp.MustCompile(`"[^"]*"|[\\_*].|\[(h+|m+|s+)\]|\[[^\]]*\]|general|standard`)

// dateText spells out a stored number of days, and leaves anything else as it is.
func (b *Book) dateText(stored string) string {
	const lastDay, secondsPerDay = 2958465, 24 * 60 * 60 // of the year 9999
	days, err := strconv.ParseFloat(stored, 64)
	if err != nil || !(math.Abs(days) <= lastDay) {
		return stored
	}
	start, layout := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC), "2006-01-02 15:04:05.999"
	switch {
	case 0 <= days && days < 1:
		layout = "15:04:05.999"
	case b.from1904:
		start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case days < 60: // Excel's calendar has a 29 February 1900.
		days++
	}
	date := time.UnixMilli(start.UnixMilli() + int64(math.Round(days*secondsPerDay*1000))).UTC()
	return strings.TrimSuffix(date.Format(layout), " 00:00:00")
}
