package solvers

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/sparsecone/sparsecone/backends/plugin"
)

// idle holds the plugins that were released, by what started them. Its map is nil unless they are kept.
var idle struct {
	sync.Mutex
	hosts map[string][]*plugin.Host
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
		for _, hosts := range idle.hosts {
			for _, host := range hosts {
				_ = host.Close()
			}
		}
		idle.hosts = nil
	}
}

// borrow returns a host that nothing else uses, and what gives it back.
func borrow(path string, args []string) (host *plugin.Host, release func()) {
	settings := slices.DeleteFunc(os.Environ(), func(variable string) bool { return !strings.HasPrefix(variable, "SPARSECONE_") })
	key := fmt.Sprintf("%q %q %q", path, args, slices.Sorted(slices.Values(settings)))
	idle.Lock()
	defer idle.Unlock()
	if kept := idle.hosts[key]; len(kept) > 0 {
		host, idle.hosts[key] = kept[0], kept[1:]
	} else {
		host = plugin.New(path, args...)
	}
	return host, sync.OnceFunc(func() {
		if !keep(key, host) {
			_ = host.Close()
		}
	})
}

func keep(key string, host *plugin.Host) bool {
	idle.Lock()
	defer idle.Unlock()
	if idle.hosts == nil || host.StartupTime() == 0 {
		return false
	}
	idle.hosts[key] = append(idle.hosts[key], host)
	return true
}
