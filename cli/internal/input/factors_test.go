package input

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func readArguments(path string, args ...string) (in *Input, err error) {
	app := &cli.App{Flags: slices.Concat(flags.Problem(), flags.File()), ErrWriter: io.Discard, Action: func(c *cli.Context) error {
		in, err = ReadProblem(c, path)
		return nil
	}}
	if err := app.Run(append([]string{"sparsecone"}, args...)); err != nil {
		return nil, err
	}
	return in, err
}

// designNames returns the columns that the rows call for, and whether a factor has any.
func designNames(header []string, rows [][]string, intercept bool) (names []string, grouped bool) {
	names = []string{"size"}
	for j := 2; j < len(header); j++ {
		var own []string
		for _, row := range rows {
			own = append(own, header[j]+"="+row[j])
		}
		if own = slices.Compact(slices.Sorted(slices.Values(own))); intercept {
			own = own[1:]
		}
		names, grouped = append(names, own...), grouped || len(own) > 0
	}
	return names, grouped
}

// Each entry of A must be what its column's name says of the row's text.
func TestFactorsAndGapsGiveTheDesignMatrix(t *testing.T) {
	path, header := filepath.Join(t.TempDir(), "t.csv"), []string{"y", "size", "tree", "soil"}
	testkit.Property(t, func(t *rapid.T) {
		number, level := rapid.SampledFrom([]string{"41.5", "47", "53.25", ""}), rapid.SampledFrom([]string{"oak", "elm", "ash", "NA"})
		rows := [][]string{{"50.5", "44", "oak", "elm"}, {"42.5", "49", "oak", "elm"}}
		for range rapid.IntRange(2, 12).Draw(t, "rows") {
			rows = append(rows, []string{number.Draw(t, "y"), number.Draw(t, "size"), level.Draw(t, "tree"), level.Draw(t, "soil")})
		}
		text, intercept := strings.Join(header, ","), rapid.Bool().Draw(t, "intercept")
		for _, row := range rows {
			text += "\n" + strings.Join(row, ",")
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		in, err := readArguments(path, "--target", "y", "--drop-missing", "--totals", "keep", fmt.Sprint("--intercept=", intercept))
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}

		rows = slices.DeleteFunc(rows, func(row []string) bool { return slices.Contains(row, "") || slices.Contains(row, "NA") })
		names, grouped := designNames(header, rows, intercept)
		p := in.Problem
		if !slices.Equal(in.Names, names) || len(p.Y) != len(rows) || grouped != (p.Groups != nil) {
			t.Fatalf("%d rows, the columns %q and the groups %v from\n%s", len(p.Y), in.Names, p.Groups, text)
		}
		for j, name := range names {
			column, level, isFactor := strings.Cut(name, "=")
			if grouped && in.GroupNames[p.Groups[j]] != column {
				t.Fatalf("%s is in the group %s", name, in.GroupNames[p.Groups[j]])
			}
			for i, row := range rows {
				want := row[slices.Index(header, column)]
				if isFactor {
					want = map[bool]string{true: "1", false: "0"}[want == level]
				}
				if fmt.Sprint(p.A.At(i, j)) != want || strconv.FormatFloat(p.Y[i], 'g', -1, 64) != row[0] {
					t.Fatalf("row %d has y = %v and %s = %v in\n%s", i+1, p.Y[i], name, p.A.At(i, j), text)
				}
			}
		}
	})
}
