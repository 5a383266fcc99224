package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// exampleFiles makes, beside the bundled examples, the files that the help speaks of.
const exampleFiles = `set -e
mkdir -p problems cblib plugins .config/fish/completions
cp demo.npz problem.npz
cp demo.npz problems/1.npz
cp demo.npz problems/2.npz
cp houses.csv table.csv
printf '1,0,2\n0,3,1\n' > A.csv
printf '2\n6\n' > y.csv
sparsecone solve demo.npz --method l1 --export made
gzip < made/001-l1.cbf > nb.cbf.gz
cp nb.cbf.gz cblib
`

// writeExampleArrays adds the files that a shell cannot write.
func writeExampleArrays(t *testing.T, dir string) {
	a, y := mat.NewDense(2, 3, []float64{1, 0, 2, 0, 3, 1}), mat.NewDense(2, 4, []float64{1, 2, 3, 4, 5, 6, 7, 9})
	for name, v := range map[string]files.Variable{"data.mat": {Name: "Phi", Value: a}, "A.npy": {Value: a}, "Y.npy": {Value: y}} {
		if err := files.Write(filepath.Join(dir, name), v); err != nil {
			t.Fatal(err)
		}
	}
}

// TestEveryExampleInTheHelpRuns runs each in a shell, as it is written, except
// that nothing goes to Slurm and an experiment is cut short.
func TestEveryExampleInTheHelpRuns(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("there is no bash")
	}
	template, plugins := copyOf(t, filepath.Join(testkit.Root(), "examples")), filepath.Join(testkit.Root(), "bin")
	run(t, template, "bash", "-c", exampleFiles)
	writeExampleArrays(t, template)
	commands := slices.DeleteFunc(strings.Fields(run(t, ".", "sparsecone", "__complete", "")), func(word string) bool { return word[0] == '-' })
	if !slices.Contains(commands, "solve") || !slices.Contains(commands, "help") {
		t.Fatalf("the commands are %q", commands)
	}
	section := regexp.MustCompile(`(?m)^Examples?:\n((?:  .*\n)+)`)
	for _, command := range commands {
		found := section.FindStringSubmatch(run(t, ".", "sparsecone", "help", command))
		if found == nil {
			t.Errorf("the help of %s has no examples", command)
			continue
		}
		dir := ""
		for example := range strings.Lines(found[1]) {
			// An example stands alone, unless it reads what those before it wrote.
			if example = strings.TrimSpace(example); dir == "" || command != "conic" && command != "merge" {
				dir = copyOf(t, template)
			}
			t.Run(example, func(t *testing.T) {
				if strings.Contains(example, "ecos") && !exists(filepath.Join(plugins, "sparsecone-ecos")) {
					testkit.Missing(t, "the plugins are not built")
				}
				switch {
				case strings.Contains(example, "--slurm"):
					example += " --print-script"
				case strings.Contains(example, "--paper"):
					example += " --trials 1 --shard 1/100"
				case command == "experiment":
					example += " --trials 1"
				case strings.HasPrefix(example, "eval"): // The scripts have tests of their own, in their shells.
					example = strings.Replace(example, "eval ", "script=", 1)
				}
				run(t, dir, "env", "HOME="+dir, "SPARSECONE_PLUGIN_DIR="+plugins, "bash", "-c", example)
			})
		}
	}
}
