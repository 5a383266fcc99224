package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestFactors(t *testing.T) {
	many := "y,who\n"
	for i := range 2 * maxLevels {
		many += fmt.Sprintf("1.5,p%d\n", i)
	}
	for _, c := range []struct {
		name, input, want string // want starts with ! for an error
		o                 Options
	}{
		{name: "sorted levels", input: "y,t\n1,oak\n2,Elm\n3,ash\n4,oak\n", want: "1 2; 2 1; 3 0; 4 2 cols y|t map[1:[ash Elm oak]]"},
		{name: "spaces and quotes", input: "y,s\n1, Male\n2,Female\n3,\"Male \"\n", want: "1 1; 2 0; 3 1 cols y|s map[1:[Female Male]]"},
		{name: "first column", input: "s,y\nf,1\nm,2\nf,3\n", want: "0 1; 1 2; 0 3 cols s|y map[0:[f m]]"},
		{name: "after names", input: "k,s,y\np,f,1\nq,m,2\nr,f,3\n", want: "0 1; 1 2; 0 3 cols s|y rows p|q|r map[0:[f m]]"},
		{name: "no header", input: "1,f\n2.5,m\n3,f\n", want: "1 0; 2.5 1; 3 0 map[1:[f m]]"},
		{name: "one level", input: "y,s\n1,f\n2,f\n", want: "1 0; 2 0 cols y|s map[1:[f]]"},
		{name: "yes and no stay numbers", input: "y,s\n1,Yes\n2,no\n3,-\n", want: "1 1; 2 0; 3 NaN cols y|s map[]", o: gaps},
		{name: "yes, no and more", input: "y,s\n1,Yes\n2,No\n3,No line\n4,No\n", want: "1 2; 2 0; 3 1; 4 0 cols y|s map[1:[No No line Yes]]"},
		{name: "None and signs", input: "y,s,t\n1,None,+\n2,Brick,-\n3,Brick,-\n", want: "1 1 0; 2 0 1; 3 0 1 cols y|s|t map[1:[Brick None] 2:[+ -]]"},
		{name: "bands", input: "y,s\n1,<18\n2,18-65\n3,18-65\n", want: "1 1; 2 0; 3 0 cols y|s map[1:[18-65 <18]]"},
		{name: "gaps", input: "y,s\n1,NA\n2,f\n3,\n4,f\n", want: "1 NaN; 2 0; 3 NaN; 4 0 cols y|s map[1:[f]]", o: gaps},
		{name: "a gap ends the first row", input: "s,t,y\nf,u,\nm,u,2\nf,v,3\nf,v,4\n", want: "0 0 NaN; 1 0 2; 0 1 3; 0 1 4 cols s|t|y map[0:[f m] 1:[u v]]", o: gaps},
		{name: "more text than numbers", input: "s,t,u,y\nf,Type 1 a,p,1\nf,Type 2 a,p,2\nm,Type 1 a,q,3\n", want: "0 0 0 1; 0 1 0 2; 1 0 1 3 cols s|t|u|y map[0:[f m] 1:[Type 1 a Type 2 a] 2:[p q]]"},
		{name: "decimal commas", input: "s\ty\nf\t1,5\nm\t2,25\nf\t3\n", want: "0 1.5; 1 2.25; 0 3 cols s|y map[0:[f m]]"},
		{name: "totals", input: "a,s\n11.5,f\n12,m\n13,f\n36.5,\n", want: "11.5 0; 12 1; 13 0 cols a|s map[1:[f m]]", o: Options{Totals: SkipTotals}},
		{name: "accents", input: "y,s\n1,\u00e9\n2,e\u0301\n", want: "1 0; 2 0 cols y|s map[1:[é]]"},
		{name: "text alone", input: "My data\n,g1,g2\np,AA,AB\nq,AB,AB\nr,AA,BB\n", want: "0 0; 1 0; 0 1 cols g1|g2 rows p|q|r map[0:[AA AB] 1:[AB BB]]"},
		{name: "text alone, no header", input: "AA;AB\nAB;AB\nAA;BB\n", want: "0 0; 1 0; 0 1 map[0:[AA AB] 1:[AB BB]]"},
		{name: "text alone, one column", input: "tree\noak\nno\noak\nelm\n", want: "2; 1; 2; 0 cols tree map[0:[elm no oak]]"},
		{name: "excluded", input: "y,who\n1,Ann\n2,Bob\n", want: "1 NaN; 2 NaN cols y|who map[]", o: Options{Ignore: []string{"who"}}},

		{name: "gap refused", input: "y,s\n1,f\n2,NA\n3,f\n", want: `!line 3, column 2 ("s"): "NA" is a missing value; fill it in or remove the row, or else`, o: Options{GapAdvice: ", or else"}},
		{name: "typo", input: "y,a\n1,5\n2,5\n3,5x\n4,5\n", want: `!line 4, column 2 ("a"): "5x" is not a number`},
		{name: "mostly censored", input: "y,a\n1,low\n2,low\n3,0.5\n4,low\n", want: `!line 2, column 2 ("a"): "low" is not a number, but "0.5" on line 4 is`},
		{name: "late number", input: "y,a\n" + strings.Repeat("1.5,low\n", 300) + "2,7\n", want: `!"7" on line 302 is`},
		{name: "percentages", input: "y,a\n1,5%\n2,5%\n3,6%\n", want: `!"5%" is not a number`},
		{name: "names", input: "y,who\n1,Ann\n2,Bob\n3,Cy\n", want: `!column 2 ("who") has 3 different texts in 3 rows`},
		{name: "names with repeats", input: "who,y\na,1\nb,1\nc,1\nd,1\ne,1\nf,1\na,1\nb,1\n", want: "!--index yes"},
		{name: "very many names", input: many, want: "!over 1000 different texts"},
		{name: "long text", input: "y,s\n1,f\n2,f\n3," + strings.Repeat("x", 2*maxLevelBytes), want: "!long text on line 4"},
		{name: "prose", input: "Dear Ann\nhow are you\nI am well\nBob\n", want: "!neither numbers nor a factor"},
		{name: "formula", input: "y,s\n1,f\n2,f\n3," + Uncomputed, want: "!no stored value"},
		{name: "picked alone", input: "y,s\n1,f\n2,f\n", want: `!"f" is not a number`, o: Options{Column: "s"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.o.Factors = true
			a, _, err := read(c.input, c.o)
			if want, isError := strings.CutPrefix(c.want, "!"); isError != (err != nil) || isError && !strings.Contains(err.Error(), want) {
				t.Fatalf("error %v, want %s", err, c.want)
			} else if !isError && fmt.Sprint(show(a), " ", a.Levels) != want {
				t.Errorf("read %s %v, want %s", show(a), a.Levels, want)
			}
		})
	}
}

