package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func readPage(t *testing.T, path string) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(testkit.Root(), path))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(page), "\r\n", "\n")
}

// blocks returns a page's fenced blocks in one language, joined.
func blocks(t *testing.T, path, language string) string {
	t.Helper()
	var all strings.Builder
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(readPage(t, path), -1) {
		all.WriteString(match[1])
	}
	if all.Len() == 0 {
		t.Fatalf("%s has no %s block", path, language)
	}
	return all.String()
}

// run returns the standard output of a command that must succeed.
func run(t *testing.T, dir string, words ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	command := exec.CommandContext(t.Context(), words[0], words[1:]...)
	command.Dir, command.Stderr = dir, &stderr
	stdout, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", strings.Join(words, " "), err, stdout, stderr.String())
	}
	return string(stdout)
}

// copyOf returns a temporary copy of a folder, in which commands may write.
func copyOf(t *testing.T, folder string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(folder)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// checkTranscripts runs each "$ command" of a page's console blocks. The lines
// under it must come in its output in order, each as far as any "…".
func checkTranscripts(t *testing.T, path, dir string) {
	t.Helper()
	squeeze := func(line string) string { return strings.Join(strings.Fields(line), " ") }
	text := "\n" + strings.ReplaceAll(blocks(t, path, "console"), "\\\n", "")
	for _, transcript := range strings.Split(text, "\n$ ")[1:] {
		command, shown, _ := strings.Cut(transcript, "\n")
		output := run(t, dir, strings.Fields(command)...)
		lines := slices.Collect(strings.Lines(output))
		for want := range strings.Lines(shown) {
			start, cut := strings.CutSuffix(squeeze(want), "…")
			if start == "" {
				continue
			}
			i := slices.IndexFunc(lines, func(line string) bool {
				return squeeze(line) == start || cut && strings.HasPrefix(squeeze(line), start)
			})
			if i < 0 {
				t.Errorf("%s shows\n%sbut %s prints\n%s", path, want, command, output)
				break
			}
			lines = lines[i+1:]
		}
	}
}

func TestWorkedExamples(t *testing.T) {
	t.Parallel()
	dir := copyOf(t, testkit.SharedData(t, "real"))
	if err := os.CopyFS(dir, os.DirFS(testkit.SharedData(t, "signals"))); err != nil {
		t.Fatal(err)
	}
	checkTranscripts(t, "docs/examples.md", dir)
}

func TestBundledExamples(t *testing.T) {
	t.Parallel()
	checkTranscripts(t, "examples/README.md", copyOf(t, filepath.Join(testkit.Root(), "examples")))
}

func TestCallingFromPython(t *testing.T) {
	t.Parallel()
	python := os.Getenv("SPARSECONE_PYTHON")
	if python == "" {
		testkit.Missing(t, "SPARSECONE_PYTHON is not set")
	}
	dir := copyOf(t, filepath.Join(testkit.Root(), "examples"))
	run(t, dir, python, "-c", blocks(t, "docs/examples.md", "python"))
	run(t, dir, python, wrapperCheck(t, dir, "check.py"))
	if got, want := run(t, dir, python, "sparsecone_solve.py"), "solved [4, 40, 77]"; !strings.HasPrefix(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPhantomIsRecovered(t *testing.T) {
	t.Parallel()
	python := os.Getenv("SPARSECONE_PYTHON")
	if python == "" {
		testkit.Missing(t, "SPARSECONE_PYTHON is not set")
	}
	dir := copyOf(t, filepath.Join(testkit.Root(), "examples"))
	printed := run(t, dir, python, "phantom.py", "made.png")
	if !regexp.MustCompile(`with an error of [01]\.\d+%`).MatchString(printed) || !exists(filepath.Join(dir, "made.png")) {
		t.Errorf("there is no plot, or the error is 2%% or more:\n%s", printed)
	}
}

func TestCallingFromMATLAB(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("octave"); err != nil {
		t.Skip("GNU Octave is not installed")
	}
	dir := copyOf(t, filepath.Join(testkit.Root(), "examples"))
	script := blocks(t, "docs/examples.md", "matlab") + "source " + wrapperCheck(t, dir, "check.m")
	run(t, dir, "octave", "--norc", "--no-history", "--eval", script)
}

// wrapperCheck puts a script of testdata/wrappers beside the wrappers in dir, and returns its name.
func wrapperCheck(t *testing.T, dir, name string) string {
	t.Helper()
	script := readPage(t, "cli/sparsecone/testdata/wrappers/"+name)
	if err := os.WriteFile(filepath.Join(dir, name), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestReferenceHasEveryFlag(t *testing.T) {
	t.Parallel()
	page := readPage(t, "docs/cli.md")
	for _, command := range []string{"solve", "tradeoff", "conic", "generate", "backends"} {
		for flag := range strings.FieldsSeq(run(t, ".", "sparsecone", "__complete", command, "--")) {
			if flag != "--output" && !regexp.MustCompile(flag+"[ `]").MatchString(page) {
				t.Errorf("docs/cli.md does not mention %s %s", command, flag)
			}
		}
	}
}
