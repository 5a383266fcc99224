package cbf

import (
	"bytes"
	"compress/gzip"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// sample has every kind of cone, on variables and on constraints.
const sample = `# A sample.
VER
3

OBJSENSE
MAX

VAR
9 6
F 1
QR 3
L- 1
Q 2
L= 1
L+ 1

CON
9 6
Q 2
L+ 1
F 1
QR 3
L= 1
L- 1

OBJACOORD
2
0 1.5
4 -2

OBJBCOORD
10

ACOORD
8
0 0 1
1 8 2
2 0 -1
3 0 100
4 1 1
5 2 1
6 5 1
8 4 0.5

BCOORD
3
2 4
5 1
8 0.25
`

func parse(t *testing.T, text string) *Model {
	t.Helper()
	m, err := Read(strings.NewReader(text), "test.cbf", Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func equal(a, b *conic.Program) bool {
	return slices.Equal(a.C, b.C) && slices.Equal(a.B, b.B) && slices.Equal(entries(a), entries(b)) &&
		a.Cones.Zero == b.Cones.Zero && a.Cones.Nonnegative == b.Cones.Nonnegative && slices.Equal(a.Cones.SecondOrder, b.Cones.SecondOrder)
}

func entries(p *conic.Program) (all []sparse.Entry) {
	p.Matrix().DoNonZero(func(i, j int, v float64) { all = append(all, sparse.Entry{Row: i, Col: j, Value: v}) })
	return all
}

func compress(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

// The program must allow exactly the points that the file's own words allow.
func TestSameFeasibleSet(t *testing.T) {
	m := parse(t, sample)
	inRotated := func(p, q, u float64) bool { return p >= 0 && q >= 0 && 2*p*q >= u*u }
	inFile := func(x []float64) bool {
		return inRotated(x[1], x[2], x[3]) && x[4] <= 0 && x[5] >= math.Abs(x[6]) && x[7] == 0 && x[8] >= 0 &&
			x[0] >= math.Abs(2*x[8]) && 4-x[0] >= 0 && inRotated(x[1], x[2]+1, x[5]) && 0.5*x[4]+0.25 <= 0
	}
	inside := []float64{3, 1, 2, 1, -1, 1, 0.5, 0, 1}
	for j := range inside {
		for step := -4.0; step <= 4; step += 0.125 {
			x := slices.Clone(inside)
			x[j] += step
			measured := conic.Check(m.Program, &conic.Solution{X: x, Z: make([]float64, len(m.Program.B))})
			if feasible := measured.Primal < 1e-14; feasible != inFile(x) {
				t.Errorf("the program finds %v feasible: %v", x, feasible)
			}
			if want := 1.5*x[0] - 2*x[4]; m.Objective(x) != want+10 || measured.Objective != -want {
				t.Errorf("at %v the file's objective is %v and the program's %v", x, m.Objective(x), measured.Objective)
			}
		}
	}
	if !inFile(inside) || !math.IsNaN(m.Objective(nil)) || !slices.Equal(m.Variables(inside), inside) {
		t.Error("the centre is infeasible, no point has an objective, or the variables moved")
	}
}

func TestSpellings(t *testing.T) {
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, bom).NewEncoder().String(sample)
		return text
	}
	want := parse(t, sample)
	for name, text := range map[string]string{
		"gzip":              compress(sample),
		"BOM":               "\ufeff" + sample,
		"CRLF":              strings.ReplaceAll(sample, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(sample, "\n", "\r"),
		"tabs":              strings.ReplaceAll(sample, " ", "\t "),
		"comments":          strings.ReplaceAll(sample, "\n", " # caf\xe9\n  "),
		"no last line feed": strings.TrimSpace(sample),
		"UTF-16LE":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          utf16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE":     utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"bare UTF-16BE":     utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"a sequence":        sample + "CHANGE\nOBJACOORD\n1\n0 7\nINT\n1\n0\n",
		"a long preface":    strings.Repeat("# A comment.\n", 6000) + sample,
		"no integers":       sample + "INT\n0\n",
	} {
		if got := parse(t, text); !equal(got.Program, want.Program) || got.Offset != want.Offset {
			t.Errorf("%s: the model differs", name)
		}
	}
}

var faults = []struct{ old, new, message string }{
	{sample, "", "the file is empty"},
	{sample, "x,y\n1,2\n", "line 1: a CBF file begins with VER"},
	{sample, compress(sample)[:60], "decompressing: unexpected EOF"},
	{sample, "VER\n1\nOBJSENSE\nMIN\n", "VAR section is missing"},
	{"OBJSENSE\nMAX", "", "OBJSENSE section is missing"},
	{"VER\n3", "VER\n9", "line 3: version 9 is not supported"},
	{"MAX", "BEST", "line 6: expected MIN or MAX"},
	{"VAR\n9", "VAR\n8", "line 15: the cones cover more than the 8 variables"},
	{"VAR\n9", "VAR\n10", "cover 9 of the 10 variables"},
	{"VAR\n9", "VAR\n-9", `line 9: "-9" is not a count`},
	{"VAR\n9", "VAR\n9000000", "line 9: 9000000 variables are announced"},
	{"VAR\n9", "VAR\n9000000000000", "over the size limit"},
	{"CON\n9 6", "CON\n9 6000", "line 18: 6000 entries are announced"},
	{"ACOORD\n8", "ACOORD\n8000000000000", "line 35: 8000000000000 entries are announced"},
	{"ACOORD\n8", "ACOORD\n7", "line 43: expected a keyword"},
	{"ACOORD\n8", "ACOORD\n9", "line 45: expected a constraint, a variable and their coefficient"},
	{"8 0.25\n", "# cut short\n", "the file ends where"},
	{"6 5 1", "6 9 1", "line 42: there is no variable 9"},
	{"6 5 1", "9 5 1", "line 42: there is no constraint 9"},
	{"6 5 1", "0 0 1", "line 42: the coefficient of variable 0 in constraint 0 is given twice"},
	{"4 -2", "0 -2", "line 29: variable 0 is given twice"},
	{"1.5", "1,5", `line 28: "1,5" is not a finite number`},
	{"1.5", "nan", "line 28"},
	{"1.5", "1e999", "line 28"},
	{"F 1\nQR 3", "F 3\nQR 1", "line 11: a cone QR cannot have size 1"},
	{"QR 3", "X 3", `line 11: unknown cone "X"`},
	{"QR 3", "EXP* 3", "line 11: exponential cones (EXP*) are not supported"},
	{"QR 3", "@0:POW 3", "line 11: power cones (@0:POW) are not supported"},
	{"OBJBCOORD", "INT", "line 31: integer variables (INT) are not supported"},
	{"OBJBCOORD", "PSDCON", "semidefinite constraints (PSDCON)"},
	{"OBJBCOORD", "VER", "line 31: a second VER section"},
	{"OBJBCOORD", "BOUNDS", `unknown keyword "BOUNDS"`},
}

func TestFaults(t *testing.T) {
	for _, f := range faults {
		_, err := Read(strings.NewReader(strings.Replace(sample, f.old, f.new, 1)), "test.cbf", Limits{})
		if err == nil || !strings.HasPrefix(err.Error(), "test.cbf: ") || !strings.Contains(err.Error(), f.message) {
			t.Errorf("with %.40q the error is %v, want %q", f.new, err, f.message)
		}
	}
}

func TestSizeLimit(t *testing.T) {
	long, path := sample+strings.Repeat("\n", 5000), filepath.Join(t.TempDir(), "long.cbf")
	for _, content := range []string{long, compress(long)} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadFile(path, Limits{Text: int64(len(long))}); err != nil {
			t.Errorf("at the limit: %v", err)
		}
		if _, err := ReadFile(path, Limits{Text: int64(len(long) - 1)}); !errors.Is(err, ErrTooLarge) {
			t.Errorf("past the limit: %v", err)
		}
	}
}

func TestMemoryLimit(t *testing.T) {
	padding := strings.Repeat("\n", 100_000)
	for text, want := range map[string]string{
		compress(sample + strings.Repeat(padding, 3)):      "its text is over 200 kB",
		"VER\n1\nVAR\n9000 1\nF 9000\n":                    "line 4: with 9000 variables the program needs",
		"VER\n1\nCON\n9000 1\nF 9000\n":                    "line 4: with 9000 constraints",
		"VER\n1\nVAR\n1 1\nF 1\nACOORD\n15000\n" + padding: "line 7: with 15000 coefficients",
	} {
		if _, err := Read(strings.NewReader(text), "test.cbf", Limits{Memory: 1e6}); !errors.Is(err, ErrMemory) || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestWhatIsNotCBFIsNotReadToItsEnd(t *testing.T) {
	for _, filler := range []string{"\x00", "x", "1,2\n"} {
		r := strings.NewReader(strings.Repeat(filler, 1<<20))
		if _, err := Read(r, "test.cbf", Limits{}); err == nil || !strings.Contains(err.Error(), "begins with VER") || r.Len() == 0 {
			t.Errorf("%q: the error is %v, with %d bytes left", filler, err, r.Len())
		}
	}
}

func TestPublicFilesRefused(t *testing.T) {
	for file, reason := range map[string]string{
		"demb781.cbf.gz": "exponential", "example1.cbf": "semidefinite", "example3.cbf": "semidefinite",
		"example_D.cbf": "power", "soc_optimal.cbf": "integer", "sssd-strong-15-4.cbf": "integer",
	} {
		_, err := ReadFile(testkit.SharedData(t, "conic", "unsupported", file), Limits{})
		if !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: the error is %v, want %q", file, err, reason)
		}
	}
}

func roundTrip(t *testing.T, p *conic.Program) {
	t.Helper()
	var text strings.Builder
	if err := Write(&text, p); err != nil {
		t.Fatal(err)
	}
	if m := parse(t, text.String()); !equal(m.Program, p) || m.Maximize || m.Offset != 0 {
		t.Fatalf("the program changed on its way through\n%s", &text)
	}
}

func TestWrite(t *testing.T) {
	a, err := sparse.New(5, 3, []sparse.Entry{{Row: 4, Col: 0, Value: math.Pi}, {Row: 2, Col: 1}, {Row: 0, Col: 0, Value: 5e-324}})
	if err != nil {
		t.Fatal(err)
	}
	p := &conic.Program{
		C: []float64{0, 1.0 / 3, -1e300}, B: []float64{0.1, 0, 2, 3, 1e21}, Sparse: a,
		Cones: conic.Cones{Zero: 1, Nonnegative: 1, SecondOrder: []int{1, 2}},
		Dense: &conic.Block{Rows: conic.Span{Len: 2}, Cols: conic.Span{Start: 1, Len: 2}, Data: []float64{1, 2, 0, 4}, RowMajor: true},
	}
	roundTrip(t, p)
	roundTrip(t, &conic.Program{Sparse: &sparse.Matrix{ColPtr: []int{0}}})
	if err := Write(&bytes.Buffer{}, &conic.Program{}); !errors.Is(err, conic.ErrInvalid) {
		t.Errorf("an invalid program gave %v", err)
	}
}

// Whatever is read is a valid program, which survives writing and is not proved both ways.
func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add(compress(sample))
	for _, fault := range faults {
		f.Add(strings.Replace(sample, fault.old, fault.new, 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := Read(strings.NewReader(text), "fuzz", Limits{Text: 1 << 16}); err == nil {
			roundTrip(t, m.Program)
			x, z := slices.Repeat([]float64{1}, len(m.Program.C)), slices.Repeat([]float64{1}, len(m.Program.B))
			if m.Certificate(t.Context(), z) != nil && m.Point(t.Context(), x) != nil {
				t.Error("the program is both infeasible and feasible")
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	path := testkit.SharedData(b, "conic", "nb_L2_bessel.cbf.gz")
	b.ReportAllocs()
	for b.Loop() {
		if _, err := ReadFile(path, Limits{}); err != nil {
			b.Fatal(err)
		}
	}
}
