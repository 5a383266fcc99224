package files

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/matlab"
)

const coordinates = "%%MatrixMarket matrix coordinate real general\n"

// compressedMAT wraps the one variable of a MAT-file as version 7 does.
func compressedMAT(t testing.TB, file []byte) []byte {
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	_, err := z.Write(file[matlab.HeaderSize:])
	check(t, err)
	check(t, z.Close())
	tag := binary.LittleEndian.AppendUint32([]byte{15, 0, 0, 0}, uint32(packed.Len()))
	return slices.Concat(file[:matlab.HeaderSize], tag, packed.Bytes())
}

func version4(t testing.TB, rows, cols uint32) []byte {
	var out bytes.Buffer
	check(t, binary.Write(&out, binary.LittleEndian, []uint32{0, rows, cols, 0, 2}))
	out.WriteString("A\x00")
	check(t, array.WriteRows(&out, sampleDense.T()))
	return out.Bytes()
}

// samples returns the sample matrix in every format.
func samples(t testing.TB) map[string][]byte {
	a, s := Variable{Name: "A", Value: sampleDense}, Variable{Name: "A", Value: sampleSparse}
	return map[string][]byte{
		"a.csv": encoded(t, ".csv", a), "a.npy": encoded(t, ".npy", a), "a.npz": encoded(t, ".npz", a), "s.npz": encoded(t, ".npz", s),
		"a.mat": encoded(t, ".mat", a), "s.mat": encoded(t, ".mat", s), "4.mat": version4(t, 2, 4),
		"z.mat":  compressedMAT(t, encoded(t, ".mat", a)),
		"s.mtx":  []byte(coordinates + "2 4 4\n1 1 1\n2 2 3\n1 3 2\n2 4 100\n"),
		"a.mtx":  []byte("%%MatrixMarket matrix array real general\n2 4\n1\n0\n0\n3\n2\n0\n0\n100\n"),
		"a.xlsx": book(t, sheet{"A", "A1", [][]any{{1, 0, 2, 0}, {0, 3, 0, 100}}}),
	}
}

func TestContentsDecideTheFormat(t *testing.T) {
	for name, data := range samples(t) {
		expect(t, save(t, name, data), Options{}, sampleText)
		expect(t, save(t, name+".txt", data), Options{}, sampleText)
		expect(t, save(t, name+".gz", gzipped(t, data)), Options{}, sampleText)
		expect(t, "-", Options{Stdin: bytes.NewReader(data)}, sampleText)
	}
	long := strings.Repeat("1234.5\n", 100000) // several chunks
	expect(t, "-", Options{Stdin: strings.NewReader(long)}, strings.ReplaceAll(strings.TrimSpace(long), "\n", "; "))
}

func TestSpecs(t *testing.T) {
	table := save(t, "t.csv", "a,b:c,1,kind\n1,2,3,oak\n4,5,6,elm\n")
	problem := save(t, "p.npz", encoded(t, ".npz", Variable{Name: "A", Value: sampleDense}, Variable{Name: "y", Value: []float64{1, 2}}))
	cases := map[string]string{
		table + ":a": "1; 4", table + ":A": "1; 4", table + ":b:c": "2; 5", table + ":2": "2; 5", table + ":1": "3; 6",
		table + ":z": `!it has "a", "b:c"`, table + ":kind": "!line 2", table: "!line 2",
		problem + ":y": "1; 2", problem + ":A:4": "0; 100", problem + ":A:5": "!1 to 4", problem + ":b": `!it holds "A", "y"`,
		problem: "!name one", problem + "x:A": "!p.npzx: ", filepath.Dir(table): "!folder", "-": "!standard input",
		save(t, "empty.csv", ""): "!empty", save(t, "a.npy", "1,2\n"): "!wrong extension", save(t, "a.mtx", "1 1 1\n1 1 2\n"): "!banner",
		save(t, "ascii.mat", " 1.0e+00\n"): "1", save(t, "a.h5", "\x89HDF\r\n\x1a\n"): "!HDF5",
	}
	if runtime.GOOS != "windows" {
		colon := save(t, "12:30.csv", "1.5,2\n")
		cases[colon], cases[colon+":2"] = "1.5 2", "2"
	}
	for spec, want := range cases {
		expect(t, spec, Options{}, want)
	}
	if path, name := SplitSpec(`C:\data\p.mat:A`); path != `C:\data\p.mat` || name != "A" {
		t.Errorf("split into %q and %q", path, name)
	}
}

