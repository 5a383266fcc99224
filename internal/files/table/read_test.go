package table

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

func read(input string, o Options) (a *array.Array, notes string, err error) {
	o.Note = func(note string) { notes += note + "\n" }
	a, err = Read(io.NewSectionReader(strings.NewReader(input), 0, int64(len(input))), o)
	return a, notes, err
}

// show writes an array as "1 2; 3 4", then its column names, then its row names.
func show(a *array.Array) string {
	var rows []string
	for i := range a.Rows {
		rows = append(rows, strings.Trim(fmt.Sprint(mat.Row(nil, i, a.Matrix)), "[]"))
	}
	s := strings.Join(rows, "; ")
	if a.ColNames != nil {
		s += " cols " + strings.Join(a.ColNames, "|")
	}
	if a.RowNames != nil {
		s += " rows " + strings.Join(a.RowNames, "|")
	}
	return s
}

func encode(e encoding.Encoding, s string) string {
	encoded, err := e.NewEncoder().String(s)
	if err != nil {
		panic(err)
	}
	return encoded
}

const (
	plain    = "1.5 -2; 3 4"
	headed   = plain + " cols a|b"
	labelled = headed + " rows p|q"
	sums     = "k,a,b\np,11,1\nq,12,2.5\nr,13,4\n"
)

var gaps = Options{MissingAsNaN: true}

