package app

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

// upward gives the reason for each package that the top-level internal/ may import from above it.
var upward = map[string]string{
	"core/sparse": "the public matrix type, which readers build and kernels multiply without a copy",
	"core/conic":  "the public Program, which a CBF file is read into and written from",
}

func TestImportsKeepToTheirLayers(t *testing.T) {
	const module = "github.com/sparsecone/sparsecone/"
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./cli/internal/...", "./internal/...")
	list.Dir = testkit.Root()
	listing, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	isCommand := func(pkg string) bool {
		name, ok := strings.CutPrefix(pkg, "cli/internal/")
		return ok && slices.ContainsFunc(commands(), func(c *cli.Command) bool { return c.Name == strings.TrimSuffix(name, "cmd") })
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		from := strings.TrimPrefix(paths[0], module)
		for _, path := range paths[1:] {
			switch to, own := strings.CutPrefix(path, module); {
			case !own:
			case isCommand(to) && from != "cli/internal/app":
				t.Errorf("%s imports the command %s", from, to)
			case strings.HasPrefix(from, "internal/") && !strings.HasPrefix(to, "internal/") && upward[to] == "":
				t.Errorf("%s imports %s, which is above it", from, to)
			}
		}
	}
}
