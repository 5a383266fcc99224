package files

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// show writes an array as "1 2; 3 4", with any imaginary parts after " | ".
func show(a *Array) string {
	var rows []string
	for i := 0; i < a.Rows && a.Matrix != nil; i++ {
		rows = append(rows, strings.Trim(fmt.Sprint(mat.Row(nil, i, a.Matrix)), "[]"))
	}
	if a.Imag != nil {
		return strings.Join(rows, "; ") + " | " + show(&Array{Matrix: a.Imag, Rows: a.Rows})
	}
	return strings.Join(rows, "; ")
}

// expect reads spec. A want that starts with "!" is part of an error, which
// must also name the file.
func expect(t *testing.T, spec string, o Options, want string) {
	t.Helper()
	a, err := Read(spec, o)
	path, _ := SplitSpec(spec)
	switch message, refuse := strings.CutPrefix(want, "!"); {
	case err != nil && (!refuse || !strings.Contains(err.Error(), message) || path != "-" && !strings.Contains(err.Error(), path)):
		t.Errorf("%s: error %q, want %q", spec, err, want)
	case err == nil && show(a) != want:
		t.Errorf("%s: read %q, want %q", spec, show(a), want)
	}
}

func save[Data string | []byte](t testing.TB, name string, data Data) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(data), 0o600))
	return path
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// encoded returns the file that Write would make.
func encoded(t testing.TB, extension string, variables ...Variable) []byte {
	t.Helper()
	var out bytes.Buffer
	check(t, encoders[extension](&out, variables))
	return out.Bytes()
}

func gzipped(t testing.TB, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, err := z.Write(data)
	check(t, err)
	check(t, z.Close())
	return out.Bytes()
}
