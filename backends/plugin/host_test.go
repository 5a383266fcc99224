package plugin

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
)

// blank returns a program of zeros, with one stored entry in each column.
func blank(rows, cols int) *conic.Program {
	a := &sparse.Matrix{Rows: rows, Cols: cols, ColPtr: make([]int, cols+1), RowIdx: make([]int, cols), Values: make([]float64, cols)}
	for j := range cols {
		a.ColPtr[j+1], a.RowIdx[j] = j+1, rows-1
	}
	return &conic.Program{C: make([]float64, cols), B: make([]float64, rows), Cones: conic.Cones{Nonnegative: rows}, Sparse: a}
}

func open(t *testing.T, h *Host, p *conic.Program) conic.Session {
	t.Helper()
	session, err := h.Open(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return session
}

// echoes checks that the plugin holds p, and returns the number of its process.
func echoes(t *testing.T, session conic.Session, p *conic.Program) string {
	t.Helper()
	solution, err := session.Solve(t.Context(), order(echo))
	if err != nil {
		t.Fatal(err)
	}
	product := make([]float64, len(p.B))
	p.MulAdd(p.C, product)
	if !slices.Equal(solution.X, p.C) || !slices.Equal(solution.S, p.B) || !slices.Equal(solution.Z, product) || solution.Time != 7 {
		t.Fatal("the plugin's echo differs from the program")
	}
	return solution.Path
}

func change(t *testing.T, session conic.Session, p *conic.Program, u conic.Update) {
	t.Helper()
	if err := errors.Join(session.Update(u), p.Apply(u)); err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err, wrapped error, words ...string) {
	t.Helper()
	if err == nil || wrapped != nil && !errors.Is(err, wrapped) {
		t.Fatalf("got the error %v, want one that wraps %v", err, wrapped)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("the error %q does not say %q", err, word)
		}
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}

// The program, the update and the solution are each over gRPC's 4 MiB.
func TestLargeTransfers(t *testing.T) {
	const n = 600_001
	p := blank(3, n)
	p.Dense = &conic.Block{Rows: conic.Span{Len: 2}, Cols: conic.Span{Len: n}, Data: make([]float64, 2*n)}
	for i := range p.Dense.Data {
		p.Dense.Data[i] = float64(i % 1001)
	}
	session := open(t, host(t, "puppet"), p)
	var u conic.Update
	for j := range n {
		u.C = append(u.C, conic.Change{Index: j, Value: float64(j % 97)})
	}
	u.Sparse, u.B = u.C[n/2:], u.C[1:3]
	change(t, session, p, u)
	echoes(t, session, p)
}

func TestFailedSolves(t *testing.T) {
	for name, c := range map[string]struct {
		settings conic.Settings
		timeout  time.Duration
		wrapped  error
		words    []string
		replaced bool
	}{
		"exit":         {order(exit), time.Hour, ErrCrashed, []string{"crashed", "status 9", "out of string"}, true},
		"panic":        {order(explode), time.Hour, ErrCrashed, []string{"panic: tangled"}, true},
		"deadline":     {order(hang), 200 * time.Millisecond, context.DeadlineExceeded, []string{"killed"}, true},
		"time limit":   {conic.Settings{MaxIterations: hang, TimeLimit: time.Millisecond}, time.Hour, context.DeadlineExceeded, []string{"time limit of 1ms"}, true},
		"cancellation": {order(awaitCancel), 50 * time.Millisecond, context.DeadlineExceeded, nil, false},
		"error":        {order(refuse), time.Hour, nil, []string{"not today"}, false},
		"wrong size":   {order(wrongSize), time.Hour, nil, []string{"3, 2 and 2 entries"}, false},
		"wrong status": {order(wrongStatus), time.Hour, nil, []string{"splendid"}, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h, p, q := host(t, "puppet"), blank(2, 2), blank(1, 3)
			session, idle := open(t, h, p), open(t, h, q)
			change(t, idle, q, conic.Update{C: []conic.Change{{Index: 2, Value: 4}}})
			before := echoes(t, idle, q)
			change(t, session, p, conic.Update{B: []conic.Change{{Index: 1, Value: 5}}})

			ctx, cancel := context.WithTimeout(t.Context(), c.timeout)
			defer cancel()
			_, err := session.Solve(ctx, c.settings)
			wantError(t, err, c.wrapped, c.words...)

			after := echoes(t, session, p)
			if (after != before) != c.replaced || echoes(t, idle, q) != after {
				t.Errorf("process %s became %s; want it replaced: %v", before, after, c.replaced)
			}
		})
	}
}

