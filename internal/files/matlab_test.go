package files

import (
	"bytes"
	"encoding/binary"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/matlab"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func matFiles(t testing.TB) (dir string) {
	dir = t.TempDir()
	testkit.RunPython(t, dir, "testdata/matfiles.py")
	return dir
}

func TestMATFilesOfEveryMaker(t *testing.T) {
	dir := matFiles(t)
	for _, maker := range []string{"v6", "v7", "hdf5storage", "julia_earliest", "julia_v108"} {
		t.Run(maker, func(t *testing.T) { checkAllVariables(t, filepath.Join(dir, "all_"+maker+".mat")) })
	}
	t.Run("advice about a struct", func(t *testing.T) {
		for _, maker := range []string{"v6", "v7", "hdf5storage", "julia"} {
			path := filepath.Join(dir, "lone_"+maker+".mat")
			for name, want := range map[string]string{
				"": "!name one, as in " + path + ":p.A", "p": "!it holds a struct", "p:1": "!as in " + path + ":p.A", "p.A": sampleText,
				"A": "!as " + path + ":p.FIELD", "p.a": `!has no field "a"; its fields are`, "p.": "!has no field", "p.A.x": "!is not a struct",
			} {
				expect(t, path+":"+name, Options{}, want)
			}
		}
	})
	t.Run("odd variables", func(t *testing.T) {
		for name, want := range map[string]string{
			"column": "0; 1; 2", "not_empty": "!damaged", "classless": "!MATLAB_class", "table": "!object", "lzf": "!LZF filter; save it again",
			"no_jc": "!damaged", "no_data": "!0 values", "far_row": "!outside", "unsorted_jc": "!damaged",
		} {
			expect(t, filepath.Join(dir, "odd.mat:"+name), Options{}, want)
		}
		expect(t, filepath.Join(dir, "unreadable_twin.mat"), Options{}, `!"A", "B"; name one`)
	})
	t.Run("damage in a compressed struct", func(t *testing.T) {
		whole, err := os.ReadFile(filepath.Join(dir, "lone_v7.mat"))
		check(t, err)
		for k := range whole {
			data := slices.Clone(whole)
			data[k] ^= 0x10
			if a, err := Read("-:p.k", Options{Stdin: bytes.NewReader(data)}); err == nil && show(a) != "2" {
				t.Errorf("with byte %d changed, read %s", k, show(a))
			}
		}
	})
}

// checkAllVariables reads a file in which matfiles.py has put all that its maker can write.
func checkAllVariables(t *testing.T, path string) {
	const logical = "1 0 1 0; 0 1 0 1"
	wants := map[string]string{
		"A": sampleText, "single": sampleText, "whole": sampleText, "logical": logical, "eps": "0.25", "empty": "", "A:4": "0; 100",
		"complex": "!complex numbers (2×4)", "cube": "!3-D array (2×3×4)",
	}
	if !strings.Contains(path, "all_hdf5storage") {
		maps.Copy(wants, map[string]string{
			"S": sampleText, "zeros": "0 0 0; 0 0 0", "sparse_logical": logical, "sparse_complex": "!complex numbers (2×4)",
		})
	}
	if !strings.Contains(path, "all_julia") {
		maps.Copy(wants, map[string]string{"text": "!text", "cell": "!cell array", "many": "!struct array (1×2)", "many.f0": "!struct array (1×2)"})
	}
	for _, parent := range []string{":", ":s.", ":s.t."} {
		for name, want := range wants {
			expect(t, path+parent+name, Options{}, want)
		}
		for _, name := range []string{"complex", "sparse_complex"} {
			if wants[name] != "" {
				expect(t, path+parent+name, Options{Complex: true}, "0 0 0 0; 0 0 0 0 | "+sampleText)
				expect(t, path+parent+name, Options{Complex: true, Limits: Limits{MaxMemory: 127}}, "!--max-memory")
			}
		}
		for _, name := range []string{"A", "S"} {
			if wants[name] != "" {
				expect(t, path+parent+name, Options{Limits: Limits{MaxDimension: 3}}, "!--max-dimension")
				expect(t, path+parent+name, Options{Limits: Limits{MaxMemory: 63}}, "!--max-memory")
			}
		}
	}
	data, err := os.ReadFile(path)
	check(t, err)
	expect(t, "-:s.t.A", Options{Stdin: bytes.NewReader(gzipped(t, data))}, sampleText)

	columns, err := OpenColumns(path+":L", Options{})
	check(t, err)
	column := make([]float64, 301)
	for j := range 203 {
		check(t, columns.Column(j, column))
		for i, v := range column {
			if v != float64(203*i+j) {
				t.Fatalf("L(%d, %d) is %g", i, j, v)
			}
		}
	}
}