func TestEveryCellOfAFactorKeepsItsLevel(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		delimiter := rapid.SampledFrom([]string{",", ";", "\t", ", "}).Draw(t, "delimiter")
		rows, isFactor := rapid.IntRange(8, 20).Draw(t, "rows"), rapid.SliceOfN(rapid.Bool(), 1, 4).Draw(t, "factors")
		level := rapid.SampledFrom([]string{"oak", "red elm", "Zone 2", "ÿew", "NA"})
		want, input := make([][]string, rows), "y"
		for j := range isFactor {
			input += delimiter + "var" + strconv.Itoa(j)
		}
		for i := range want {
			input += "\n" + strconv.Itoa(i%3+40) + ".5"
			for _, factor := range isFactor {
				cell := strconv.Itoa(rapid.IntRange(40, 60).Draw(t, "value"))
				if factor && i < 2 { // One level repeats, however many are gaps.
					cell = "oak"
				} else if factor {
					cell = level.Draw(t, "level")
				}
				want[i], input = append(want[i], cell), input+delimiter+cell
			}
		}
		a, _, err := read(input, Options{Factors: true, MissingAsNaN: true})
		if err != nil || a.Rows != rows {
			t.Fatalf("%v in\n%s", err, input)
		}
		for i, cells := range want {
			for j, cell := range cells {
				v := a.Matrix.At(i, j+1)
				got := fmt.Sprint(v)
				if math.IsNaN(v) {
					got = "NA"
				} else if levels := a.Levels[j+1]; levels != nil {
					got = levels[int(v)]
				}
				if got != cell {
					t.Fatalf("row %d, column %d is %q in\n%s", i+1, j+2, got, input)
				}
			}
		}
	})
}