func TestBystanderRecovers(t *testing.T) {
	for wrapped, settings := range map[error]conic.Settings{
		ErrCrashed:               order(exit),
		context.DeadlineExceeded: {MaxIterations: hang, TimeLimit: time.Millisecond},
	} {
		mark := filepath.Join(t.TempDir(), "mark")
		t.Setenv("PUPPET_MARK", mark)
		h, outcome := host(t, "puppet"), make(chan error)
		go func() {
			_, err := conic.Solve(t.Context(), h, blank(1, 1), order(hangOnce))
			outcome <- err
		}()
		eventually(t, "the bystander is solving", func() bool { _, err := os.Stat(mark); return err == nil })
		_, err := conic.Solve(t.Context(), h, blank(1, 1), settings)
		wantError(t, err, wrapped)
		if err := <-outcome; err != nil {
			t.Errorf("the bystander of %q failed: %v", wrapped, err)
		}
	}
}

func TestRefusedProgram(t *testing.T) {
	p := blank(1, 1)
	p.Cones = conic.Cones{SecondOrder: []int{1}}
	_, err := host(t, "puppet").Open(t.Context(), p)
	wantError(t, err, conic.ErrInvalid, "only linear programs")
}

func TestFailedStarts(t *testing.T) {
	for role, word := range map[string]string{"quitter": "no licence found", "chatty": "Welcome!", "future": "version", "rambler": "xxx"} {
		wantError(t, host(t, role).Start(t.Context()), nil, "did not start", word)
	}

	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	wantError(t, host(t, "silent").Start(ctx), context.DeadlineExceeded)

	absent := New(filepath.Join(t.TempDir(), "sparsecone-absent"))
	wantError(t, absent.Start(t.Context()), nil, "sparsecone-absent did not start")
	if info := absent.Info(); info != (conic.Info{Name: "absent"}) || absent.StartupTime() != 0 || absent.Close() != nil {
		t.Errorf("a plugin that cannot start has the info %+v", info)
	}
}

func TestTemporaryDirectory(t *testing.T) {
	base, err := os.MkdirTemp("", "") //nolint:usetesting // Its path must be short.
	long := filepath.Join(base, strings.Repeat("long", 40))
	if err = errors.Join(err, os.Mkdir(long, 0o700)); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(base) }()
	for _, dir := range []string{base, long, filepath.Join(base, "absent")} {
		t.Setenv("TMPDIR", dir)
		h := host(t, "puppet")
		echoes(t, open(t, h, blank(1, 1)), blank(1, 1))
		if left, _ := filepath.Glob(filepath.Join(dir, "plugin*")); len(left) > 0 || h.StartupTime() <= 0 {
			t.Errorf("a start of %v left %v", h.StartupTime(), left)
		}
	}
}

func TestCloseEndsCalls(t *testing.T) {
	h := host(t, "puppet")
	session := open(t, h, blank(1, 1))
	time.AfterFunc(20*time.Millisecond, func() { _ = h.Close() })
	_, err := session.Solve(t.Context(), order(hang))
	wantError(t, err, errClosed)
	wantError(t, h.Start(t.Context()), errClosed)
}

func TestFind(t *testing.T) {
	first, second := t.TempDir(), t.TempDir()
	file := func(dir, name string, mode os.FileMode) string {
		path := filepath.Join(dir, filePrefix+name+fileSuffix())
		if err := os.WriteFile(path, nil, mode); err != nil {
			t.Fatal(err)
		}
		return path
	}
	want := map[string]string{"both": file(first, "both", 0o700), "late": file(second, "late", 0o700)}
	file(second, "both", 0o700)
	if fileSuffix() == "" {
		file(first, "late", 0o600)
		file(first, "text", 0o600)
	}
	if err := os.Mkdir(filepath.Join(first, filePrefix+"folder"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	file(".", "here", 0o700)
	t.Setenv("SPARSECONE_PLUGIN_DIR", first)
	t.Setenv("PATH", "."+string(os.PathListSeparator)+second)

	if names := List(); !slices.Equal(names, []string{"both", "late"}) {
		t.Errorf("List returned %v", names)
	}
	for _, name := range []string{"both", "late", "text", "here", "folder", "", "folder/../" + filePrefix + "both"} {
		if path, err := Find(name); path != want[name] || errors.Is(err, ErrNotFound) != (path == "") {
			t.Errorf("Find(%q) returned %q, %v; want %q", name, path, err, want[name])
		}
	}
}
