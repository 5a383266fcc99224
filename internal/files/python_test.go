package files

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// The matrix that testdata/peer.py knows too.
const sampleText = "1 0 2 0; 0 3 0 100"

var (
	sampleDense  = mat.NewDense(2, 4, []float64{1, 0, 2, 0, 0, 3, 0, 100})
	sampleSparse = &sparse.Matrix{
		Rows: 2, Cols: 4, ColPtr: []int{0, 1, 2, 3, 4}, RowIdx: []int{0, 1, 0, 1}, Values: []float64{1, 3, 2, 100},
	}
)

func TestReadsWhatNumPyAndSciPyWrite(t *testing.T) {
	dir := t.TempDir()
	testkit.RunPython(t, dir, "testdata/peer.py", "write")
	written, err := os.ReadDir(dir)
	if err != nil || len(written) < 90 {
		t.Fatalf("%d files, %v", len(written), err)
	}
	for _, file := range written {
		stem, _, _ := strings.Cut(file.Name(), ".")
		group, detail, _ := strings.Cut(stem, "_")
		expect(t, filepath.Join(dir, file.Name()), Options{}, map[string]string{
			"good": sampleText, "negative": "-1 0 -2 0; 0 -3 0 -100", "logical": "1 0 1 0; 0 1 0 1", "bad": "!" + detail,
		}[group])
	}
}

func TestNumPyAndSciPyReadWhatIsWritten(t *testing.T) {
	dir := t.TempDir()
	a, s := Variable{Name: "A", Value: sampleDense}, Variable{Name: "S", Value: sampleSparse}
	x := Variable{Name: "x", Value: []float64{0.1, math.Inf(-1)}, RowNames: []string{"größe", "=b"}}
	all := []Variable{a, s, x, {Name: "eps", Value: 0.25}, {Name: "status", Value: "solved"}, {Name: "none", Value: []float64{}}}
	for name, variables := range map[string][]Variable{
		"A.npy": all, "A.csv": all, "x.npy": {x}, "S.npz": {s}, "all.npz": all, "all.mat": all,
	} {
		check(t, Write(filepath.Join(dir, name), variables...))
	}
	streamed := bytes.NewBuffer(NPYHeader(2, 4, true, false))
	check(t, array.WriteRows(streamed, sampleDense.T()))
	check(t, os.WriteFile(filepath.Join(dir, "fortran.npy"), streamed.Bytes(), 0o600))
	testkit.RunPython(t, dir, "testdata/peer.py", "check")
}
