//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// A read of a pipe that never ends must not outlast a signal.
func TestSignalEndsARead(t *testing.T) {
	for command, signal := range map[string]os.Signal{"solve": os.Interrupt, "conic": syscall.SIGTERM} {
		t.Run(command, func(t *testing.T) {
			pipe := filepath.Join(t.TempDir(), "pipe")
			if err := syscall.Mkfifo(pipe, 0o600); err != nil {
				t.Fatal(err)
			}
			var stderr bytes.Buffer
			process := exec.CommandContext(t.Context(), "sparsecone", command, pipe)
			process.Stderr = &stderr
			if err := process.Start(); err != nil {
				t.Fatal(err)
			}
			// This returns once the command is reading, and so is handling signals.
			writer, err := os.OpenFile(pipe, os.O_WRONLY, 0)
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = writer.Close() }()

			if err := process.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			err = process.Wait()
			if process.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "interrupted") {
				t.Errorf("got %v and %q, want status 1 and word of the interrupt", err, stderr.String())
			}
		})
	}
}