// A case without a note must be read in silence.
var readable = []struct {
	name, input, want, note string
	o                       Options
}{
	{name: "commas", input: "1.5,-2\n3,4\n", want: plain},
	{name: "semicolons", input: "1.5;-2\n3;4", want: plain},
	{name: "tabs", input: "1.5\t-2\n3\t4\n", want: plain},
	{name: "aligned", input: "   1.5  -2 \n \t3\t 4\n", want: plain},
	{name: "comma and space", input: "1.5, -2\n3 , 4\n", want: plain},
	{name: "quoted", input: "\"1.5\",\"-2\"\n\"3\",\"4\"\n", want: plain},
	{name: "CR", input: "1.5,-2\r3,4\r", want: plain},
	{name: "CRLF and Ctrl-Z", input: "1.5,-2\r\n3,4\r\n\x1a", want: plain},
	{name: "BOM", input: "\uFEFF1.5,-2\n3,4\n", want: plain},
	{name: "UTF-16", input: encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "1.5,−2\r\n3,4"), want: plain},
	{name: "UTF-16 unmarked", input: encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "1.5,-2\n3,4"), want: plain},
	{name: "UTF-32", input: encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "1.5,-2\n3,4"), want: plain},
	{name: "code page", input: encode(charmap.Windows1252, "größe\n–2\n"), want: "-2 cols größe", note: "--encoding"},
	{name: "named code page", input: encode(japanese.ShiftJIS, "高さ\n2\n"), want: "2 cols 高さ", note: "header", o: Options{Encoding: "cp932"}},
	{name: "comments", input: "# made by \"me today\n% x\n1.5,-2 # first\n// 7,8\n3,4\n", want: plain, note: `line 4 ("// 7,8") as commented out`},
	{name: "plain comments", input: "# made by me\n1.5,-2\n% today\n3,4\n", want: plain},
	{name: "empty ends", input: "\n\n1.5,-2,\n3,4,\n,,\n \n", want: plain, note: "empty columns from column 3 on, 1 in all"},
	{name: "empty row", input: "1.5,-2\n,\n3,4\n", want: plain, note: "line 2, which is empty"},
	{name: "gap in a column", input: "1\n\n3\n", want: "1; 3", note: "line 2, which is empty"},
	{name: "empty margin", input: ",1.5,-2\n,3,4\n", want: plain, note: "empty columns"},
	{name: "sep line", input: "sep=;\n1,5;-2\n3;4\n", want: plain},
	{name: "Fortran", input: " 0.15D+01 -0.2d1\n 0.3-100 4.\n", want: "1.5 -2; 3e-101 4"},
	{name: "typography", input: "１.５,−2\n\u00a03,+4\n", want: plain},
	{name: "infinities", input: "Inf\n-inf\n∞\n", want: "+Inf; -Inf; +Inf"},
	{name: "logicals", input: "true,pred\nTRUE,False\n", want: "1 0 cols true|pred", note: "header"},

	{name: "decimal commas", input: "1,5;-2\n3;4,0\n", want: plain},
	{name: "decimal commas and spaces", input: "1,5 -2,0\n3,0 4,0\n", want: plain},
	{name: "decimal commas in quotes", input: "\"1,5\",-2\n3,4\n", want: plain},
	{name: "late decimal comma", input: "1.000\t2\n" + "3\t4,5\n", want: "1000 2; 3 4.5", note: `"1.000" as 1000`},
	{name: "thousands commas", input: "\"1,234\",2.5\n", want: "1234 2.5", note: "as 1234"},
	{name: "thousands spaces", input: "1\u00a0234,5;2\n", want: "1234.5 2", note: "as 1234.5"},
	{name: "three decimals, commas", input: "1,234;2\n", want: "1.234 2", note: "--decimal point"},
	{name: "three decimals, points", input: "1.234;2\n", want: "1.234 2", note: "--decimal comma"},
	{name: "chosen point", input: "1,234\t2\n", want: "1234 2", note: "as 1234", o: Options{Decimal: "."}},
	{name: "two integers", input: "1,5\n2,25\n", want: "1 5; 2 25", note: "--decimal comma"},
	{name: "one decimal", input: "1,5\n2,25\n", want: "1.5; 2.25", o: Options{Decimal: "comma"}},
	{name: "one decimal by a zero", input: "1,5\n3\n2,05\n", want: "1.5; 3; 2.05", note: "--delimiter comma"},
	{name: "one decimal by its header", input: "Wert\n1,5\n2,25\n", want: "1.5; 2.25 cols Wert", note: "--delimiter comma"},

	{name: "header", input: "a,b\n1.5,-2\n3,4\n", want: headed, note: "line 1 as the header"},
	{name: "header in quotes", input: "\"a,\n\"\"1\"\"\",5\" b\n1,2\n", want: `1 2 cols a, "1"|5" b`, note: "header"},
	{name: "savetxt", input: "# a b\n1.5 -2\n3 4\n", want: headed, note: "comment on line 1"},
	{name: "titles", input: "Run of 3 May\nRows:,2\n\na,b\n(m),(s)\n1.5,-2\n3,4\n", want: headed, note: "and 2 more"},
	{name: "title and spaces", input: "My data\na b\n1.5 -2\n3 4\n", want: headed, note: "My data"},
	{name: "title alone", input: "Results,,\n1,2,3\n4,5,6\n", want: "1 2 3; 4 5 6", note: "skipped line 1"},
	{name: "groups and units", input: "g,g\na,b\nm,s\n1.5,-2\n3,4\n", want: headed, note: "line 2 as the header"},
	{name: "title and one column", input: "Report\n\"\"\ny\n[m]\n2\n", want: "2 cols y", note: "Report"},
	{name: "skip", input: "2 2 4\n1.5 -2\n3 4\n", want: plain, o: Options{Skip: 1}},
	{name: "Markdown", input: "| a | b |\n|---|---|\n| 1.5 | -2 |\n| 3 | 4 |\n", want: headed, note: "header"},
	{name: "write.csv", input: "\"\",\"a\",\"b\"\n\"1\",1.5,-2\n\"2\",3,4\n", want: headed + " rows 1|2", note: "--index no"},
	{name: "write.table", input: "\"a\" \"b\"\n\"7\" 1.5 -2\n\"9\" 3 4\n", want: headed + " rows 7|9", note: "--index no"},
	{name: "write.table, a vector", input: "\"x\"\n\"1\" 1.5\n\"2\" 3\n", want: "1.5; 3 cols x rows 1|2", note: "--index no"},
	{name: "write.csv2", input: "\"\";\"a\";\"b\"\n\"p\";1,5;-2\n\"q\";3;4\n", want: labelled, note: "--index no"},
	{name: "row names", input: "name,a,b\np,1.5,-2\nq,3,4\n", want: labelled, note: "--index no"},
	{name: "row names alone", input: "p,1.5,-2\nq,3,4\n", want: plain + " rows p|q", note: "--index no"},
	{name: "row name like a comment", input: "p,1,2\n#q,5,6\n", want: "1 2; 5 6 rows p|#q", note: `line 2 ("#q,5,6") as data`},
	{name: "dates", input: "day,a\n2020-01-01 10:00,1\n02.01.2020,2\n", want: "1; 2 cols a rows 2020-01-01 10:00|02.01.2020", note: "--index no"},
	{name: "pandas", input: ",0,1\n0,1.5,-2.0\n1,3.0,4.0\n", want: plain + " cols 0|1 rows 0|1", note: "--index no"},
	{name: "pandas, a series", input: ",0\n5,1.5\n2,3.0\n", want: "1.5; 3 cols 0 rows 5|2", note: "--index no"},
	{name: "pandas, a target", input: "y,0,1\n7.0,1.5,-2.0\n9.0,3.0,4.0\n", want: "7 1.5 -2; 9 3 4 cols y|0|1", note: "header"},
	{name: "pandas, no index", input: "0,1\n1.5,-2.0\n3.0,4.0\n", want: plain + " cols 0|1", note: "--header no"},
	{name: "pandas, integers", input: "0,1,2,3,4\n1,-1,1,1,-1\n", want: "1 -1 1 1 -1 cols 0|1|2|3|4", note: "--header no"},
	{name: "pandas, one column", input: "0\n1.5\n3.0\n", want: "1.5; 3 cols 0", note: "--header no"},
	{name: "pandas or not", input: "0\n1.5\n2.5\n", want: "0; 1.5; 2.5", note: "--header yes"},
	{name: "pandas by length", input: "0\n1.5\n2.5\n", want: "1.5; 2.5 cols 0", note: "--header no", o: Options{ExpectedRows: 2}},
	{name: "data by length", input: "0\n1.5\n3.0\n", want: "0; 1.5; 3", o: Options{ExpectedRows: 3}},
	{name: "counting data", input: "0,1,2\n3,4,5\n", want: "0 1 2; 3 4 5", note: "--header yes"},
	{name: "counting floats", input: "0.0,1.0\n1.5,2.5\n", want: "0 1; 1.5 2.5"},
	{name: "no header", input: "0,1\n1.5,2.5\n", want: "0 1; 1.5 2.5", o: Options{Header: No}},
	{name: "years", input: "2019,2020\n1.5,-2\n3,4\n", want: "2019 2020; " + plain, note: "--header yes"},
	{name: "years chosen", input: "2019,2020\n1.5,-2\n3,4\n", want: plain + " cols 2019|2020", note: "header", o: Options{Header: Yes}},
	{name: "years in quotes", input: "\"2019\",\"2020\"\n1.5,-2\n3,4\n", want: plain + " cols 2019|2020", note: "header"},
	{name: "years and row names", input: "land,2019,2020\np,1.5,-2\nq,3,4\n", want: "2019 2020; " + plain + " rows land|p|q", note: "--header yes"},
	{name: "wavelengths", input: "y,400,410.5\n1,2,3\n4,5,6\n", want: "1 2 3; 4 5 6 cols y|400|410.5", note: "header"},
	{name: "id column", input: "id,a,b\n1,1.5,-2\n2,3,4\n", want: headed + " rows 1|2", note: "--index no"},
	{name: "time column", input: "t,a\n0,5\n1,7\n2,6\n", want: "0 5; 1 7; 2 6 cols t|a", note: "--index yes"},
	{name: "index chosen", input: "7,1.5,-2\n9,3,4\n", want: plain + " rows 7|9", o: Options{Index: Yes}},
	{name: "index refused", input: ",a\n0,5\n1,7\n", want: "0 5; 1 7 cols |a", note: "header", o: Options{Index: No}},
	{name: "missing as NaN", input: "NA,2.5,\n1,,#N/A\n", want: "NaN 2.5 NaN; 1 NaN NaN", o: Options{MissingAsNaN: true}},
	{name: "gappy", input: "a,b\n1,\n2,3\n", want: "1 NaN; 2 3 cols a|b", note: "header", o: Options{Gappy: []string{"b"}}},
	{name: "intervals for names", input: "[0.5, 1.5)\t1\n[1.5, 2.5]\t2\n", want: "1; 2 rows [0.5, 1.5)|[1.5, 2.5]", note: "--index no"},
	{name: "ignored", input: "a,kind,b\n1,oak,NA\n2,elm,3\n", want: "1 NaN NaN; 2 NaN 3 cols a|kind|b", note: "header", o: Options{Ignore: []string{"kind", "3"}}},
	{name: "all names marked", input: "#f00,1.5,-2\n#0f0,3,4\n", want: plain + " rows #f00|#0f0", note: "(2 in all) as data"},
	{name: "first names marked", input: "k,a,b\n%p,1.5,-2\n// a comment\nq,3,4\n", want: headed + " rows %p|q", note: "line 2"},
	{name: "marked name and gap", input: "k,a\np,1\n!q,\n", want: "1; NaN cols a rows p|!q", note: "as data", o: Options{MissingAsNaN: true}},
	{name: "comment among names", input: "p 1.5 -2\n# run 2\nq 3 4\n", want: plain + " rows p|q", note: "line 2 (\"# run 2\") as commented out"},
	{name: "first row commented out", input: "#7,8\n1.5,-2\n3,4\n", want: plain, note: "line 1"},
	{name: "many comments", input: strings.Repeat("# and so on\n", 500) + "# a b\n1.5 -2\n3 4\n", want: headed, note: "line 501"},
	{name: "marked header", input: "% a,b\n1.5,-2\n3,4\n", want: plain + " cols % a|b", note: "as the header"},
	{name: "marked header, title and units", input: "A title\n#a,b\nm,kg\n1.5,-2\n3,4\n", want: plain + " cols #a|b", note: "(2 in all)"},
	{name: "marked header of one column", input: "% a\n1\n", want: "1 cols % a", note: "as the header"},
	{name: "number of", input: "# of a,b\n1.5,-2\n3,4\n", want: plain + " cols # of a|b", note: "as the header"},
	{name: "number sign", input: "#,a,b\n1,1.5,-2\n2,3,4\n", want: headed + " rows 1|2", note: "--index no"},
	{name: "savetxt with commas", input: "# a,b\n1.5,-2\n3,4\n", want: headed, note: "without its mark"},
	{name: "mark kept", input: "# a,b\n1.5,-2\n3,4\n", want: plain + " cols # a|b", note: "header", o: Options{Header: Yes}},
	{name: "comment above a header", input: "# by me, today\na,b\n1.5,-2\n3,4\n", want: headed, note: "line 2 as the header"},
	{name: "yes and no", input: "t,a\nNo,1\nYES,2\nno,3\n", want: "0 1; 1 2; 0 3 cols t|a", note: "yes and no as 1 and 0"},
	{name: "yes and no alone", input: "yes\nno\n", want: "1; 0", note: "yes and no"},
	{name: "header No", input: "No\n5\n7\n", want: "5; 7 cols No", note: "header"},
	{name: "Norway", input: "NO,1\nSE,2\nDK,3\n", want: "1; 2; 3 rows NO|SE|DK", note: "--index no"},
	{name: "repeated names chosen", input: "p,1\np,2\n", want: "1; 2 rows p|p", o: Options{Index: Yes}},
	{name: "groups in full", input: "Details,Values\nyear,level\n1.5,-2\n3,4\n", want: plain + " cols year|level", note: "Details"},
	{name: "unknown units", input: "time,flow\nd,cfs\n1.5,-2\n3,4\n", want: plain + " cols time|flow", note: "d,cfs"},
	{name: "comment saved by a spreadsheet", input: "k,a,b\np,1.5,-2\nq,3,4\n# by me,,\n", want: labelled, note: "line 4"},
	{name: "comment with a number above a header", input: "# rows,2\nk,a\np,1\n", want: "1 cols a rows p", note: "line 2 as the header"},
	{name: "repeated dates", input: "1 Oct 2024,1\n1 Oct 2024,2\n", want: "1; 2 rows 1 Oct 2024|1 Oct 2024", note: "--index no"},
	{name: "name with a scale", input: "y (0.1 mm)\n1.5\n", want: "1.5 cols y (0.1 mm)", note: "header"},
	{name: "spaces in names", input: "Plot 1\t1.5\t-2\nPlot 2\t3\t4\n", want: plain + " rows Plot 1|Plot 2", note: "--index no"},
	{name: "tabs and spaces", input: "1\t2\t3\n4\t5 6\n7\t8\t9\n", want: "1 2 3; 4 5 6; 7 8 9"},
	{name: "names and decimal commas", input: "p 1,5 -2,0\nq 3,0 4,0\n", want: plain + " rows p|q", note: "--index no"},
	{name: "dashes for units", input: "a,b\n,-\n1.5,-2\n3,4\n", want: headed, note: "skipped line 2"},
	{name: "unit of one column", input: "y\nm/s2\n2\n", want: "2 cols y", note: "m/s2"},
	{name: "unit by length", input: "y\nfurlongs\n2\n", want: "2 cols furlongs", note: "skipped line 1", o: Options{ExpectedRows: 1}},
	{name: "dash by length", input: "y\n-\n2\n", want: "2 cols y", note: "skipped line 2", o: Options{ExpectedRows: 1}},
	{name: "title of one column", input: "My report\n\"\"\n2\n", want: "2 cols My report", note: "skipped line 2"},
	{name: "names with digits", input: "PM2.5\n1.5\n", want: "1.5 cols PM2.5", note: "header"},
	{name: "name with a number", input: "Sensor 1\n1.5\n", want: "1.5 cols Sensor 1", note: "header"},
	{name: "gaps", input: "\n1\n\n\n4\n5\n\n", want: "NaN; 1; NaN; NaN; 4; 5", o: gaps},
	{name: "gap below a header", input: "v\n\n1\n\"\"\n", want: "NaN; 1; NaN cols v", note: "header", o: gaps},
	{name: "no gap below a title", input: "My data\n\n1\n\n3\n", want: "1; NaN; 3 cols My data", note: "line 2, which is empty", o: gaps},
	{name: "no gap below a comment", input: "# by me\n\n1\n", want: "1", note: "line 2, which is empty", o: gaps},
	{name: "gaps in a wide table", input: "1.5,2\n,\n3,4\n", want: "1.5 2; NaN NaN; 3 4", o: gaps},
	{name: "double spacing", input: "1\r\r\n2\r\r\n4\r\r\n", want: "1; 2; 4", note: "2 empty in all", o: gaps},
	{name: "last gap by length", input: "1\n\n3\n\n\n", want: "1; NaN; 3; NaN", o: Options{MissingAsNaN: true, ExpectedRows: 4}},
	{name: "no gap by length", input: "1\n\n3\n", want: "1; 3", note: "line 2", o: Options{MissingAsNaN: true, ExpectedRows: 2}},
	{name: "id column with points", input: "id,a\n1.0,5\n2.0,7\n", want: "5; 7 cols a rows 1.0|2.0", note: "--index no"},
	{name: "header true", input: "true\n1.5\n2\n", want: "1.5; 2 cols true", note: "header"},
	{name: "header No, true", input: "No,true\nyes,6\nno,14\n", want: "1 6; 0 14 cols No|true", note: "header"},
	{name: "title with a number", input: "Version 1.5\n\ny\n2.5\n", want: "2.5 cols y", note: "Version"},
	{name: "title with a cell of numbers", input: "Rows:,2\n1,2,3\n4,5,7\n", want: "1 2 3; 4 5 7", note: "skipped line 1"},
	{name: "to_string", input: "     0    1\n0  1.5 -2.0\n1  3.0  4.0\n", want: plain + " cols 0|1 rows 0|1", note: "--index no"},
	{name: "falling wavelengths", input: "y,410,400\n1,2,3\n4,5,6\n", want: "1 2 3; 4 5 6 cols y|410|400", note: "header"},
	{name: "header chosen, but needed", input: "1\n2\n", want: "1; 2", o: Options{Header: Yes, ExpectedRows: 2}},
	{name: "no gap among names", input: "p,1\n,\nq,2\n", want: "1; 2 rows p|q", note: "line 2, which is empty", o: gaps},
	{name: "no gap without the shape", input: "1.5,-2\n\n3,4\n", want: plain, note: "line 2, which is empty", o: gaps},
	{name: "text beside decimal commas", input: "p 1\telm\t7,87\np 2\toak\t3,5\n", want: "NaN 7.87; NaN 3.5 rows p 1|p 2", note: "--index no", o: Options{Ignore: []string{"1"}}},
	{name: "totals skipped", input: sums + "Summe,36,7.5\n", want: "11 1; 12 2.5; 13 4 cols a|b rows p|q|r", note: "line 5", o: Options{Totals: SkipTotals}},
	{name: "totals kept", input: sums + "s,36,7.5\n", want: "11 1; 12 2.5; 13 4; 36 7.5 cols a|b rows p|q|r|s", note: "header", o: Options{Totals: KeepTotals}},
	{name: "totals of a bare matrix", input: "11\n12\n13\n36\n", want: "11; 12; 13; 36", note: "adds up the other rows"},
	{name: "a sum by chance", input: "y\n1\n2\n3\n6\n", want: "1; 2; 3; 6 cols y", note: "header"},
	{name: "one column of many", input: "a,kind,b\n1,oak,NA\n2,elm,3\n", want: "1 NaN NaN; 2 NaN 3 cols a|kind|b", note: "header", o: Options{Column: "a"}},
}

