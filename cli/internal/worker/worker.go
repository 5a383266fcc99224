// Package worker is the process behind the Python package. It runs command lines that come over
// its standard input, with arrays in memory in place of files, so that Python has the command's
// options, checks and messages. python/sparsecone/_worker.py is the other end.
package worker

import (
	"context"
	"io"
	"os"
	"runtime"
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
	in := os.Stdin
	nothing, err := os.Open(os.DevNull)
	if err != nil {
		return err
	}
	os.Stdin = nothing // for the file "-"
	defer solvers.KeepPlugins()()
	// The collector runs when the heap has doubled, which would be every few calls. These pages are never touched.
	ballast := make([]byte, 8<<20)
	defer runtime.KeepAlive(ballast)

	ctx, end := context.WithCancel(ctx)
	defer end()
	go func() {
		awaitOrphaning(ctx)
		end()
	}()
	s := server{run: run, adopt: new(surroundings).adopt}
	return s.serve(ctx, in, os.Stdout)
}

// awaitOrphaning notices a parent's death even if one of its forks holds the pipe open.
func awaitOrphaning(ctx context.Context) {
	for parent := os.Getppid(); os.Getppid() == parent && ctx.Err() == nil; {
		time.Sleep(time.Second / 2)
	}
}

// surroundings follow Python's, which may change after the worker has started.
type surroundings struct{ env map[string]string }

func (s *surroundings) adopt(m message) error {
	for name := range s.env {
		if _, kept := m.Env[name]; !kept {
			_ = os.Unsetenv(name)
		}
	}
	s.env = m.Env
	for name, value := range m.Env {
		if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	if m.Folder == "" { // It has been removed.
		return nil
	}
	return os.Chdir(m.Folder)
}
