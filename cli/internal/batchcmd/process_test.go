//go:build unix

package batchcmd_test

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/sparsecone/sparsecone/backends/plugin"
	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/cli/internal/app"
	"github.com/sparsecone/sparsecone/core/conic"
)

// TestMain lets the test binary stand in for the command, and for a plugin.
func TestMain(m *testing.M) {
	switch {
	case plugin.Hosted():
		plugin.Serve(faulty{purego.New()})
	case os.Getenv("TEST_AS_COMMAND") != "":
		if size, err := strconv.ParseUint(os.Getenv("TEST_FILE_SIZE"), 10, 64); err == nil {
			if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: size}); err != nil {
				panic(err)
			}
		}
		os.Exit(app.Run(app.Interruptible(), os.Args[1:], os.Stdout, os.Stderr))
	default:
		m.Run()
	}
}

// faulty crashes at its process's solve number $TEST_CRASH. From solve number
// $TEST_HOLD on, it makes the file "held", and waits while that exists.
type faulty struct{ conic.Backend }

type faultySession struct{ conic.Session }

var solves atomic.Int64

func (f faulty) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	s, err := f.Backend.Open(ctx, p)
	return faultySession{s}, err
}

func (s faultySession) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	switch fmt.Sprint(solves.Add(1)) {
	case os.Getenv("TEST_CRASH"):
		os.Exit(3)
	case os.Getenv("TEST_HOLD"):
		err := os.WriteFile("held", nil, 0o666)
		for err == nil && ctx.Err() == nil {
			time.Sleep(5 * time.Millisecond)
			_, err = os.Stat("held")
		}
	}
	return s.Session.Solve(ctx, settings)
}

const problems = 60

// bench is a folder with some problems, and the output of an undisturbed run.
type bench struct {
	*testing.T
	dir string
}

func newBench(t *testing.T) bench {
	t.Parallel()
	b := bench{t, t.TempDir()}
	rng := rand.New(rand.NewPCG(3, 4))
	for _, m := range []struct {
		name string
		cols int
	}{{"A.csv", 100}, {"Y.csv", problems}} {
		var text []byte
		for i := range 6 * m.cols {
			text = append(strconv.AppendFloat(text, rng.NormFloat64(), 'f', 4, 64), ",\n"[(i%m.cols+1)/m.cols])
		}
		b.check(os.WriteFile(b.path(m.name), text, 0o666))
	}
	self, err := os.Executable()
	b.check(err)
	b.check(os.Symlink(self, b.path("sparsecone-faulty")))
	b.expect(b.batch("", "-o", "whole.npy"), 0, "60 solved")
	return b
}

func (b bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b bench) check(err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// batch starts the command with a variable in its environment.
func (b bench) batch(variable string, args ...string) *exec.Cmd {
	self, _ := os.Executable()
	usual := strings.Fields("batch --A A.csv --y Y.csv --eps 0.01 --method l1 --backend faulty --workers 1 -o X.npy")
	cmd := exec.CommandContext(b.Context(), self, append(usual, args...)...)
	cmd.Env = append(os.Environ(), "TEST_AS_COMMAND=1", "SPARSECONE_PLUGIN_DIR="+b.dir, variable)
	cmd.Dir, cmd.Stdout = b.dir, new(strings.Builder)
	cmd.Stderr = cmd.Stdout
	b.check(cmd.Start())
	return cmd
}

func (b bench) expect(cmd *exec.Cmd, status int, phrases ...string) {
	b.Helper()
	_ = cmd.Wait()
	for _, phrase := range phrases {
		if got := cmd.ProcessState.ExitCode(); got != status || !strings.Contains(fmt.Sprint(cmd.Stdout), phrase) {
			b.Fatalf("want status %d and %q, got %d and\n%s", status, phrase, got, cmd.Stdout)
		}
	}
}

func (b bench) await(name string, size int64) {
	b.Helper()
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if info, err := os.Stat(b.path(name)); err == nil && info.Size() >= size {
			return
		}
	}
	b.Fatalf("%s never reached %d bytes", name, size)
}

