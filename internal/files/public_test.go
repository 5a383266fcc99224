package files

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func diagonal(n int, value string) string {
	rows := make([]string, n)
	for i := range rows {
		rows[i] = strings.Repeat("0 ", i) + value + strings.Repeat(" 0", n-1-i)
	}
	return strings.Join(rows, "; ")
}

// published gives, by a pattern and a variable, the values that the files'
// own projects list.
func published() map[string]string {
	const scipyMatrix = "1 2 3 4 5; 2 0 0 0 0; 3 0 0 0 0"
	var angles []string
	for k := range 9 {
		angles = append(angles, fmt.Sprint(math.Pi/4*float64(k)))
	}
	values := map[string]string{
		"mat/testmatrix_*": scipyMatrix, "mat/testsparse_*": scipyMatrix, "mat/testmulti_*:a": scipyMatrix,
		"mat/testdouble_*": strings.Join(angles, " "), "mat/testmulti_*:theta": strings.Join(angles, " "),
		"mat/testmulti_*": `!"a", "theta"; name one`, "mat/test*complex_*": "!complex", "mat/testminus_*": "-1",
		"mat/*_endian.mat": "2 3; 3 4", "mat/*_endian.mat:strings": "!cell array", "mat/testbool_*": "1; 0",
		"mat/test3d*": "!3-D array (2×3×4)", "mat/teststruct_*": "!struct", "mat/testhdf5_*": strings.Join(angles, " "),
		"mat/teststruct_*:teststruct.doublefield":  "1.4142135623730951 2.7182818284590455 3.141592653589793",
		"mat/teststruct_*:teststruct.complexfield": "!complex",
		"mat/*v[67]*_array.mat:a1x2":               "1 2", "mat/*v[67]*_array.mat:a2x1": "1; 2", "mat/*v[67]*_array.mat:a2x2": "1 3; 4 2",
		"mat/*v[67]*_array.mat:a2x2x2": "!3-D", "mat/*v[67]*_array.mat:string": "!text", "mat/*v[67]*_array.mat:empty": "",
		"mat/*v[67]*_sparse.mat:sparse_random": "0 6 0; 8 0 1; 0 0 9", "mat/*v[67]*_sparse.mat:sparse_complex": "!complex",
		"mat/*v[67]*_sparse.mat:sparse_eye": diagonal(20, "1"), "mat/*v[67]*_sparse.mat:sparse_zeros": diagonal(20, "0"),
		"mat/*v[67]*_sparse.mat:sparse_logical": diagonal(5, "1"), "mat/*v[67]*_sparse.mat:sparse_empty": "",

		"npy/*2x3_corder.npy": "0 1 2; 3 4 5", "npy/*2x3_forder.npy": "0 2 4; 1 3 5", "npy/*6x1*": "0; 1; 2; 3; 4; 5",
		"npy/*scalar*": "42", "npy/nans_inf.npy": "NaN; -Inf; 0; +Inf", "npy/*corder.npz:arr0": "0 1 2; 3 4 5",
		"npy/*forder.npz:arr0": "0 2 4; 1 3 5", "npy/*order.npz:arr1": "0; 1; 2; 3; 4; 5",
		"npy/example_f64*": "!3-D array (2×3×4)", "npy/example_c64*": "!3-D array (2×3×4)",
		"npy/AFIRO.npz:obj": "-464.75314286", "npy/AFIRO.npz:bounds": "",

		"mtx/eye3.mtx": diagonal(3, "1"), "mtx/eye3_[ap]*": diagonal(3, "1"), "mtx/eye3_complex.mtx": "!complex",
		"mtx/2col*": "10 20; 11 21; 12 22", "mtx/row_3by4.mtx": "1 2 3 4; 0 0 0 0; 0 0 0 0", "mtx/vector*": "101; 202; 0; 404",
		"mtx/*nist*":     "1 0 0 6 0; 0 10.5 0 0 0; 0 0 0.015 0 0; 0 250.5 0 -280 33.32; 0 0 0 0 12",
		"mtx/array_sym*": "1 22 33; 22 2 44; 33 44 3", "mtx/array_skew*": "0 -22 -33; 22 0 -44; 33 44 0",
		"mtx/coordinate_sym*": "0 0 10; 0 0 20; 10 20 30", "mtx/coordinate_pattern*": "0 0 1; 0 0 1; 1 1 0",
		"mtx/coordinate_skew*": "0 0 -10; 0 0 -20; 10 20 0",
	}
	for name := range strings.FieldsSeq("int8 uint8 int16 uint16 int32 uint32 int64 uint64 single double logical") {
		values["mat/*v[67]*_simple.mat:"+name] = "1"
	}
	return values
}

func TestOtherProjectsFiles(t *testing.T) {
	dir := testkit.SharedData(t, "formats")
	untested, _ := filepath.Glob(filepath.Join(dir, "*", "*"))
	for key, want := range published() {
		pattern, name, _ := strings.Cut(key, ":")
		paths, _ := filepath.Glob(filepath.Join(dir, pattern))
		if len(paths) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, path := range paths {
			expect(t, path+":"+name, Options{}, want)
		}
		untested = slices.DeleteFunc(untested, func(path string) bool { return slices.Contains(paths, path) })
	}
	if len(untested) > 0 {
		t.Errorf("no values for %v", untested)
	}
}

func TestRealDataReadAsTheyAre(t *testing.T) {
	for spec, want := range map[string][3]int{ // rows, columns and notes
		"diabetes.tab.txt": {442, 11, 1}, "diabetes.tab.txt:Y": {442, 1, 1}, "cgh_tumor.txt": {990, 1, 0},
		"microbiome_zerosum.csv": {37, 161, 1}, "warming.csv": {166, 2, 1}, "warming_monoreg.txt": {166, 1, 0},
		"ecg.npz": {1024, 1, 0}, "USGS_1995_Library.mat:datalib": {224, 501, 0},
		"jasperRidge2_R198.mat:Y": {198, 10000, 0}, "spectral_library_jasperRidge.mat:A": {198, 529, 0},
	} {
		var notes []string
		a, err := Read(testkit.SharedData(t, "real", spec), Options{Note: func(s string) { notes = append(notes, s) }})
		check(t, err)
		if got := [3]int{a.Rows, a.Cols, len(notes)}; got != want {
			t.Errorf("%s: rows, columns and notes %v, want %v; %q", spec, got, want, notes)
		}
	}
}
