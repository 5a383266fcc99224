package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/sparsecone/sparsecone/internal/files"
)

// result is a file of any format, as its values by paths such as .rows.0.status.
// A list's length is at its path and ".len".
type result map[string]any

func (r result) add(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, child := range value {
			r.add(path+"."+key, child)
		}
	case []any:
		r[path+".len"] = float64(len(value))
		for i, child := range value {
			r.add(fmt.Sprint(path, ".", i), child)
		}
	default:
		r[path] = value
	}
}

func readResult(t *testing.T, path string) result {
	t.Helper()
	r, data := result{}, must(os.ReadFile(path))(t)
	switch filepath.Ext(path) {
	case ".json", ".stdout":
		var value any
		if err := json.Unmarshal(data, &value); err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		r.add("", value)
	case ".csv":
		r.addTable(must(csv.NewReader(bytes.NewReader(data)).ReadAll())(t))
	default:
		r.addArrays(t, path)
	}
	return r
}

// addTable adds cells by the names of their columns, since a release may add columns.
func (r result) addTable(rows [][]string) {
	r[".len"] = float64(len(rows))
	for i, row := range rows[1:] {
		for j, cell := range row {
			var value any = cell
			if number, err := strconv.ParseFloat(cell, 64); err == nil {
				value = number
			} else if cell == "" {
				value = nil
			}
			r[fmt.Sprint(".", i, ".", rows[0][j])] = value
		}
	}
}

// addArrays adds what today's reader finds in an .npy, .npz or .mat file.
func (r result) addArrays(t *testing.T, path string) {
	t.Helper()
	file := must(files.Open(path, files.Options{}))(t)
	defer file.Close() //nolint:errcheck // It is only read.
	names := file.Names()
	if len(names) == 0 {
		names = []string{""}
	}
	for _, name := range names {
		a := must(file.Get(name))(t)
		r["."+name+".rows"], r["."+name+".cols"] = float64(a.Rows), float64(a.Cols)
		for i := range a.Rows {
			for j := range a.Cols {
				r[fmt.Sprint(".", name, ".", i, ".", j)] = a.Matrix.At(i, j)
			}
		}
	}
	for _, text := range []string{"status", "method", "backend", "names"} {
		if file.Has(text) {
			r["."+text] = true
		}
	}
}

// likeness says how close a result must be to a released one. Fields may be added.
type likeness struct {
	tolerance float64
	// free reports whether a path need only keep its type.
	free func(path string) bool
}

var (
	// What was stored is read back to the bit. The run's own time is new, and a
	// geometric mean of stored errors rounds differently on another processor.
	readAgain = likeness{0, regexp.MustCompile(`^\.seconds$|\.typicalError$`).MatchString}
	// What is solved again has the same answer, but may get there in another way.
	solvedAgain = likeness{1e-5, regexp.MustCompile(`(?i)seconds$|\.(message|warnings|stage|iterations|dual|lower_?bound|proven|` +
		`ray|gap|error|typicalError|nonzeros|distance|settings|backends|disagreements|ties)(\.|$)`).MatchString}
	// A solve that was cut short has no answer to keep.
	stoppedAgain = likeness{0, func(path string) bool { return path != ".status" }}
)

var listIndex = regexp.MustCompile(`\.\d+\b`)

func (l likeness) differences(released, today result) (differences []string) {
	kind := func(path string, value any) string {
		return fmt.Sprintf("%s of type %T", listIndex.ReplaceAllString(path, ".*"), value)
	}
	kinds := map[string]bool{}
	for path, value := range today {
		kinds[kind(path, value)] = true
	}
	for _, path := range slices.Sorted(maps.Keys(released)) {
		want := released[path]
		got, found := today[path]
		switch {
		case l.free(path):
			if want != nil && !kinds[kind(path, want)] {
				differences = append(differences, "there is no "+kind(path, want))
			}
		case !found:
			differences = append(differences, "there is no "+path)
		case !l.equal(got, want):
			differences = append(differences, fmt.Sprintf("%s is %v, and was %v", path, got, want))
		}
	}
	return slices.Compact(differences)
}

func (l likeness) equal(got, want any) bool {
	a, isNumber := got.(float64)
	b, wasNumber := want.(float64)
	return got == want || isNumber && wasNumber && (math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= l.tolerance*max(1, math.Abs(b)))
}

func TestLikenessSeesBreaks(t *testing.T) {
	parse := func(text string) result {
		path := filepath.Join(t.TempDir(), "result.json")
		writeFile(t, path, []byte(text))
		return readResult(t, path)
	}
	released := parse(`{"x": [1, 0], "iterations": [{"nnz": 1}]}`)
	for _, c := range []struct {
		rule  likeness
		today string
		alike bool
	}{
		{solvedAgain, `{"x": [1.0000001, 0], "iterations": [{"nnz": 2}, {"nnz": 3}], "new": 1}`, true},
		{readAgain, `{"x": [1.0000000000000002, 0], "iterations": [{"nnz": 1}]}`, false},
		{solvedAgain, `{"x": [1.001, 0], "iterations": [{"nnz": 1}]}`, false},
		{solvedAgain, `{"x": [1, 0, 0], "iterations": [{"nnz": 1}]}`, false},
		{solvedAgain, `{"X": [1, 0], "iterations": [{"nnz": 1}]}`, false},
		{solvedAgain, `{"x": [1, 0], "iterations": [{"count": 1}]}`, false},
		{stoppedAgain, `{"x": [1, 0], "iterations": [{"nnz": "1"}]}`, false},
	} {
		if found := c.rule.differences(released, parse(c.today)); (len(found) == 0) != c.alike {
			t.Errorf("%s: differences %q", c.today, found)
		}
	}
}
