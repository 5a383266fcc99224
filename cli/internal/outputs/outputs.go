// Package outputs checks, before any work is done, that results can go where the user asked.
package outputs

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/internal/atomicfile"
	"github.com/sparsecone/sparsecone/internal/files"
)

// Check reports, before any work is done, an output that cannot be
// written, or that would replace an input or another output. It skips empty paths.
func Check(inputs []string, outputs ...string) error {
	for i, output := range outputs {
		if output == "" {
			continue
		}
		for _, input := range inputs {
			if sameFile(input, output) {
				return exit.Usagef("%s is an input, and will not be overwritten; choose another name", output)
			}
		}
		for _, other := range outputs[:i] {
			if sameFile(other, output) {
				return exit.Usagef("%s is named for two outputs", output)
			}
		}
		if err := atomicfile.Check(output); err != nil {
			return exit.Usage(err)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := files.Stat(a)
	infoB, errB := os.Stat(b)
	if errA != nil || errB != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}

// CheckFormats reports a -o that report.Save cannot write,
// or a --plot that is no picture. It needs no input, so it can come first.
// moreFormats are other extensions that the command writes.
func CheckFormats(c *cli.Context, moreFormats ...string) error {
	if c.IsSet("plot") {
		if err := report.CheckFormat(c.String("plot")); err != nil {
			return exit.Usage(err)
		}
	}
	path := c.String("output")
	if !c.IsSet("output") || report.IsJSON(path) {
		return nil
	}
	formats := append([]string{".csv", ".json", ".npy", ".npz", ".mat"}, moreFormats...)
	if last := len(formats) - 1; !report.HasExtension(path, formats...) && !strings.HasPrefix(path, "/dev/") {
		return exit.Usagef("-o %s: the extension chooses the format, and must be %s or %s", path, strings.Join(formats[:last], ", "), formats[last])
	}
	return exit.Usage(files.CheckOutput(path))
}
