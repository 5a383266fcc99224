package files

import (
	"archive/zip"
	"bytes"
	"cmp"
	"io"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// readAll decodes every entry, and checks those that read for consistency.
func readAll(t *testing.T, data []byte) {
	f, err := Open("-", Options{Stdin: bytes.NewReader(data), Limits: Limits{MaxMemory: 1 << 24, MaxDecompressed: 1 << 22}})
	if err != nil {
		return
	}
	loadAll(t, f.entries, 3)
}

func loadAll(t *testing.T, entries []array.Entry, depth int) {
	for _, e := range entries {
		if e.Fields != nil && depth > 0 {
			fields, _ := e.Fields()
			loadAll(t, fields, depth-1)
		}
		a, err := e.Load()
		if err != nil || a.Matrix == nil {
			continue
		}
		for _, part := range []mat.Matrix{a.Matrix, cmp.Or(a.Imag, a.Matrix)} {
			if rows, cols := part.Dims(); rows != a.Rows || cols != a.Cols {
				t.Errorf("a %d×%d array has a %d×%d matrix", a.Rows, a.Cols, rows, cols)
			}
			if m, ok := part.(*sparse.Matrix); ok {
				check(t, m.Validate())
			}
		}
	}
}

func fuzzFormat(f *testing.F, extension string) {
	for name, data := range samples(f) {
		if strings.HasSuffix(name, extension) {
			f.Add(data)
		}
	}
	f.Fuzz(readAll)
}

func FuzzNPY(f *testing.F)          { fuzzFormat(f, ".npy") }
func FuzzNPZ(f *testing.F)          { fuzzFormat(f, ".npz") }
func FuzzMAT(f *testing.F)          { fuzzFormat(f, ".mat") }
func FuzzMatrixMarket(f *testing.F) { fuzzFormat(f, ".mtx") }

// zipped builds an archive, so that mutations get past its checksums.
func zipped(t *testing.T, members map[string][]byte) []byte {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	for name, data := range members {
		w, err := z.CreateHeader(&zip.FileHeader{Name: name})
		check(t, err)
		_, err = w.Write(data)
		check(t, err)
	}
	check(t, z.Close())
	return out.Bytes()
}

func FuzzSparseNPZ(f *testing.F) {
	vector := func(values ...float64) []byte { return encoded(f, ".npy", Variable{Value: values}) }
	blocks := bytes.Replace(vector(1, 2), []byte("(2,), }    "), []byte("(2,1,1), } "), 1)
	for format, data := range map[string][]byte{
		"csr": vector(1, 2), "csc": vector(1, 2), "coo": vector(1, 2), "bsr": blocks, "dia": encoded(f, ".npy", Variable{Value: sampleDense}),
	} {
		f.Add(encoded(f, ".npy", Variable{Value: format}), vector(2, 2), vector(0, 1, 2), vector(1, 0), data)
	}
	f.Fuzz(func(t *testing.T, format, shape, starts, indices, data []byte) {
		readAll(t, zipped(t, map[string][]byte{
			"format.npy": format, "shape.npy": shape, "indptr.npy": starts, "data.npy": data,
			"indices.npy": indices, "row.npy": indices, "col.npy": indices, "offsets.npy": indices,
		}))
	})
}

func FuzzSheet(f *testing.F) {
	const name = "xl/worksheets/sheet2.xml"
	data := book(f, sheet{"A", "A1", [][]any{{"a", "b"}, {1, 2.5}}})
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	check(f, err)
	members := map[string][]byte{}
	for _, member := range z.File {
		r, err := member.Open()
		check(f, err)
		members[member.Name], err = io.ReadAll(r)
		check(f, err)
	}
	f.Add(members[name])
	f.Fuzz(func(t *testing.T, xml []byte) {
		members[name] = xml
		readAll(t, zipped(t, members))
	})
}
