package jobs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// squares is a kind of job whose output has a line for each task.
var squares = Kind{
	Name: "squares", Unit: "squares",
	Files: func(output string) []string { return []string{output} },
	Write: func(ctx context.Context, r *Results) (Report, error) {
		var text []byte
		err := r.Each(ctx, func(task int, data []byte) error {
			text = fmt.Appendf(text, "%d %s\n", task, data)
			return nil
		})
		return nil, errors.Join(err, os.WriteFile(r.Output, text, 0o666))
	},
}

type workerFunc func(ctx context.Context, task int) (Record, error)

func (f workerFunc) Do(ctx context.Context, task int) (Record, error) { return f(ctx, task) }
func (workerFunc) Close() error                                       { return nil }

func square(task int) Record { return Record{Data: fmt.Append(nil, task*task)} }

// fixture is a job of squares that counts the tasks it does.
type fixture struct {
	*Job
	t     *testing.T
	calls atomic.Int64
	do    workerFunc
}

func newFixture(t *testing.T, tasks int) *fixture {
	f := &fixture{t: t}
	f.Job = &Job{
		Kind: squares, Output: filepath.Join(t.TempDir(), "out"), Tasks: tasks,
		Inputs:  []Input{{Name: "A", Digest: "1"}},
		Options: map[string]any{"eps": 0.5, "solver": map[string]int{"limit": 3}},
		NewWorker: func(int) (Worker, error) {
			return workerFunc(func(ctx context.Context, task int) (Record, error) {
				f.calls.Add(1)
				if f.do != nil {
					return f.do(ctx, task)
				}
				return square(task), nil
			}), nil
		},
	}
	return f
}

// run runs the job, which must do so many tasks, and returns its log.
func (f *fixture) run(s Settings, calls int) string {
	f.t.Helper()
	var log strings.Builder
	s.Log = &log
	f.calls.Store(0)
	if _, err := Run(f.t.Context(), f.Job, s); err != nil {
		f.t.Fatal(err)
	}
	if got := f.calls.Load(); got != int64(calls) {
		f.t.Fatalf("did %d tasks, want %d", got, calls)
	}
	return log.String()
}

// interrupt runs the job on one worker, and cancels it during a task.
func (f *fixture) interrupt(s Shard, during int) {
	f.t.Helper()
	ctx, cancel := context.WithCancel(f.t.Context())
	defer cancel()
	f.do = func(_ context.Context, task int) (Record, error) {
		if task == during {
			cancel()
			return Record{Data: []byte("cut short")}, nil
		}
		return square(task), nil
	}
	if _, err := Run(ctx, f.Job, Settings{Workers: 1, Shard: s}); !errors.Is(err, context.Canceled) {
		f.t.Fatalf("got %v, want an interruption", err)
	}
	f.do = nil
}

func (f *fixture) merge(sources ...string) error {
	_, err := Merge(f.t.Context(), []Kind{squares}, f.Output, sources, io.Discard)
	return err
}

func (f *fixture) journal(s Shard) string {
	return (&checkpoint{dir: checkpointDir(f.Output, false)}).journalPath(s)
}

func (f *fixture) checkOutput() {
	f.t.Helper()
	var want []byte
	for task := range f.Tasks {
		want = fmt.Appendf(want, "%d %d\n", task, task*task)
	}
	if got := read(f.t, f.Output); !bytes.Equal(got, want) {
		f.t.Fatalf("the output is wrong: %.200q", got)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
}

func wantRefusal(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if _, ok := errors.AsType[*Refusal](err); !ok {
		t.Fatalf("got %v, want a refusal", err)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q lacks %q", err, phrase)
		}
	}
}

func TestOutputIsTheSameForAnyWorkersAndShards(t *testing.T) {
	for _, tasks := range []int{0, 1, 5, 2*window + 7} {
		for _, shards := range []int{1, 3, 7} {
			f := newFixture(t, tasks)
			for i := shards; i >= 1; i-- {
				s := Shard{i, shards}
				f.run(Settings{Workers: i, Shard: s}, s.size(tasks))
			}
			if err := f.merge(); err != nil {
				t.Fatal(err)
			}
			f.checkOutput()
		}
		f := newFixture(t, tasks)
		f.run(Settings{Workers: 4}, tasks)
		f.checkOutput()
	}
}

