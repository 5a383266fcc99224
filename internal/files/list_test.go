package files

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestALongListKeepsToTheLimit(t *testing.T) {
	_, err := ReadPaths(save(t, "list.txt", strings.Repeat("a\n", 1<<16)), Options{Limits: Limits{MaxMemory: 1 << 20}})
	if err == nil || !strings.Contains(err.Error(), "--max-memory") {
		t.Errorf("error %v", err)
	}
}

func TestReadPaths(t *testing.T) {
	powerShell, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("é.npz\r\na b.mat\r\n")
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"é.npz", "a b.mat"}
	for _, list := range []string{
		powerShell, "\uFEFFé.npz\na b.mat", "é.npz\ra b.mat\r", "\xe9.npz\na b.mat\n", "# runs\n é.npz \n\n\"a b.mat\"\t\n",
	} {
		if got, err := ReadPaths("-", Options{Stdin: strings.NewReader(list)}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q read as %q, %v", list, got, err)
		}
	}
}
