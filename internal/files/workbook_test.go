package files

import (
	"slices"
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
