package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

// dressed is a table of known values, with what people put around them.
type dressed struct {
	above     []string
	cells     [][]string // with the rows' names, if any
	values    *mat.Dense
	names     []string
	rowNames  []string
	delimiter string
}

func dress(t *rapid.T) dressed {
	rows, cols := rapid.IntRange(6, 12).Draw(t, "rows"), rapid.IntRange(1, 4).Draw(t, "cols")
	d := dressed{values: mat.NewDense(rows, cols, nil), delimiter: rapid.SampledFrom([]string{",", ";", "\t"}).Draw(t, "delimiter")}
	named, headed := rapid.Bool().Draw(t, "named"), rapid.Bool().Draw(t, "headed")
	marks := rapid.SampledFrom([]string{"", "", "#", "%", "% ", "!", "//"})
	line := func(corner string, cell func(j int) string) (cells []string) {
		if named {
			cells = append(cells, corner)
		}
		for j := range cols {
			cells = append(cells, cell(j))
		}
		return cells
	}
	if headed {
		if rapid.Bool().Draw(t, "title") {
			d.above = append(d.above, "A short report", "")
		}
		mark := marks.Draw(t, "header's mark")
		header := line("key", func(j int) string { return "var" + strconv.Itoa(j) })
		header[0] = mark + header[0]
		d.names, d.above = header[len(header)-cols:], append(d.above, strings.Join(header, d.delimiter))
		if rapid.Bool().Draw(t, "units") {
			d.above = append(d.above, strings.Join(line("", func(int) string { return "kg" }), d.delimiter))
		}
	}
	for i := range rows {
		name := "r" + strconv.Itoa(i)
		if i < rows-2 { // Whichever row is spoilt, a plain one shows the shape.
			name = marks.Draw(t, "mark") + name
		}
		if named {
			d.rowNames = append(d.rowNames, name)
		}
		d.cells = append(d.cells, line(name, func(j int) string {
			d.values.Set(i, j, float64(rapid.IntRange(40, 60).Draw(t, "value"))+0.25)
			return fmt.Sprint(d.values.At(i, j))
		}))
	}
	return d
}

func (d dressed) String() string {
	lines := slices.Clone(d.above)
	for _, cells := range d.cells {
		lines = append(lines, strings.Join(cells, d.delimiter))
	}
	return strings.Join(lines, "\n") + "\n"
}

func TestDressingChangesNoValueOrName(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		d := dress(t)
		a, _, err := read(d.String(), Options{})
		if err != nil {
			t.Fatalf("%v\n%s", err, d)
		}
		if !mat.Equal(a.Matrix, d.values) || !slices.Equal(a.RowNames, d.rowNames) || !slices.Equal(a.ColNames, d.names) {
			t.Fatalf("read %s from\n%s", show(a), d)
		}
	})
}

func TestABadCellIsNamedOrKeepsItsPlace(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		d := dress(t)
		rows, cols := d.values.Dims()
		i, j := rapid.IntRange(0, rows-1).Draw(t, "row"), rapid.IntRange(0, cols-1).Draw(t, "column")
		bad, line := rapid.SampledFrom([]string{"NA", "#N/A", "about 1.5", "1.5x", "5%"}).Draw(t, "cell"), len(d.above)+i+1
		d.cells[i][len(d.cells[i])-cols+j] = bad
		a, _, err := read(d.String(), gaps)
		switch {
		case bad == "NA" || bad == "#N/A":
			if err != nil || a.Rows != rows || !math.IsNaN(a.Matrix.At(i, j)) {
				t.Fatalf("the gap is lost (%v) in\n%s", err, d)
			}
		case err == nil || !regexp.MustCompile(fmt.Sprintf(`^line %d\b`, line)).MatchString(err.Error()):
			t.Fatalf("error %v does not name line %d of\n%s", err, line, d)
		}
	})
}

// Tables pieced together from awkward cells reach layouts that a fuzzer's mutations are slow to find.
func TestAnyJumbleIsReadOrRefused(t *testing.T) {
	cell := rapid.SampledFrom([]string{"", "", `""`, "0", "1", "2", "1.5", "2,5", "a", "id", "m", "-", "NA", "no", "#", "#a", "# 1", "% b", "about 1.5", `"1"`, "2i", "a"})
	choice := rapid.SampledFrom([]Choice{Auto, Auto, Yes, No})
	testkit.Property(t, func(t *rapid.T) {
		delimiter, input := rapid.SampledFrom([]string{",", "\t", " ", ";"}).Draw(t, "delimiter"), ""
		for _, cells := range rapid.SliceOfN(rapid.SliceOfN(cell, 1, 3), 1, 5).Draw(t, "rows") {
			input += strings.Join(cells, delimiter) + "\n"
		}
		a, _, err := read(input, Options{
			Header: choice.Draw(t, "header"), Index: choice.Draw(t, "index"),
			MissingAsNaN: rapid.Bool().Draw(t, "gaps"), ExpectedRows: rapid.IntRange(0, 4).Draw(t, "expected"),
			Factors: rapid.Bool().Draw(t, "factors"), Complex: true,
		})
		if err == nil && (a.Matrix == nil || a.RowNames != nil && len(a.RowNames) != a.Rows || a.ColNames != nil && len(a.ColNames) != a.Cols) {
			t.Fatalf("%q gave the inconsistent %+v", input, a)
		}
	})
}
