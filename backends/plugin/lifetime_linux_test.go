package plugin

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// gone counts a zombie as gone: a container may have no process that reaps.
func gone(pid string) bool {
	stat, err := os.ReadFile("/proc/" + pid + "/stat")
	return err != nil || strings.Contains(string(stat), ") Z ")
}

func firstLine(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(line)
}

func TestPluginDiesWithHost(t *testing.T) {
	cmd := exec.Command(os.Args[0], "host")
	pid := firstLine(t, cmd)
	if gone(pid) {
		t.Fatalf("the plugin %q is not running", pid)
	}
	if err := cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the plugin is gone", func() bool { return gone(pid) })
}

// Where the system sends no signal on a parent's death, this is the only guard.
func TestPluginExitsWhenStdinCloses(t *testing.T) {
	cmd := exec.Command(os.Args[0], "puppet")
	cmd.Env = append(os.Environ(), handshake.MagicCookieKey+"="+handshake.MagicCookieValue, "PLUGIN_UNIX_SOCKET_DIR=.")
	cmd.Path, cmd.Dir = host(t, "").path, t.TempDir()
	stdin, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	firstLine(t, cmd)
	_ = stdin.Close()
	eventually(t, "the plugin is gone", func() bool { return gone(fmt.Sprint(cmd.Process.Pid)) })
}

func TestCloseEndsScriptAndItsChild(t *testing.T) {
	h := New("/bin/sh", "-c", `"$0" puppet; true`, host(t, "").path)
	pid := h.Info().Settings
	if group, err := syscall.Getpgid(h.latest().cmd.Process.Pid); err != nil || group == syscall.Getpgrp() || gone(pid) {
		t.Errorf("the plugin %q is in the group %d (%v), where a terminal's Ctrl-C would reach it", pid, group, err)
	}
	if err := h.Close(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the plugin is gone", func() bool { return gone(pid) })
}