// hold starts a run, and returns when it is stuck in its 41st problem.
func (b bench) hold() *exec.Cmd {
	cmd := b.batch("TEST_HOLD=41")
	b.await("held", 0)
	return cmd
}

func (b bench) wantNoOutput() {
	b.Helper()
	for _, name := range []string{"X.npy", "X.status.csv"} {
		if _, err := os.Stat(b.path(name)); err == nil {
			b.Errorf("an unfinished run wrote %s", name)
		}
	}
}

func (b bench) wantWholeOutput() {
	b.Helper()
	for _, suffix := range []string{".npy", ".status.csv"} {
		got, err := os.ReadFile(b.path("X" + suffix))
		b.check(err)
		if want, _ := os.ReadFile(b.path("whole" + suffix)); !bytes.Equal(got, want) {
			b.Errorf("X%s differs from that of an undisturbed run", suffix)
		}
	}
}

func TestKilled(t *testing.T) {
	b := newBench(t)
	cmd := b.hold()
	b.await("X.npy.checkpoint/1-of-1.shard", 3000)
	b.check(cmd.Process.Kill())
	b.expect(cmd, -1, "")
	b.wantNoOutput()
	b.expect(b.batch("", "--eps", "0.02"), 2, "option eps changed from 0.01 to 0.02")
	b.expect(b.batch("", "--y", "A.csv"), 2, "input y (", "A.csv) changed")
	b.expect(b.batch("", "--backend", "purego-ipm"), 2, "option backend.name changed")
	b.check(os.Rename(b.path("A.csv"), b.path("moved.csv")))
	b.expect(b.batch("", "--workers", "3", "--A", "moved.csv", "--eps", "1e-2"), 0, "resuming: ")
	b.wantWholeOutput()
}

func TestInterrupted(t *testing.T) {
	b := newBench(t)
	cmd := b.hold()
	b.check(cmd.Process.Signal(syscall.SIGTERM))
	b.expect(cmd, 1, "interrupted", "the same command resumes")
	b.wantNoOutput()
	b.expect(b.batch(""), 0, "resuming: 40 of 60")
	b.wantWholeOutput()
}

func TestFullDisk(t *testing.T) {
	b := newBench(t)
	b.expect(b.batch("TEST_FILE_SIZE=100"), 1, "file too large")
	b.expect(b.batch("TEST_FILE_SIZE=4000"), 1, "saving the checkpoint", "file too large")
	b.expect(b.batch("TEST_FILE_SIZE=30000"), 1, "resuming: ", "cannot write X.npy", "No work is lost")
	b.wantNoOutput()
	b.expect(b.batch(""), 0, "all 60 problems are done already")
	b.wantWholeOutput()
}

func TestTwoRunsAtOnce(t *testing.T) {
	b := newBench(t)
	first := b.hold()
	b.expect(b.batch(""), 2, "another run is writing it")
	b.expect(b.batch("", "-o", b.path("X.npy"), "--restart"), 2, "another run is writing it")
	b.check(os.Remove(b.path("held")))
	b.expect(first, 0, "60 solved")
	b.wantWholeOutput()
}

func TestCrashingPlugin(t *testing.T) {
	b := newBench(t)
	b.expect(b.batch("TEST_CRASH=25"), 1, "58 solved, 0 infeasible, 2 failed", "problem 24 ")
	b.expect(b.batch(""), 0, "resuming: 58 of 60")
	b.wantWholeOutput()
}

func TestTimeoutEndsOnlyItsProblem(t *testing.T) {
	b := newBench(t)
	b.expect(b.batch("TEST_HOLD=1", "--timeout", "50ms", "--shard", "1/60"), 1, "1 problem failed", "stopped by --timeout")
}

func TestInputChangedDuringTheRun(t *testing.T) {
	b := newBench(t)
	cmd := b.hold()
	b.check(os.Chtimes(b.path("Y.csv"), time.Time{}, time.Now().Add(time.Hour)))
	b.check(os.Remove(b.path("held")))
	b.expect(cmd, 1, "Y.csv was changed during the run")
	b.expect(b.batch(""), 0, "resuming: 41 of 60")
	b.wantWholeOutput()
}
