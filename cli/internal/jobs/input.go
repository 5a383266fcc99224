package jobs

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sparsecone/sparsecone/internal/atomicfile"
	"github.com/sparsecone/sparsecone/internal/files"
)

// Input is data that a job's records depend on.
type Input struct {
	// Name is the input's role, such as "A". No two inputs of a job share one.
	Name string `json:"name"`
	// Path, if not empty, is its file, which no output may replace. The file may
	// move between runs.
	Path string `json:"path,omitempty"`
	// Digest changes whenever the data does. An input without one is only kept
	// from being overwritten, and needs no name of its own.
	Digest string `json:"digest"`
}

// FileInput returns the input that is the whole of a file.
func FileInput(name, path string) (Input, error) {
	f, err := os.Open(path)
	if err != nil {
		return Input{}, err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	sum := sha256.New()
	if _, err := io.Copy(sum, f); err != nil {
		return Input{}, err
	}
	return Input{Name: name, Path: path, Digest: hex.EncodeToString(sum.Sum(nil))}, nil
}

func (in Input) label() string {
	if in.Path == "" {
		return in.Name
	}
	return fmt.Sprintf("%s (%s)", in.Name, in.Path)
}

// checkOutput refuses an output that cannot be written, or that is an input
// under any name.
func checkOutput(kind Kind, output string, inputs []Input) error {
	if output == "" {
		return refuse("name the output with -o")
	}
	if info, err := os.Stat(output); err == nil && kind.Folder && !info.IsDir() {
		return refuse("the output %s is a file, and must be a folder", output)
	}
	if kind.Extension != "" && !strings.EqualFold(filepath.Ext(output), kind.Extension) {
		return refuse("the output of %s is an %s file, so its name must end in that, and %s does not", kind.Name, kind.Extension, output)
	}
	if kind.Files == nil {
		return nil
	}
	for _, path := range kind.Files(output) {
		if err := checkFile(path, inputs); err != nil {
			return err
		}
		if kind.Folder { // It need not exist yet.
			continue
		}
		if err := atomicfile.Check(path); err != nil {
			return refuse("%v", err)
		}
	}
	return nil
}

func checkFile(path string, inputs []Input) error {
	out, _ := os.Stat(path)
	if out == nil {
		return nil
	}
	if !out.Mode().IsRegular() {
		return refuse("the output %s exists, and is not a regular file", path)
	}
	for _, input := range inputs {
		if in, err := files.Stat(input.Path); err == nil && os.SameFile(in, out) {
			return refuse("the output %s would overwrite the input %s", path, input.label())
		}
	}
	return nil
}

// Rereadable reports whether a path gives the same data each time it is opened,
// unlike standard input or a pipe.
func Rereadable(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && path != "/dev/stdin" && (err != nil || info.Mode().IsRegular())
}

// list joins the first few items, and counts the rest.
func list(items []string, separator string) string {
	const most = 12
	if len(items) <= most {
		return strings.Join(items, separator)
	}
	return fmt.Sprintf("%s%sand %d more", strings.Join(items[:most], separator), separator, len(items)-most)
}
