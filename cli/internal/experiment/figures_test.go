package experiment

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

var redraw = flag.Bool("redraw", false, "draw docs/figures anew from its results.csv")

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
}

// readCounts reads as much of a paper study's results.csv as its figures need.
func readCounts(t *testing.T, path string) *results {
	t.Helper()
	records, err := csv.NewReader(bytes.NewReader(read(t, path))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	r := &results{Study: &study{Design: paper}}
	for i, record := range records[1:] {
		now := &row{Case: record[0], arm: arm{Method: core.Method(record[3])}}
		numbers := "0" + strings.Join(record[4:10], " ") // An empty meritEps is 0.
		if _, err := fmt.Sscan(numbers, &now.MeritEps, &now.Sparsity, &now.Iterations, &now.Trials, &now.Successes, &now.Recovered); err != nil {
			t.Fatal(err)
		}
		if i > 0 {
			before := r.Rows[i-1]
			before.early = before.Case == now.Case && before.arm == now.arm && before.Sparsity == now.Sparsity
		}
		r.Rows, r.Study.Trials = append(r.Rows, now), now.Trials
	}
	return r
}

func TestTheDocsFiguresShowTheirCounts(t *testing.T) {
	docs := filepath.Join(testkit.Root(), "docs", "figures")
	drawn := t.TempDir()
	if *redraw {
		drawn = docs
	}
	for _, f := range readCounts(t, filepath.Join(docs, csvFile)).figures() {
		name := f.name + ".svg"
		if err := f.Save(filepath.Join(drawn, name)); err != nil {
			t.Fatal(err)
		}
		svg := read(t, filepath.Join(drawn, name))
		if !bytes.Contains(svg, []byte("200 trials")) || !bytes.Contains(svg, []byte("95% Wilson")) {
			t.Errorf("%s does not say what its points and bands are", name)
		}
		if !bytes.Equal(svg, read(t, filepath.Join(docs, name))) {
			t.Errorf("docs/figures/%s is out of date; run this test with -redraw", name)
		}
	}
}
