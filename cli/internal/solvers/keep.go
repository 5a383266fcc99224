package solvers

import (
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/sparsecone/sparsecone/backends/plugin"
)

// idle holds the plugins that were released, by their command lines. Its map is nil unless they are kept.
var idle struct {
	sync.Mutex
	hosts map[string][]*plugin.Host
	// env is the environment that they started in, which holds their settings.
	env []string
}

// KeepPlugins has released plugins run on, for the next Open, until stop is called.
// It is for a process that runs many commands.
func KeepPlugins() (stop func()) {
	idle.Lock()
	defer idle.Unlock()
	idle.hosts = map[string][]*plugin.Host{}
	return func() {
		idle.Lock()
		defer idle.Unlock()
		closeIdle()
		idle.hosts = nil
	}
}

func closeIdle() {
	for _, hosts := range idle.hosts {
		for _, host := range hosts {
			_ = host.Close()
		}
	}
	clear(idle.hosts)
}

// borrow returns a host that nothing else uses, and what gives it back.
func borrow(path string, args []string) (host *plugin.Host, release func()) {
	key, env := fmt.Sprintf("%q %q", path, args), slices.Sorted(slices.Values(os.Environ()))
	idle.Lock()
	defer idle.Unlock()
	if !slices.Equal(env, idle.env) {
		closeIdle()
		idle.env = env
	}
	if kept := idle.hosts[key]; len(kept) > 0 {
		host, idle.hosts[key] = kept[0], kept[1:]
	} else {
		host = plugin.New(path, args...)
	}
	return host, sync.OnceFunc(func() {
		if !keep(host, key, env) {
			_ = host.Close()
		}
	})
}

func keep(host *plugin.Host, key string, env []string) bool {
	idle.Lock()
	defer idle.Unlock()
	if idle.hosts == nil || host.StartupTime() == 0 || !slices.Equal(env, idle.env) {
		return false
	}
	idle.hosts[key] = append(idle.hosts[key], host)
	return true
}
