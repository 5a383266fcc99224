// Package backends is the backends command, which lists the cone solvers.
package backends

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/backends/plugin"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
)

// Command returns the backends command.
func Command() *cli.Command {
	return &cli.Command{
		Name:  "backends",
		Usage: "list the cone solvers, and say how to get the missing ones",
		Description: `A plugin is an executable named sparsecone-NAME. They are looked for beside sparsecone, then in
the folders of SPARSECONE_PLUGIN_DIR, then on PATH. The plugin sparsecone-cvxpy, of the Python
package, adds each solver that CVXPY finds. Each is started, to see that it works.

Examples:
  sparsecone backends
  SPARSECONE_PLUGIN_DIR=~/plugins sparsecone backends --json`,
		Flags:  []cli.Flag{flags.JSON()},
		Action: run,
	}
}

// entry describes a backend. Problem says why it is not available.
type entry struct {
	Name      string `json:"name"`
	Available bool   `json:"available"`
	Version   string `json:"version,omitempty"`
	Settings  string `json:"settings,omitempty"`
	Path      string `json:"path,omitempty"`
	Problem   string `json:"problem,omitempty"`
}

const notInstalled = "not installed"

func run(c *cli.Context) error {
	if err := flags.NoFiles(c); err != nil {
		return err
	}
	names := solvers.Names()
	entries := make([]entry, len(names))
	var probes sync.WaitGroup // A plugin in Python takes a second to start.
	for k, name := range names {
		probes.Go(func() { entries[k] = probe(c.Context, name) })
	}
	probes.Wait()
	for _, name := range solvers.OwnPlugins() {
		if !slices.Contains(names, name) {
			entries = append(entries, entry{Name: name, Problem: notInstalled})
		}
	}
	if err := c.Err(); err != nil {
		return err
	}
	result := map[string]any{"backends": entries, "formatVersion": report.FormatVersion}
	return report.Show(c.App.Writer, c.Bool("json"), result, func(w io.Writer) { printEntries(w, entries) })
}

func probe(ctx context.Context, name string) entry {
	e := entry{Name: name}
	backend, release, err := solvers.Open(name)
	if err == nil {
		defer release()
	}
	if host, ok := backend.(*plugin.Host); ok {
		if e.Path, _, err = solvers.Path(name); err == nil {
			err = host.Start(ctx)
		}
	}
	if err != nil {
		e.Problem = err.Error()
		return e
	}
	info := backend.Info()
	e.Available, e.Version, e.Settings = true, info.Version, info.Settings
	return e
}

func printEntries(w io.Writer, entries []entry) {
	t := report.Table{Header: []string{"backend", "version", "where"}, Left: []int{0, 1, 2}}
	for _, e := range entries {
		switch {
		case !e.Available:
			t.Add(e.Name, "", e.Problem)
		case e.Name == solvers.Default:
			t.Add(e.Name, e.Version, "built in; the default")
		case e.Path == "":
			t.Add(e.Name, e.Version, "built in")
		default:
			t.Add(e.Name, e.Version, e.Path)
		}
	}
	t.Print(w)
	if slices.ContainsFunc(entries, func(e entry) bool { return e.Problem == notInstalled }) {
		fmt.Fprintf(w, "\n%s.\nThe Python extra sparsecone[cvxpy] adds clarabel, scs and any other solver that CVXPY finds.\n", solvers.HowToGetPlugins)
	}
}