func TestRead(t *testing.T) {
	for _, c := range readable {
		t.Run(c.name, func(t *testing.T) {
			a, notes, err := read(c.input, c.o)
			if err != nil {
				t.Fatal(err)
			}
			if got := show(a); got != c.want {
				t.Errorf("read %q, want %q", got, c.want)
			}
			if !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("notes %q, want %q", notes, c.note)
			}
		})
	}
}

var faulty = []struct {
	input, want string
	o           Options
}{
	{input: "1,2,3\n4,,6\n", want: "line 2, column 2: the cell is empty"},
	{input: ",2,3\n4,5,6\n", want: "line 1, column 1: the cell is empty"},
	{input: "1,2,\n4,5,6\n", want: "line 1, column 3: the cell is empty"},
	{input: "a,b,c\n1,2,\n4,5,\n", want: `line 2, column 3 ("c"): the cell is empty`},
	{input: "1\t\t3\n4\t\t6\n", want: "line 1, column 2: the cell is empty"},
	{input: "1\n\"\"\n3\n", want: "line 2, column 1: the cell is empty"},
	{input: "a,b\r\n1,2\r\n3,NA\r\n", want: `line 3, column 2 ("b"): "NA" is a missing value`},
	{input: "NA\n1\n", want: "line 1, column 1"},
	{input: "nan,2\n3,4\n", want: "line 1, column 1"},
	{input: "1,2\n#N/A,4\n", want: "line 2, column 1"},
	{input: "1\n#DIV/0!\n", want: "line 2, column 1"},
	{input: "1\n#Z\xc4HLER!\n", want: `line 2, column 1: "#ZÄHLER!" is a missing value`},
	{input: "1,x,3\n4,5,6\n", want: `line 1, column 2: "x" is not a number; if this is the header`},
	{input: "l,2,3\n4,5,6\n", want: "line 1, column 1"},
	{input: "a,b\n1,x\n4,5\n6,7\n", want: "line 2, column 2"},
	{input: "a,b\nx,1\n4,5\n6,7\n", want: "line 2, column 1"},
	{input: "a\nx1\n4\n", want: "line 2, column 1"},
	{input: "a,b\nx,NA\n4,5\n6,7\n", want: "line 2, column 1"},
	{input: "y\nabout -1.5\n4\n", want: "line 2, column 1"},
	{input: "y\n\"\"\n4\n", want: "line 2, column 1"},
	{input: "Report\n\"\"\n4\n", want: "--skip 2"},
	{input: "A =\n\n   1.0e+03 *\n\n  1.2  3.4\n", want: "line 3 is from MATLAB's display"},
	{input: " Columns 1 through 2\n\n 1 2\n\n Columns 3 through 4\n\n 3 4\n", want: "MATLAB's display"},
	{input: "[1] 1.5 2.5\n[3] 3.5 4.5\n", want: "R's display"},
	{input: "[[1, 2], [3, 4]]", want: "numpy.savetxt"},
	{input: "[-1.5  2.\n  3.   4. ]", want: "numpy.savetxt"},
	{input: " (1.0e+00+2.0e+00j)  (1.0e+00-2.0e+00j)\n", want: "complex"},
	{input: "a,b\n1,NA\n2,3x\n4,5\n", want: `line 3, column 2 ("b")`, o: Options{Gappy: []string{"b"}}},
	{input: "a,b\n1,NA\n,3\n", want: `line 3, column 1 ("a")`, o: Options{Gappy: []string{"b"}}},
	{input: "1.5x\n2\n", want: "line 1, column 1"},
	{input: "1,2\nx,4\n", want: "--index yes"},
	{input: "5%,1\n6%,2\n", want: `"5%" is not a number`},
	{input: "(1.5)\n2\n", want: `"(1.5)" is not a number`},
	{input: "1\n1e999\n", want: "line 2"},
	{input: "1\n0x10\n", want: "line 2"},
	{input: "1\n1_0\n", want: "line 2"},
	{input: " (1.0e+00+2.0e+00j)\n", want: "complex"},
	{input: "a,kind\n1,oak\n2,elm\n", want: `line 2, column 2 ("kind")`},
	{input: "a,kind\n1,oak\n2,elm\n", want: `line 2, column 2 ("kind")`, o: Options{Column: "kind"}},
	{input: "a,kind,b\n1,oak,NA\n2,elm,3\n", want: `line 2, column 3 ("b")`, o: Options{Ignore: []string{"kind"}}},
	{input: "p,1\nq,2\n", want: "line 1, column 1", o: Options{Index: No}},
	{input: "a,b\n1,2\n", want: "line 1, column 1", o: Options{Header: No}},
	{input: "1,2,3\n4,5\n", want: "line 2 has 2 columns, but line 1 has 3"},
	{input: "1,2\n3,4,5\n6,7,8\n", want: "line 2 has 3 columns, but line 1 has 2"},
	{input: "p,1\nq,4,5\nr,7,8\n", want: "line 2 has 3 columns"},
	{input: "a,b,c\n1,2\n", want: "line 2 has 2 columns"},
	{input: "1,5\n3\n", want: "--decimal comma"},
	{input: "1,2\n3,4\nSource: me\n", want: "line 3"},
	{input: "1,234\t5\n", want: "say which with --decimal"},
	{input: "1,234;5.678\n", want: "say which with --decimal"},
	{input: "1.5;2,5\n", want: `"2,5" is not a number with the decimal mark "."`},
	{input: "p,1\nq,2\nTotal,3\n", want: "line 3 (\"Total\") holds the totals"},
	{input: sums + "合計,36,7.5\n", want: `line 5 ("合計") holds the totals`},
	{input: "k,a\nall,7.5\np,1\nq,2.5\nr,4\n", want: `line 2 ("all") holds the totals`},
	{input: "id,a\n1,1\n2,2.5\n3,4\nSomme,7.5\n", want: `line 5 ("Somme") holds the totals`},
	{input: "a,b,c\n1.1,2.2,3.3\n4.4,5.5,6.6\n7.7,8.8,9.9\n13.3,16.4,19.9\n", want: "line 5 holds the totals"},
	{input: "sex,a\nf,1\nm,2\nf,3\n", want: `line 2, column 1 ("sex"): "f" is not a number; code a column of text`},
	{input: "a\n1\nno\n2\n", want: `line 3, column 1 ("a"): "no" is not a number`},
	{input: "about 1.110\n0.787\n", want: `line 1, column 1: "about 1.110" is not a number`},
	{input: "about 1.5 2\n3 4\n5 6\n", want: "line 1"},
	{input: "1.1 mm\n0.7\n", want: "line 1, column 1"},
	{input: "l.110\n0.787\n", want: "line 1, column 1"},
	{input: "about 1\n0\n1\n", want: "line 1, column 1"},
	{input: "ca. 1,5\n0,75\n2,05\n", want: "line 1"},
	{input: "p,about 1.5\nq,2.5\n", want: "line 1, column 2"},
	{input: "k,a\np,about 1.5\nq,2.5\n", want: "line 2, column 2"},
	{input: "k,a\np,\nq,2.5\n", want: "line 2, column 2"},
	{input: "k,a,b\np,,\nq,2.5,1\n", want: "line 2, column 2"},
	{input: "1\n" + strings.Repeat("7", 1<<20) + "\n2\n", want: "1.05 MB, too much for a number"},
	{input: strings.Repeat("1,", 1<<16) + "1\n", want: "--max-memory", o: Options{Limits: array.Limits{MaxMemory: 1 << 20}}},
	{input: "1\n" + strings.Repeat("\n", 1<<20), want: "--max-memory", o: Options{Limits: array.Limits{MaxMemory: 1 << 20}}},
	{input: "k,a\n#0,no\n#1,1.5\n#2,2.5\n", want: "line 2, column 2"},
	{input: "-\n\"\"\n", want: "line 1, column 1"},
	{input: "1", want: "--totals", o: Options{Totals: "drop"}},
	{input: "! 0", want: "no numbers", o: Options{Delimiter: " "}},
	{input: "a,b\n", want: "no rows of numbers"},
	{input: "# nothing\n\n", want: "no numbers"},
	{input: "1,2\n\"3,4\n", want: "line 2 opens a quotation mark"},
	{input: "1,2\n\x00\x01", want: "binary"},
	{input: "1\n2\n3\n", want: "--max-dimension", o: Options{Limits: array.Limits{MaxDimension: 2}}},
	{input: "1\n2\n3\n", want: "--max-memory", o: Options{Limits: array.Limits{MaxMemory: 16}}},
	{input: "1", want: "--delimiter", o: Options{Delimiter: "."}},
	{input: "1", want: "--decimal", o: Options{Decimal: ";"}},
	{input: "1", want: "--encoding", o: Options{Encoding: "klingon"}},
	{input: "1", want: "--header", o: Options{Header: "maybe"}},
}