func TestResume(t *testing.T) {
	f := newFixture(t, 20)
	f.interrupt(Shard{}, 8)
	if _, err := os.Stat(f.Output); err == nil {
		t.Error("an unfinished run wrote its output")
	}
	if log := f.run(Settings{}, 12); !strings.Contains(log, "resuming: 8 of 20") {
		t.Errorf("the log is %q", log)
	}
	f.checkOutput()
	f.run(Settings{}, 0)
	f.checkOutput()
	f.run(Settings{Restart: true}, 20)
	f.checkOutput()
}

func TestDamageAtAnyByteCostsOnlyWhatFollows(t *testing.T) {
	f := newFixture(t, 4) // Each square has one digit.
	f.run(Settings{Workers: 1}, 4)
	path := f.journal(whole)
	good := read(t, path)
	const frame = frameHead + 1
	start := len(good) - 4*frame
	for at := start; at < len(good); at++ {
		flipped := bytes.Clone(good)
		flipped[at] ^= 0x40
		damaged := [][]byte{good[:at], flipped, append(bytes.Clone(good[:at]), make([]byte, 100)...)}[at%3]
		write(t, path, damaged)
		f.run(Settings{Workers: 1}, 4-(at-start)/frame)
		if !bytes.Equal(read(t, path), good) {
			t.Fatalf("damage at byte %d was not repaired", at)
		}
	}
	f.checkOutput()
}

func TestUnreadableCheckpoint(t *testing.T) {
	for phrase, spoil := range map[string][2]string{
		`version "2"`:                 {"checkpoint 1", "checkpoint 2"},
		"not a sparsecone checkpoint": {"sparsecone", "other"},
		"is damaged":                  {"squares", "circles"},
	} {
		f := newFixture(t, 5)
		f.interrupt(Shard{}, 2)
		path := f.journal(whole)
		write(t, path, bytes.Replace(read(t, path), []byte(spoil[0]), []byte(spoil[1]), 1))
		_, err := Run(t.Context(), f.Job, Settings{})
		wantRefusal(t, err, phrase)
		wantRefusal(t, f.merge(), phrase)
		f.run(Settings{Restart: true}, 5)
	}
}

func TestChangedWork(t *testing.T) {
	for phrase, change := range map[string]func(*Job){
		"input A changed":                         func(j *Job) { j.Inputs[0].Digest = "2" },
		"input B is new":                          func(j *Job) { j.Inputs = append(j.Inputs, Input{Name: "B", Digest: "1"}) },
		"input A is no longer given":              func(j *Job) { j.Inputs = nil },
		"option eps changed from 0.5 to unset":    func(j *Job) { delete(j.Options.(map[string]any), "eps") },
		"option solver.limit changed from 3 to 4": func(j *Job) { j.Options.(map[string]any)["solver"] = map[string]int{"limit": 4} },
		"number of tasks changed from 6 to 7":     func(j *Job) { j.Tasks++ },
		"command changed from squares to cubes":   func(j *Job) { j.Kind.Name = "cubes" },
	} {
		f := newFixture(t, 6)
		f.interrupt(Shard{}, 3)
		before := read(t, f.journal(whole))
		change(f.Job)
		_, err := Run(t.Context(), f.Job, Settings{})
		wantRefusal(t, err, phrase)
		if !bytes.Equal(read(t, f.journal(whole)), before) {
			t.Error("a refused run touched the checkpoint")
		}
		f.run(Settings{Restart: true}, f.Tasks)
	}
}

func TestOtherWorkReplacesOnlyFinishedWork(t *testing.T) {
	f := newFixture(t, 6)
	f.run(Settings{}, 6)
	f.Inputs[0].Digest = "2"
	f.interrupt(Shard{}, 3)
	f.checkOutput()
	f.Inputs[0].Digest = "3"
	_, err := Run(t.Context(), f.Job, Settings{})
	wantRefusal(t, err, "input A changed")
}

func TestRunThatDidNothingBindsNoOther(t *testing.T) {
	f := newFixture(t, 6)
	f.interrupt(Shard{}, 0)
	f.Inputs[0].Digest = "2"
	f.run(Settings{}, 6)
}

