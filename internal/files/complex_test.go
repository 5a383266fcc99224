package files

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// The imaginary parts that testdata/complex_peer.py gives the sample.
var (
	imagDense  = mat.NewDense(2, 4, []float64{5, 0, 0, -7, 0, -1, 0, 0.5})
	imagSparse = &sparse.Matrix{Rows: 2, Cols: 4, ColPtr: []int{0, 1, 2, 2, 4}, RowIdx: []int{0, 1, 0, 1}, Values: []float64{5, -1, -7, 0.5}}
)

func TestReadsComplexFromNumPyAndSciPy(t *testing.T) {
	dir := t.TempDir()
	testkit.RunPython(t, dir, "testdata/complex_peer.py", "write")
	written, err := os.ReadDir(dir)
	if err != nil || len(written) < 30 {
		t.Fatalf("%d files, %v", len(written), err)
	}
	for _, file := range written {
		path := filepath.Join(dir, file.Name())
		group, _, _ := strings.Cut(file.Name(), "_")
		a, err := Read(path, Options{Complex: true})
		check(t, err)
		want := map[string]string{
			"z":              sampleText + " | 5 0 0 -7; 0 -1 0 0.5",
			"hermitian":      "1 2 0; 2 6 5; 0 5 0 | 0 -3 -4; 3 0 0; 4 0 0",
			"symmetric":      "1 2 0; 2 6 5; 0 5 0 | 0 3 4; 3 0 0; 4 0 0",
			"skew-symmetric": "0 -2 0; 2 0 -5; 0 5 0 | 0 -3 -4; 3 0 0; 4 0 0",
		}[group]
		if got := strings.ReplaceAll(show(a), "-0", "0"); got != want {
			t.Errorf("%s: read %q, want %q", file.Name(), got, want)
		}
		if _, isSparse := a.Imag.(*sparse.Matrix); isSparse != strings.Contains(file.Name(), "sparse") {
			t.Errorf("%s: the imaginary part is a %T", file.Name(), a.Imag)
		}
		expect(t, path, Options{}, "!complex numbers")
		expect(t, path, Options{Complex: true, Limits: Limits{MaxMemory: 127}}, "!--max-memory") // One part would fit.
		if _, err := OpenColumns(path, Options{}); err == nil {
			t.Errorf("%s: its columns open as real", file.Name())
		}
	}
	expect(t, filepath.Join(dir, "z_dense5.mat:Z:2"), Options{Complex: true}, "0; 3 | 0; -1")
}

func TestNumPyAndSciPyReadComplex(t *testing.T) {
	dir := t.TempDir()
	z, s := Variable{Name: "Z", Value: sampleDense, Imag: imagDense}, Variable{Name: "S", Value: sampleSparse, Imag: imagSparse}
	x := Vector("x", sampleDense.RawRowView(0), imagDense.RawRowView(0))
	all := []Variable{z, s, x, {Name: "c", Value: 2.0, Imag: -3.0}}
	for name, variables := range map[string][]Variable{"Z.npy": all, "x.npy": {x}, "S.npz": {s}, "all.npz": all, "all.mat": all} {
		check(t, Write(filepath.Join(dir, name), variables...))
	}
	testkit.RunPython(t, dir, "testdata/complex_peer.py", "check")
	for _, name := range []string{"bad.npy", "bad.mat"} {
		if Write(filepath.Join(dir, name), Vector("x", []float64{1, 2}, []float64{1})) == nil {
			t.Errorf("%s: parts of different lengths were written", name)
		}
	}
}

func TestOtherProjectsComplexFiles(t *testing.T) {
	const random = "0 6 0; 8 0 1; 0 0 9"
	o := Options{Complex: true}
	for spec, want := range map[string]string{
		"mat/matjl_v6_sparse.mat:sparse_complex": random + " | " + random, "mat/matjl_v7_sparse.mat:sparse_complex": random + " | " + random,
		"mat/matjl_v7.3_sparse.mat:sparse_complex": random + " | " + random,
		"mat/testsparsecomplex_7.4_GLNX86.mat":     "1 2 3 4 5; 2 0 0 0 0; 3 0 0 0 0 | 1 0 0 0 0; 0 0 0 0 0; 0 0 0 0 0",
		"mtx/eye3_complex.mtx":                     diagonal(3, "1") + " | " + diagonal(3, "0"),
	} {
		expect(t, testkit.SharedData(t, "formats", spec), o, want)
	}
	for _, version := range []string{"4.2c_SOL2", "6.1_SOL2", "6.5.1_GLNX86", "7.4_GLNX86"} {
		a, err := Read(testkit.SharedData(t, "formats", "mat", "testcomplex_"+version+".mat"), o)
		check(t, err)
		re, im, err := a.ComplexVector()
		check(t, err)
		for k := range 9 {
			if got := complex(re[k], im[k]); cmplx.Abs(got-cmplx.Rect(1, math.Pi/4*float64(k))) > 1e-15 {
				t.Errorf("%s: entry %d is %v", version, k, got)
			}
		}
		if _, err := a.Vector(); err == nil {
			t.Errorf("%s: Vector dropped the imaginary parts", version)
		}
	}
}

func TestComplexColumns(t *testing.T) {
	const rows, cols = 5000, 7
	random := rand.New(rand.NewPCG(1, 2))
	re, im := mat.NewDense(rows, cols, nil), mat.NewDense(rows, cols, nil)
	for _, part := range []*mat.Dense{re, im} {
		part.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, part)
	}
	transposed := encoded(t, ".npy", Variable{Value: re.T(), Imag: im.T()})
	fortran := append(NPYHeader(rows, cols, true, true), transposed[len(transposed)-16*rows*cols:]...)
	z, tight := Variable{Name: "Y", Value: re, Imag: im}, Limits{MaxMemory: 16 * rows * (cols - 1)} // Only streaming fits.
	for path, limits := range map[string]Limits{
		save(t, "c.npy", encoded(t, ".npy", z)): tight, save(t, "f.npy", fortran): tight, save(t, "a.mat", encoded(t, ".mat", z)): {},
	} {
		columns, err := OpenColumns(path, Options{Complex: true, Limits: limits})
		check(t, err)
		gotRe, gotIm := mat.NewDense(cols, rows, nil), mat.NewDense(cols, rows, nil)
		for _, j := range random.Perm(cols) {
			check(t, columns.ComplexColumn(j, gotRe.RawRowView(j), gotIm.RawRowView(j)))
		}
		if !mat.Equal(gotRe.T(), re) || !mat.Equal(gotIm.T(), im) {
			t.Errorf("%s: wrong columns", path)
		}
		if err := columns.Column(0, make([]float64, rows)); !strings.Contains(fmt.Sprint(err), "complex") {
			t.Errorf("%s: a real column gives %v", path, err)
		}
		check(t, columns.Close())
	}
}