func TestFaults(t *testing.T) {
	for _, c := range faulty {
		if a, _, err := read(c.input, c.o); err == nil {
			t.Errorf("%.99q read as %.99s, want an error with %q", c.input, show(a), c.want)
		} else if !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.99q: error %q, want %q", c.input, err, c.want)
		}
	}
}

func randomMatrix(rng *rand.Rand, rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() * math.Pow(10, 3*rng.NormFloat64()) }, m)
	return m
}

func spell(m *mat.Dense, format byte, precision int, delimiter, mark, end string) string {
	var s strings.Builder
	rows, cols := m.Dims()
	for i := range rows {
		cells := make([]string, cols)
		for j := range cells {
			cells[j] = strings.Replace(strconv.FormatFloat(m.At(i, j), format, precision, 64), ".", mark, 1)
		}
		s.WriteString(strings.Join(cells, delimiter) + end)
	}
	return s.String()
}

// The larger shapes cross the sample, the line buffer and its refills.
func TestEveryDialectReadsBackExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][2]int{{1, 1}, {1, 7}, {9, 1}, {3, 2}, {2500, 3}, {2, 4000}} {
		for _, dialect := range [][2]string{{",", "."}, {";", "."}, {";", ","}, {"\t", ","}, {"  ", "."}, {" ", ","}} {
			m := randomMatrix(rng, shape[0], shape[1])
			input := spell(m, "efg"[rng.IntN(3)], -1, dialect[0], dialect[1], []string{"\n", "\r\n", "\r"}[rng.IntN(3)])
			o := Options{}
			if shape[1] == 1 { // Only the user knows that this is one column.
				o.Decimal = dialect[1]
			}
			if a, notes, err := read(input, o); err != nil || !mat.Equal(a.Matrix, m) || notes != "" {
				t.Errorf("%v, %q: read back differently; notes %q, error %v", shape, dialect, notes, err)
			}
		}
	}
}

