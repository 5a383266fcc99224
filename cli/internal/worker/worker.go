// Package worker is the process behind the Python package. It runs command lines that come over
// its standard input, with arrays in memory in place of files, so that Python has the command's
// options, checks and messages. python/sparsecone/_worker.py is the other end.
package worker

import (
	"context"
	"io"
	"os"
	"strings"
	"time"

	"github.com/sparsecone/sparsecone/cli/internal/solvers"
)

// Command is the hidden command that starts a worker.
const Command = "__worker"

// protocol is the version of the frames and their messages. The worker's first frame gives it.
const protocol = 1

// Run runs a command line, without the program's name.
type Run func(ctx context.Context, args []string, stdout, stderr io.Writer) error

// Serve takes over the process until its standard input ends, its parent dies, or ctx ends.
func Serve(ctx context.Context, run Run) error {
	in, out := os.Stdin, os.Stdout
	nothing, err := os.Open(os.DevNull)
	if err != nil {
		return err
	}
	os.Stdin, os.Stdout = nothing, os.Stderr // for files such as "-" and /dev/stdout
	defer solvers.KeepPlugins()()

	ctx, end := context.WithCancel(ctx)
	defer end()
	go func() {
		awaitOrphaning(ctx)
		end()
	}()
	s := server{run: run}
	return s.serve(ctx, in, out)
}

// awaitOrphaning notices a parent's death even if one of its forks holds the pipe open.
func awaitOrphaning(ctx context.Context) {
	for parent := os.Getppid(); os.Getppid() == parent && ctx.Err() == nil; {
		time.Sleep(time.Second / 2)
	}
}

// adopt gives the process Python's folder and environment, which may have changed since it started.
func adopt(m message) {
	if m.Folder != "" {
		_ = os.Chdir(m.Folder) // If it is gone or closed, so it is to Python.
	}
	if m.Env == nil {
		return
	}
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		if _, kept := m.Env[name]; !kept {
			_ = os.Unsetenv(name)
		}
	}
	for name, value := range m.Env {
		_ = os.Setenv(name, value) // Windows has names that cannot be set.
	}
}