func TestStandardInputIsNoDrive(t *testing.T) {
	windows := func(path string) string { // as filepath.VolumeName is there
		if len(path) >= 2 && path[1] == ':' {
			return path[:2]
		}
		return ""
	}
	for spec, want := range map[string][2]string{
		"-:y": {"-", "y"}, "-:Y:7": {"-", "Y:7"}, "-:s.A": {"-", "s.A"}, "-": {"-", ""}, "C:y": {"C:y", ""}, `C:\p.mat:A`: {`C:\p.mat`, "A"},
	} {
		if path, name := splitSpec(spec, windows); [2]string{path, name} != want {
			t.Errorf("%s is split into %q and %q, want %q", spec, path, name, want)
		}
	}
}

func TestLongDoublesOfEachMachine(t *testing.T) {
	// Each is written with its most significant byte first, as padding and then the number for x87.
	file := func(values ...string) string {
		data := bytes.Replace(NPYHeader(len(values), 1, false, false), []byte("'<f8', "), []byte("'<f16',"), 1)
		for _, value := range values {
			raw, err := hex.DecodeString(value + strings.Repeat("0", 32-len(value)))
			check(t, err)
			slices.Reverse(raw)
			data = append(data, raw...)
		}
		return save(t, "long.npy", data)
	}
	const clean, dirty = "000000000000", "3ff012345678"
	for path, want := range map[string]string{
		file("3fff", "", "c0004"):                                "1; 0; -2.5",
		file("3ffb999999999999999999999999999a", "7fff", "3fff"): "0.1; +Inf; 1",
		file(clean+"3fff8", "00007fff1234", clean+"c000a"):       "1; 0; -2.5",
		file(slices.Repeat([]string{dirty + "4000c"}, 4)...):     "3; 3; 3; 3",
		file(dirty + "4000c"):                                    "!astype(float)",
		file("00000000000000003ff", "0000000000000000c004"):      "!astype(float)", // PowerPC's pairs of doubles
	} {
		expect(t, path, Options{}, want)
	}
	columns, err := OpenColumns(file("3fff", "c0004"), Options{})
	check(t, err)
	got := make([]float64, 2)
	if check(t, columns.Column(0, got)); !slices.Equal(got, []float64{1, -2.5}) {
		t.Errorf("the column is %v", got)
	}
}

func TestVectorsAndScalars(t *testing.T) {
	for input, want := range map[string][]float64{"1.5 2\n": {1.5, 2}, "1.5\n2\n": {1.5, 2}, "7": {7}, "1 2\n3 4\n": nil} {
		a, err := Read("-", Options{Stdin: strings.NewReader(input)})
		check(t, err)
		if v, err := a.Vector(); !slices.Equal(v, want) || (err == nil) != (want != nil) {
			t.Errorf("%q: vector %v, %v", input, v, err)
		}
		if s, err := a.Scalar(); (err == nil) != (len(want) == 1) || err == nil && s != want[0] {
			t.Errorf("%q: scalar %v, %v", input, s, err)
		}
	}
}

func TestLimits(t *testing.T) {
	all := samples(t)
	for name, data := range all {
		path := save(t, name, data)
		expect(t, path, Options{Limits: Limits{MaxFileSize: 10}}, "!--max-file-size")
		expect(t, "-", Options{Limits: Limits{MaxFileSize: 10}, Stdin: bytes.NewReader(data)}, "!--max-file-size")
		expect(t, path, Options{Limits: Limits{MaxDimension: 3}}, "!--max-dimension")
		expect(t, path, Options{Limits: Limits{MaxMemory: 63}}, "!--max-memory")
		expect(t, save(t, name, gzipped(t, data)), Options{Limits: Limits{MaxDecompressed: 10}}, "!--max-decompressed")
	}
	for _, name := range []string{"z.mat", "a.xlsx"} {
		expect(t, save(t, name, all[name]), Options{Limits: Limits{MaxDecompressed: 10}}, "!--max-decompressed")
	}
}