func TestNamesStayTextAndReadBack(t *testing.T) {
	v := array.Variable{
		Value:    mat.NewDense(3, 2, []float64{1, math.Inf(1), -3, 0.1, 5, 6}),
		RowNames: []string{"=1+1", "#2", "7"}, ColNames: []string{"@a", `b,"c"`},
	}
	var out bytes.Buffer
	if err := Write(&out, v); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(out.String(), "'=1+1") || !strings.Contains(out.String(), "'@a") {
		t.Errorf("a name could run as a formula:\n%s", &out)
	}
	a, _, err := read(out.String(), Options{})
	if want := `1 +Inf; -3 0.1; 5 6 cols @a|b,"c" rows =1+1|#2|7`; err != nil || show(a) != want {
		t.Errorf("read back %v, %v; want %s", a, err, want)
	}
}

func TestTextCell(t *testing.T) {
	for _, formula := range []string{"=A1", "+1", "-x", "@SUM(1)", " =A1", "\t1", "\u200b=A1", "＝A1"} {
		if got := TextCell(formula); got != "'"+formula {
			t.Errorf("TextCell(%q) = %q", formula, got)
		}
	}
	for _, name := range []string{"", "a=b", "größe"} {
		if got := TextCell(name); got != name {
			t.Errorf("TextCell(%q) = %q", name, got)
		}
	}
}

