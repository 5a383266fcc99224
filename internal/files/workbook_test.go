package files

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

type sheet struct {
	name, corner string
	rows         [][]any
}

// book returns a workbook with an empty first sheet, and the given ones.
func book(t testing.TB, sheets ...sheet) []byte {
	f := excelize.NewFile()
	rounded, err := f.NewStyle(&excelize.Style{NumFmt: 3}) // displayed as 1,235
	check(t, err)
	for _, s := range sheets {
		_, err := f.NewSheet(s.name)
		check(t, err)
		check(t, f.SetColStyle(s.name, "D", rounded))
		column, row, err := excelize.CellNameToCoordinates(s.corner)
		check(t, err)
		for i := range s.rows {
			cell, err := excelize.CoordinatesToCellName(column, row+i)
			check(t, err)
			check(t, f.SetSheetRow(s.name, cell, &s.rows[i]))
		}
	}
	out, err := f.WriteToBuffer()
	check(t, err)
	return out.Bytes()
}

// oneSheet builds a workbook around the rows of a sheet, and the formats of the styles from 0 on.
func oneSheet(t *testing.T, rows string, formats ...string) string {
	codes, styles := "", ""
	for k, format := range formats {
		id, err := strconv.Atoi(format)
		if err != nil {
			id, codes = 164+k, codes+fmt.Sprintf(`<numFmt numFmtId="%d" formatCode='%s'/>`, 164+k, format)
		}
		styles += fmt.Sprintf(`<xf numFmtId="%d"/>`, id)
	}
	return save(t, "book.xlsx", zipped(t, map[string][]byte{
		"xl/workbook.xml": []byte(`<workbook xmlns:r="r"><sheets><sheet name="S" r:id="1"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>`),
		"xl/_rels/workbook.xml.rels": []byte(`<Relationships><Relationship Id="1" Target="/xl/s.xml"/>` +
			`<Relationship Id="2" Type="a/styles" Target="f.xml"/><Relationship Id="3" Type="a/sharedStrings" Target="t.xml"/></Relationships>`),
		"xl/f.xml": []byte("<styleSheet><numFmts>" + codes + "</numFmts><cellXfs>" + styles + "</cellXfs></styleSheet>"),
		"xl/t.xml": []byte(`<sst><si><r><t>p</t></r><r><t>_x0041_</t></r><rPh><t>sound</t></rPh></si></sst>`),
		"xl/s.xml": []byte("<worksheet><sheetData>" + rows + "</sheetData></worksheet>"),
	}))
}

func TestTheNumberFormatSaysWhatIsADate(t *testing.T) {
	const rows = `<row><c s="0"><v>45566</v></c><c s="1"><v>7</v></c></row><row><c s="0"><v>45567.5</v></c><c s="1"><v>9</v></c></row>`
	for _, format := range []string{"14", "17", "31", "mm/yyyy", "yyyy", "dddd", `[$-409]mmm\-yy;@`, "[h]:mm", "[mm]", `yyyy"年"`, "DD.MM.YYYY"} {
		a, err := Read(oneSheet(t, rows, format, "0"), Options{})
		check(t, err)
		if show(a) != "7; 9" || !slices.Equal(a.RowNames, []string{"2024-10-01", "2024-10-02 12:00:00"}) {
			t.Errorf("%s: read %s, with the names %q", format, show(a), a.RowNames)
		}
	}
	for _, format := range []string{"0", "12", "General", `0.0 "decibels"`, `0\ \m`, "[Red]0.00", "0.0E+00", "[$USD] #,##0", "000-00", `#,##0_s`, `0" days";[Magenta]0`} {
		expect(t, oneSheet(t, rows, format, "0"), Options{}, "45566 7; 45567.5 9")
	}
}

func TestASheetIsReadWholeOrNotAtAll(t *testing.T) {
	const first = `<row r="1"><c r="A1"><v>1.5</v></c></row>`
	for rest, want := range map[string]string{
		`<row r="2"><c><f>A1*2</f><v>3</v></c></row>`: "1.5; 3",
		`<row r="2"><c><f>A1*2</f><v/></c></row>`:     "!row 2, column A: the formula has no stored value",
		`<row r="2"><c><f>A1*2</f><v>0</v></c></row>`: "!the formula has no stored value",
		`<row r="2"><c><v>R&D</v></c></row>`:          "!damaged",
		`<row r="2"><c><v>2</v></row>`:                "!damaged",
		`<row r="2"><c><v>2</v></c></row><!--`:        "!damaged",
		`<row r="2"><c t="s"><v>1</v></c></row>`:      "!a text that is not there",
		`<row r="2"><c t="s"><v>0</v></c></row>`:      `!"pA" is not a number`,
		first:                                         "!out of order",
	} {
		expect(t, oneSheet(t, first+rest), Options{}, want)
	}
	expect(t, oneSheet(t, first+`<row r="4"><c r="A4"><v>2</v></c></row>`), Options{MissingAsNaN: true}, "1.5; NaN; NaN; 2")
}

func TestWorkbooks(t *testing.T) {
	day := time.Date(2024, 2, 1, 0, 0, 0, 0, time.UTC)
	data := sheet{"my data", "B3", [][]any{{"A title"}, {}, {"day", "a\n\"1\"", "b"}, {day, 0.1, 1234.5678}, {day, "2", true}}}
	one := save(t, "one.xlsx", book(t, sheet{"Read me", "A1", [][]any{{"Notes"}}}, data))
	many := save(t, "many.xlsx", book(t, data,
		sheet{"y", "A1", [][]any{{1.234}, {2}}},
		sheet{"gap", "A1", [][]any{{1, 2}, {3}}},
		sheet{"text", "A1", [][]any{{1, 2}, {3, "1,234"}}},
	))
	const values = "0.1 1234.5678; 2 1"
	for spec, want := range map[string]string{
		one: values, one + ":b": "1234.5678; 1", many + ":my data": values, many + ":my data:b": "1234.5678; 1",
		many: `!"my data", "y"`, many + ":gap": "!row 2, column B: the cell is empty", many + ":text": "!stored as text",
	} {
		expect(t, spec, Options{}, want)
	}
	for name, want := range map[string]string{"y": "1.234; 2", "3": "1.234; 2", "z": "!none of its sheets"} {
		expect(t, many, Options{Sheet: name, Decimal: ","}, want)
	}
	a, err := Read(one, Options{})
	check(t, err)
	if !slices.Equal(a.ColNames, []string{`a "1"`, "b"}) || a.IndexName != "day" || a.RowNames[0] != "2024-02-01" {
		t.Errorf("names %q and %q", a.ColNames, a.RowNames)
	}
}

func TestASheetHasFactorsAndComplexNumbers(t *testing.T) {
	path := save(t, "book.xlsx", book(t, sheet{"S", "B2", [][]any{{"z", "tree"}, {"1+2i", " oak"}, {"3-i", "elm"}, {"4j", "oak "}}}))
	a, err := Read(path, Options{Factors: true, Complex: true})
	check(t, err)
	re, im := a.Column(0)
	codes, _ := a.Column(1)
	if got, want := fmt.Sprint(re, im, codes, a.Levels), "[1 3 0] [2 -1 4] [1 0 1] map[1:[elm oak]]"; got != want {
		t.Errorf("read %s, want %s", got, want)
	}
}