func TestAnotherCPUWarns(t *testing.T) {
	f := newFixture(t, 3)
	f.interrupt(Shard{}, 0)
	m, _ := newManifest(f.Job, whole)
	m.Kernels = "abacus"
	header, _ := m.header()
	write(t, f.journal(whole), appendFrame(header, 1, square(1)))
	if log := f.run(Settings{}, 2); !strings.Contains(log, "abacus") {
		t.Errorf("the log is %q", log)
	}
	f.checkOutput()
}

func TestRetry(t *testing.T) {
	f := newFixture(t, window+10)
	f.do = func(_ context.Context, task int) (Record, error) {
		if task%window == 3 {
			return Record{Data: []byte("crashed"), Retry: true}, nil
		}
		return square(task), nil
	}
	f.run(Settings{}, f.Tasks)
	if n := bytes.Count(read(t, f.Output), []byte("crashed")); n != 2 {
		t.Errorf("the output has %d crashes, want 2", n)
	}
	f.do = nil
	f.run(Settings{}, 2)
	f.checkOutput()
}

func TestSlowTaskHoldsUpNoOther(t *testing.T) {
	f := newFixture(t, 5000)
	var others sync.WaitGroup
	others.Add(f.Tasks - 1)
	f.do = func(_ context.Context, task int) (Record, error) {
		if task == 0 {
			others.Wait()
		} else {
			others.Done()
		}
		return square(task), nil
	}
	f.run(Settings{Workers: 2}, f.Tasks)
	f.checkOutput()
}

func TestLocks(t *testing.T) {
	for _, c := range []struct {
		first, second Shard
		locked        bool
	}{
		{Shard{}, Shard{}, true},
		{Shard{}, Shard{1, 2}, true},
		{Shard{1, 2}, Shard{}, true},
		{Shard{1, 2}, Shard{1, 2}, true},
		{Shard{1, 2}, Shard{1, 3}, true},
		{Shard{1, 2}, Shard{2, 2}, false},
	} {
		f := newFixture(t, 2)
		var second, merge error
		f.do = func(ctx context.Context, task int) (Record, error) {
			if f.calls.Load() == 1 {
				_, second = Run(ctx, f.Job, Settings{Shard: c.second, Restart: true})
				merge = f.merge()
			}
			return square(task), nil
		}
		if _, err := Run(t.Context(), f.Job, Settings{Workers: 1, Shard: c.first}); err != nil {
			t.Fatal(err)
		}
		if c.locked {
			wantRefusal(t, second, "another run")
		} else if second != nil {
			t.Error(second)
		}
		wantRefusal(t, merge, "unfinished")
	}
}

func TestMergeNamesBadShards(t *testing.T) {
	f, other := newFixture(t, 30), newFixture(t, 30)
	other.Inputs[0].Digest = "2"
	f.run(Settings{Shard: Shard{1, 10}}, 3)
	f.run(Settings{Shard: Shard{3, 10}}, 3)
	f.interrupt(Shard{4, 10}, 13)
	other.run(Settings{Shard: Shard{2, 10}}, 3)
	wantRefusal(t, f.merge(other.Output, f.Output, f.journal(Shard{3, 10})),
		"shards 2/10, 5/10 to 10/10 are missing", "shard 3/10 is repeated",
		"shard 2/10 in "+other.journal(Shard{2, 10})+" is foreign", "input A changed", "unfinished, with 1 of 3 done")
	if _, err := os.Stat(f.Output); err == nil {
		t.Error("a refused merge wrote its output")
	}
}

func TestOutputNeverReplacesAnInput(t *testing.T) {
	f := newFixture(t, 2)
	input := filepath.Join(t.TempDir(), "A")
	write(t, input, []byte("data"))
	f.Inputs[0].Path = input
	f.run(Settings{Shard: whole}, 2)
	if err := os.Link(input, f.Output); err != nil {
		t.Fatal(err)
	}
	_, err := Run(t.Context(), f.Job, Settings{})
	wantRefusal(t, err, "would overwrite the input A")
	wantRefusal(t, f.merge(), "would overwrite the input A")
}

func TestParseShard(t *testing.T) {
	if s, err := ParseShard("2/3"); err != nil || s != (Shard{2, 3}) {
		t.Errorf("got %v, %v", s, err)
	}
	for _, text := range []string{"", "1", "0/3", "4/3", "-1/-1", "1/0", "a/b", "1/2/3", "1/99999999999"} {
		_, err := ParseShard(text)
		wantRefusal(t, err, "from 1 to N")
	}
}