func TestPlainRowsAllocateNothing(t *testing.T) {
	allocations := func(rows int) float64 {
		input := strings.Repeat("1.25,-3.000000000000000444e-01,7,1e-40\n", rows)
		return testing.AllocsPerRun(1, func() { _, _, _ = read(input, Options{}) })
	}
	if few, many := allocations(1000), allocations(20000); many > few+1000 {
		t.Errorf("%v allocations for 1000 rows and %v for 20000", few, many)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range readable {
		f.Add(c.input, uint8(0))
	}
	for k, c := range faulty {
		f.Add(c.input[:min(len(c.input), 1<<12)], uint8(k))
	}
	f.Fuzz(func(t *testing.T, input string, flags uint8) {
		choices := []Choice{Auto, Yes, No}
		a, _, err := read(input, Options{
			Header: choices[flags%3], Index: choices[flags/3%3], Decimal: []string{"", ".", ","}[flags/9%3],
			Factors: flags%2 == 0, Complex: flags%5 > 0,
			Delimiter: []string{"", ",", " "}[flags/27%3], MissingAsNaN: flags/81 == 1, Column: []string{"", "1"}[flags/162],
		})
		if err != nil {
			return
		}
		if a.Matrix == nil || a.RowNames != nil && len(a.RowNames) != a.Rows || a.ColNames != nil && len(a.ColNames) != a.Cols {
			t.Errorf("inconsistent array %+v", a)
		}
	})
}

// BenchmarkRead100MB reads what numpy.savetxt writes by default, and the
// shorter numbers of a spreadsheet.
func BenchmarkRead100MB(b *testing.B) {
	for name, precision := range map[string]int{"19digits": 18, "6digits": 5} {
		b.Run(name, func(b *testing.B) {
			block := spell(randomMatrix(rand.New(rand.NewPCG(1, 2)), 100, 500), 'e', precision, ",", ".", "\n")
			input := strings.Repeat(block, 100e6/len(block)+1)
			b.SetBytes(int64(len(input)))
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := read(input, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
