package solvers

import (
	"context"
	"os/exec"
	"strings"
	"time"

	"github.com/sparsecone/sparsecone/backends/plugin"
)

// bridge is the plugin of the Python package. It is no backend itself, but serves
// any solver that CVXPY has, whose name is its argument.
const bridge = "cvxpy"

// HowToGetBridged is the advice to someone who lacks the solvers of CVXPY.
const HowToGetBridged = `the Python package's extra, sparsecone[cvxpy], adds clarabel and any other solver that CVXPY finds`

// bridged lists the solvers behind the bridge. That takes as long as importing CVXPY.
func bridged() []string {
	path, err := plugin.Find(bridge)
	if err != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	list, _ := exec.CommandContext(ctx, path, "--list").Output() // Without CVXPY it has none.
	return strings.Fields(string(list))
}

// Path returns the executable of a plugin: its own, or else the bridge, which may not have it.
func Path(name string) (path string, args []string, err error) {
	if path, err = plugin.Find(name); err == nil && name != bridge {
		return path, nil, nil
	}
	path, err = plugin.Find(bridge)
	return path, []string{"--", name}, err
}