// MATLAB stores a field that was never set as an element of no bytes.
func TestUnsetField(t *testing.T) {
	words := func(values ...uint32) []byte {
		b, err := binary.Append(nil, binary.LittleEndian, values)
		check(t, err)
		return b
	}
	plain := encoded(t, ".mat", Variable{Name: "A", Value: sampleDense})
	body := slices.Concat(
		words(6, 8, 2, 0), words(5, 8, 1, 1), words(1<<16|1, 's'), // A struct, 1×1, named s.
		words(4<<16|5, 4), words(1, 8, 'B', 'A'), words(14, 0), plain[matlab.HeaderSize:],
	)
	file := slices.Concat(plain[:matlab.HeaderSize], words(14, uint32(len(body))), body)
	for _, data := range [][]byte{file, compressedMAT(t, file)} {
		path := save(t, "s.mat", data)
		expect(t, path+":s.B", Options{}, "")
		expect(t, path+":s.A", Options{}, sampleText)
	}
	expect(t, save(t, "lost.mat", slices.Concat(plain, words(14, 0))), Options{}, "!damaged")
}

// MATLAB wrote each pair of files, in versions 7 and 7.3, from the same variables.
func TestVersion73ReadsAsItsTwin(t *testing.T) {
	for twin, least := range map[string]int{"pymatreader_v7": 12, "pymatreader_sparse_v7": 12} {
		path := testkit.SharedData(t, "mat73", twin)
		f, err := Open(path+".mat", Options{})
		check(t, err)
		matrices := 0
		for _, name := range leaves(f.entries, "") {
			want, wantErr := f.Get(name)
			got, err := Read(path+"3.mat:"+name, Options{})
			switch {
			case wantErr != nil:
				if err == nil || strings.Replace(err.Error(), "v73.mat", "v7.mat", 1) != wantErr.Error() {
					t.Errorf("%s: error %v, want %v", name, err, wantErr)
				}
			case err != nil || !sameArray(got, want):
				t.Errorf("%s differs from its twin; error %v", name, err)
			default:
				matrices++
			}
		}
		if check(t, f.Close()); matrices < least {
			t.Errorf("%s: compared only %d matrices", twin, matrices)
		}
	}
}

// leaves returns the whole names of all variables and fields, but those of single structs.
func leaves(entries []array.Entry, prefix string) (names []string) {
	for _, e := range entries {
		var fields []array.Entry
		if e.Fields != nil {
			fields, _ = e.Fields()
		}
		if names = append(names, leaves(fields, prefix+e.Name+".")...); fields == nil {
			names = append(names, prefix+e.Name)
		}
	}
	return names
}

func sameArray(a, b *Array) bool {
	_, aSparse := a.Matrix.(*sparse.Matrix)
	_, bSparse := b.Matrix.(*sparse.Matrix)
	return a.Rows == b.Rows && a.Cols == b.Cols && aSparse == bSparse && (a.Matrix == nil || mat.Equal(a.Matrix, b.Matrix))
}

func TestMATLABsOwnVersion73(t *testing.T) {
	for spec, want := range map[string]string{
		"complex.mat": "!complex numbers (1×7)", "logical.mat:logical": "0", "logical.mat:logical_mat": "1 0 0; 0 1 0; 1 0 0",
		"struct.mat:s.a": "1", "struct.mat:s.c": "1 2 3", "struct.mat:s2.a": "!struct array (1×2)",
	} {
		expect(t, testkit.SharedData(t, "mat73", "matjl_v7.3_"+spec), Options{}, want)
	}
	path, dir := testkit.SharedData(t, "mat73", "matjl_v7.3_partial.mat"), t.TempDir()
	testkit.RunPython(t, dir, "testdata/to_npz.py", path)
	for _, name := range []string{":var1", ":var2"} {
		got, err := Read(path+name, Options{})
		check(t, err)
		want, err := Read(filepath.Join(dir, "h5py.npz"+name), Options{})
		if check(t, err); !sameArray(got, want) {
			t.Errorf("%s differs from what h5py reads", name)
		}
	}
}

func FuzzMATStructsAndVersion73(f *testing.F) {
	dir := matFiles(f)
	for _, path := range []string{
		filepath.Join(dir, "lone_v6.mat"), filepath.Join(dir, "lone_v7.mat"), filepath.Join(dir, "seed.mat"),
		testkit.SharedData(f, "formats", "mat", "testhdf5_7.4_GLNX86.mat"), testkit.SharedData(f, "formats", "mat", "matjl_v7.3_array.mat"),
		testkit.SharedData(f, "mat73", "matjl_v7.3_struct.mat"), testkit.SharedData(f, "mat73", "matjl_v7.3_complex.mat"),
	} {
		data, err := os.ReadFile(path)
		check(f, err)
		f.Add(data)
	}
	f.Fuzz(readAll)
}
