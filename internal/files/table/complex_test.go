package table

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestComplex(t *testing.T) {
	const both = "1 0; 3 -0.5 | 2 -1; 0 0.25"
	for _, c := range []struct {
		name, input, want string // want starts with ! for an error
		o                 Options
	}{
		{name: "MATLAB", input: "1+2i,0-1i\n3+0i,-0.5+0.25i\n", want: both},
		{name: "Python", input: "(1+2j),-1j\n3,(-0.5+0.25j)\n", want: both},
		{name: "savetxt", input: " (1.0e+00+2.0e+00j)  (0.0e+00-1.0e+00j)\n (3.0e+00+0.0e+00j)  (-5.0e-01+2.5e-01j)\n", want: both},
		{name: "two signs", input: "1+2j 0+-1j\n3+0j -.5+.25j\n", want: both},
		{name: "Julia", input: "1.0 + 2.0im\t0.0 - 1.0im\n3.0 + 0.0im\t-0.5 + 0.25im\n", want: both},
		{name: "spaces and commas", input: "1 + 2i, 0 - 1i\n3, -0.5 + 0.25i\n", want: both},
		{name: "spreadsheet", input: "1+2i;0-i\n3;−0,5+0,25i\n", want: both},
		{name: "one column with spaces", input: "1 - 2i\n3 - 4i\n", want: "1; 3 | -2; -4"},
		{name: "write.csv", input: "\"\",\"i\",\"j\"\n\"1\",1+2i,0-1i\n\"2\",3+0i,-0.5+0.25i\n", want: "1 0; 3 -0.5 cols i|j rows 1|2 | 2 -1; 0 0.25"},
		{name: "pandas", input: ",0\n0,(1+2j)\n1,3j\n", want: "1; 0 cols 0 rows 0|1 | 2; 3"},
		{name: "exponent", input: "1e+2i\n1e-2-1E+2j\n", want: "0; 0.01 | 100; -100"},
		{name: "late", input: "1\n2\n3i\n4\n", want: "1; 2; 0; 4 | 0; 0; 3; 0"},
		{name: "gaps", input: "1+2i\n\n(nan+0j)\nNaN+NaNi\n3i\n", want: "1; NaN; NaN; NaN; 0 | 2; 0; 0; 0; 3", o: gaps},
		{name: "totals", input: "a\n36.5+6i\n11.5+1i\n12+2i\n13+3i\n", want: "11.5; 12; 13 cols a | 1; 2; 3", o: Options{Totals: SkipTotals}},
		{name: "excluded", input: "a,z\n1,2i\n", want: "1 NaN cols a|z", o: Options{Ignore: []string{"z"}}},
		{name: "names of rows", input: "1h,5\n1i,6\n1k,7\n", want: "5; 6; 7 rows 1h|1i|1k"},

		{name: "display", input: "   1.0000 - 2.0000i   3.0000 - 4.0000i\n", want: "!part them with commas"},
		{name: "no unit", input: "1+2i\n1+2\n", want: `!line 2, column 1: "1+2" is not a number`},
		{name: "two units", input: "1+2i\n1i+2i\n", want: "!line 2"},
		{name: "memory", input: strings.Repeat("1i\n", 100), want: "!--max-memory", o: Options{Limits: array.Limits{MaxMemory: 1000}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.o.Complex = true
			a, notes, err := read(c.input, c.o)
			want, isError := strings.CutPrefix(c.want, "!")
			if isError != (err != nil) || isError && !strings.Contains(err.Error(), want) {
				t.Fatalf("error %v, want %s", err, c.want)
			} else if isError {
				return
			}
			got := show(a)
			if a.Imag != nil {
				got += " | " + show(&array.Array{Matrix: a.Imag, Rows: a.Rows})
			}
			if got != want || strings.Contains(notes, "as complex") != (a.Imag != nil) {
				t.Errorf("read %s with the notes %q, want %s", got, notes, want)
			}
		})
	}
}

func TestComplexNumbersReadBackExactly(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		rows, cols := rapid.IntRange(1, 3).Draw(t, "rows"), rapid.IntRange(1, 4).Draw(t, "cols")
		part := rapid.SliceOfN(rapid.Float64(), rows*cols, rows*cols)
		re, im := mat.NewDense(rows, cols, part.Draw(t, "re")), mat.NewDense(rows, cols, part.Draw(t, "im"))
		var written, printed bytes.Buffer
		if err := Write(&written, array.Variable{Value: re, Imag: im}); err != nil {
			t.Fatal(err)
		}
		for i := range rows {
			for j := range cols {
				fmt.Fprint(&printed, " ", complex(re.At(i, j), im.At(i, j)))
			}
			fmt.Fprintln(&printed)
		}
		for _, input := range []string{written.String(), printed.String()} {
			if a, _, err := read(input, Options{Complex: true}); err != nil || !mat.Equal(a.Matrix, re) || !mat.Equal(a.Imag, im) {
				t.Fatalf("read back differently (%v):\n%s", err, input)
			}
		}
	})
}