func TestFalseClaimsAreRefusedBeforeAllocating(t *testing.T) {
	const huge = 1 << 14 // squared, 2 GiB of doubles
	mat5 := samples(t)["a.mat"]
	binary.LittleEndian.PutUint64(mat5[matlab.HeaderSize+32:], huge<<32|huge)
	for _, data := range [][]byte{
		NPYHeader(huge, huge, false, false), NPYHeader(1<<62, 1<<62, true, false), version4(t, huge, huge), mat5, compressedMAT(t, mat5),
		[]byte(coordinates + "9 9 99999999\n"), []byte("%%MatrixMarket matrix array real general\n16384 16384\n"),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		expect(t, "-", Options{Stdin: bytes.NewReader(data)}, "!claims")
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 8<<20 {
			t.Errorf("%q: allocated %d bytes", data, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

func TestDamageIsNeverMisread(t *testing.T) {
	all := samples(t)
	all["a.gz"] = gzipped(t, all["a.csv"])
	misread := func(data []byte) bool {
		a, err := Read("-", Options{Stdin: bytes.NewReader(data)})
		return err == nil && show(a) != sampleText
	}
	for _, name := range []string{"a.npy", "a.npz", "s.npz", "a.mat", "s.mat", "4.mat", "z.mat", "a.gz"} {
		for n := len("MATLAB 5.0 MAT"); n < len(all[name]); n++ { // Any less is a line of text.
			if misread(all[name][:n]) {
				t.Errorf("%s is misread when cut to %d bytes", name, n)
			}
		}
	}
	for _, name := range []string{"a.npz", "z.mat", "a.gz"} { // These have checksums.
		for k := range all[name] {
			data := slices.Clone(all[name])
			if data[k] ^= 0x10; misread(data) {
				t.Errorf("%s is misread with byte %d changed", name, k)
			}
		}
	}
}

func TestMatrixMarketRules(t *testing.T) {
	symmetric := strings.Replace(coordinates, "general", "symmetric", 1)
	for input, want := range map[string]string{
		coordinates + "1 2 2\n1 2 1D0\n1 2 −3\n": "0 -2", "\uFEFF" + coordinates + "1 1 0\n": "0",
		coordinates + "2 2 2\n1 1 1\n": "!cut short", coordinates + "2 2 1\n1 1 1\n2 2 1\n": "!line 4: there are more",
		coordinates + "2 2 1\n0 1 1\n": "!count from 1", coordinates + "2 2 1\n1 1 1,5\n": `!line 3: "1,5"`,
		coordinates + "2 2 1\n1 1\n": "!expected 3", symmetric + "2 2 2\n1 2 1\n2 1 1\n": "!both", symmetric + "2 3 0\n": "!square",
	} {
		expect(t, "-", Options{Stdin: strings.NewReader(input)}, want)
	}
}

func TestColumnsFromManyGoroutines(t *testing.T) {
	const rows, cols = 7, 103
	want := mat.NewDense(rows, cols, nil)
	want.Apply(func(i, j int, _ float64) float64 { return float64(1000*i + j) }, want)
	fortran := bytes.NewBuffer(NPYHeader(rows, cols, true, false))
	check(t, array.WriteRows(fortran, want.T()))
	tight := Options{Limits: Limits{MaxMemory: 8 * rows * cols / 4}} // Only streaming fits.
	for path, o := range map[string]Options{
		save(t, "c.npy", encoded(t, ".npy", Variable{Value: want})): tight, save(t, "f.npy", fortran.Bytes()): tight,
		save(t, "a.mat", encoded(t, ".mat", Variable{Name: "Y", Value: want})): {},
	} {
		columns, err := OpenColumns(path, o)
		check(t, err)
		got := mat.NewDense(cols, rows, nil)
		var group errgroup.Group
		for _, j := range rand.New(rand.NewPCG(1, 1)).Perm(cols) {
			group.Go(func() error { return columns.Column(j, got.RawRowView(j)) })
		}
		check(t, group.Wait())
		if !mat.Equal(got.T(), want) || columns.Column(cols, make([]float64, rows)) == nil {
			t.Errorf("%s: wrong columns", path)
		}
		check(t, columns.Close())
	}
}

func TestCheckOutput(t *testing.T) {
	dir := t.TempDir()
	for name, want := range map[string]string{"x.xyz": ".csv, .npy", "absent/x.csv": "does not exist"} {
		if err := CheckOutput(filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", name, err, want)
		}
	}
	check(t, CheckOutput(filepath.Join(dir, "x.CSV")))
	if left, _ := filepath.Glob(filepath.Join(dir, "*")); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
