// Package solvers finds and opens backends by name.
package solvers

import (
	"context"
	"maps"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/backends/plugin"
	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/suggest"
	"github.com/sparsecone/sparsecone/core/conic"
)

// Default is the backend of a command that names none.
const Default = "purego"

// HowToGetPlugins is the advice to someone who lacks ECOS or SCS.
const HowToGetPlugins = `"make native" in the source builds sparsecone-ecos and sparsecone-scs; ` +
	"put them beside sparsecone, in SPARSECONE_PLUGIN_DIR or on PATH"

var builtIn = map[string]func() conic.Backend{Default: purego.New, "purego-ipm": purego.NewIPM}

// OwnPlugins names the plugins that this project builds, installed or not.
func OwnPlugins() []string { return []string{"ecos", "scs"} }

// Names lists the backends that can be opened: those built in, then the plugins found, with CVXPY's solvers.
func Names() []string {
	plugins := slices.Sorted(slices.Values(append(plugin.List(), bridged()...)))
	plugins = slices.DeleteFunc(slices.Compact(plugins), func(name string) bool { return builtIn[name] != nil || name == bridge })
	return append(slices.Sorted(maps.Keys(builtIn)), plugins...)
}

// Open returns a new backend of that name, and what releases it. It never
// substitutes another. A plugin is a *plugin.Host, which may not start until first used.
func Open(name string) (backend conic.Backend, release func(), err error) {
	if create, ok := builtIn[name]; ok {
		return create(), func() {}, nil
	}
	path, args, absent := Path(name)
	if absent == nil {
		host, release := borrow(path, args)
		// Starting the bridge shows that it has the solver, and listing its solvers first would take as long again.
		if args == nil || host.Start(context.Background()) == nil {
			return host, release, nil
		}
		release()
	}
	installed := Names()
	if absent == nil && slices.Contains(installed, name) { // It will say why it cannot start.
		host, release := borrow(path, args)
		return host, release, nil
	}
	if slices.Contains(OwnPlugins(), name) {
		return nil, nil, exit.Usagef("the backend %s is not installed: %s", name, HowToGetPlugins)
	}
	if name == "clarabel" {
		return nil, nil, exit.Usagef("the backend %s is not installed: %s", name, HowToGetBridged)
	}
	known := slices.Concat(installed, OwnPlugins())
	slices.Sort(known)
	return nil, nil, suggest.Unknown("backend", name, slices.Compact(known))
}

// Identity returns what a checkpoint stores of a backend. It leaves out the
// version, so that work can be resumed after an upgrade.
func Identity(backend conic.Backend) conic.Info {
	info := backend.Info()
	info.Version = ""
	return info
}

// Start opens --backend and starts it if it is a plugin, so that a
// solve's time does not include that. A plugin that cannot start is a Failure.
func Start(c *cli.Context) (backend conic.Backend, release func(), err error) {
	backend, release, err = Open(c.String("backend"))
	if host, ok := backend.(*plugin.Host); ok {
		if err := host.Start(c.Context); err != nil {
			release()
			return nil, nil, err
		}
	}
	return backend, release, err
}
