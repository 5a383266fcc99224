package plugin

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin/runner"
)

// child is a plugin's operating-system process, and go-plugin's runner of it.
// go-plugin's own runner would hand it the host's standard input, where this
// one gives it a pipe whose end tells it that the host is gone.
type child struct {
	cmd *exec.Cmd
	// life ends when the process is killed or exits, with the reason as its cause.
	life context.Context
	kill context.CancelCauseFunc
	// exited is closed once the process is reaped and its stderr is read.
	exited    chan struct{}
	stdout    *os.File
	stderr    tail
	socketDir string
}

func newChild(ctx context.Context, path string, args []string) *child {
	c := &child{exited: make(chan struct{})}
	c.life, c.kill = context.WithCancelCause(ctx)
	c.cmd = exec.CommandContext(c.life, path, args...)
	c.cmd.Stderr, c.cmd.SysProcAttr, c.cmd.WaitDelay = &c.stderr, detached(), grace
	c.cmd.Cancel = func() error { return killGroup(c.cmd.Process) }
	return c
}

func (c *child) alive() bool { return c.life.Err() == nil }

// runner takes the environment that go-plugin prepared.
func (c *child) runner(_ hclog.Logger, prepared *exec.Cmd, socketDir string) (runner.Runner, error) {
	// Callers run many solves at once; a threaded BLAS under each would only fight.
	c.cmd.Env = append(prepared.Environ(), "OPENBLAS_NUM_THREADS=1", "VECLIB_MAXIMUM_THREADS=1", "MKL_NUM_THREADS=1")
	c.socketDir = socketDir
	return c, nil
}

func (c *child) Start(context.Context) error {
	stdout, writeEnd, err := os.Pipe()
	if err != nil {
		return err
	}
	defer func() { _ = writeEnd.Close() }()
	c.stdout, c.cmd.Stdout = stdout, writeEnd
	if _, err = c.cmd.StdinPipe(); err == nil {
		started := make(chan error)
		go c.run(started)
		err = <-started
	}
	if err != nil {
		_ = stdout.Close()
	}
	return err
}

// run holds its thread for the process's whole life, because Linux kills the
// process when the thread that started it ends.
func (c *child) run(started chan<- error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := c.cmd.Start()
	started <- err
	if err != nil {
		return
	}
	_ = c.cmd.Wait() // ProcessState tells how it ended.
	c.kill(ErrCrashed)
	_ = killGroup(c.cmd.Process)
	close(c.exited)
}

func (c *child) Wait(context.Context) error {
	<-c.exited
	return nil
}

func (c *child) Kill(context.Context) error {
	c.kill(errBroken)
	return nil
}

func (c *child) ID() string {
	if c.cmd.Process == nil {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Name() string                    { return c.cmd.Path }
func (c *child) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (c *child) Diagnose(context.Context) string { return "" }

// Stdout gives go-plugin the first line, which is the handshake, and discards the
// rest. go-plugin would stop reading at a long line, and the plugin then block.
func (c *child) Stdout() io.ReadCloser {
	output := bufio.NewReader(c.stdout)
	line, _ := output.ReadSlice('\n') // Part of a line, or none, is a handshake that fails.
	handshake := string(line)
	go func() { _, _ = io.Copy(io.Discard, output) }()
	return io.NopCloser(strings.NewReader(handshake))
}

func (c *child) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (c *child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}

// socketParent returns the temporary directory, unless it is missing or too
// long: a socket's path has about 100 bytes, of which go-plugin takes 40.
func socketParent() string {
	dir := os.TempDir()
	if _, err := os.Stat(dir); runtime.GOOS != "windows" && (err != nil || len(dir) > 60 || !filepath.IsAbs(dir)) {
		return "/tmp"
	}
	return dir
}
