package main

import (
	"bytes"
	"encoding/binary"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

// recording is a line of a release's calls.txt or jobs.txt. What the release made
// of it was kept by scripts/record-release.sh.
type recording struct {
	release string // its folder
	name    string
	exit    int
	args    []string
}

// eachRecording runs test on each line of every release's list, in a copy of its inputs.
func eachRecording(t *testing.T, list string, test func(t *testing.T, r recording, dir string)) {
	t.Parallel()
	paths, _ := filepath.Glob(filepath.Join(testkit.Root(), "testdata", "released", "*", list))
	if len(paths) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, path := range paths {
		for line := range strings.Lines(string(must(os.ReadFile(path))(t))) {
			words := strings.Fields(line)
			if words[0] == "#" {
				continue
			}
			r := recording{filepath.Dir(path), words[0], must(strconv.Atoi(words[1]))(t), words[2:]}
			t.Run(filepath.Base(r.release)+"/"+r.name, func(t *testing.T) {
				t.Parallel()
				test(t, r, copyOf(t, filepath.Join(r.release, "inputs")))
			})
		}
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// start runs today's command, and keeps what it prints as the release's was kept.
func (r recording) start(t *testing.T, dir string, args ...string) (exit int, stderr string) {
	t.Helper()
	var stdout, messages bytes.Buffer
	command := exec.CommandContext(t.Context(), "sparsecone", args...)
	command.Dir, command.Stdout, command.Stderr = dir, &stdout, &messages
	command.Env = append(command.Environ(), "PATH="+filepath.Join(dir, "bin")+string(filepath.ListSeparator)+os.Getenv("PATH"))
	if err := command.Run(); command.ProcessState == nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, r.name+".stdout"), stdout.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	return command.ProcessState.ExitCode(), messages.String()
}

// run is start for a command that must end as the release's did.
func (r recording) run(t *testing.T, dir string, args ...string) {
	t.Helper()
	if exit, stderr := r.start(t, dir, args...); exit != r.exit {
		t.Fatalf("%v exits with %d, and the release with %d\n%s", args, exit, r.exit, stderr)
	}
}

func (r recording) job(more ...string) []string {
	return slices.Concat(r.args, []string{"-o", r.name, "--json"}, more)
}

// files lists what the release wrote for r in one part of its folder.
func (r recording) files(t *testing.T, part string) (results, checkpoint []string) {
	t.Helper()
	stem, _, _ := strings.Cut(r.name, ".")
	err := fs.WalkDir(os.DirFS(filepath.Join(r.release, part)), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || entry.IsDir() || !strings.HasPrefix(path, stem+".") && !strings.HasPrefix(path, stem+"/"):
		case strings.Contains(path, "checkpoint/"):
			checkpoint = append(checkpoint, path)
		default:
			results = append(results, path)
		}
		return err
	})
	return must(results, err)(t), checkpoint
}

// restore puts back the files of r's checkpoint whose names end in suffix, and returns their paths.
func (r recording) restore(t *testing.T, part, dir, suffix string) (paths []string) {
	t.Helper()
	_, checkpoint := r.files(t, part)
	for _, name := range checkpoint {
		if path := filepath.Join(dir, name); strings.HasSuffix(name, suffix) {
			writeFile(t, path, must(os.ReadFile(filepath.Join(r.release, part, name)))(t))
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		t.Fatalf("%s has no checkpoint file *%s", part, suffix)
	}
	return paths
}

func writeFile(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
}

// compare requires today's results to hold all that the release's do.
func (r recording) compare(t *testing.T, part, dir string, rule likeness) {
	t.Helper()
	results, _ := r.files(t, part)
	if len(results) == 0 && r.exit != 2 {
		t.Fatalf("%s has no result", part)
	}
	for _, name := range results {
		for _, difference := range rule.differences(readResult(t, filepath.Join(r.release, part, name)), readResult(t, filepath.Join(dir, name))) {
			t.Errorf("%s: %s", name, difference)
		}
	}
}

func TestReleasedCalls(t *testing.T) {
	eachRecording(t, "calls.txt", func(t *testing.T, r recording, dir string) {
		r.run(t, dir, r.args...)
		if r.exit == 1 {
			r.compare(t, "calls", dir, stoppedAgain)
		} else {
			r.compare(t, "calls", dir, solvedAgain)
		}
	})
}

func TestReleasedCheckpointsOpen(t *testing.T) {
	eachRecording(t, "jobs.txt", func(t *testing.T, r recording, dir string) {
		r.restore(t, "whole", dir, "finished")
		r.restore(t, "whole", dir, ".shard")
		r.run(t, dir, r.job()...)
		r.compare(t, "whole", dir, readAgain)
	})
}

func TestReleasedCheckpointsResume(t *testing.T) {
	eachRecording(t, "jobs.txt", func(t *testing.T, r recording, dir string) {
		path := r.restore(t, "whole", dir, ".shard")[0]
		released := must(os.ReadFile(path))(t)
		ends := frameEnds(released)
		kept := ends[len(ends)/2]
		writeFile(t, path, released[:kept+5]) // as a kill leaves it, in the middle of a frame

		r.run(t, dir, r.job()...)
		r.compare(t, "whole", dir, solvedAgain)
		resumed := must(os.ReadFile(path))(t)
		if !bytes.HasPrefix(resumed, released[:kept]) || len(frameEnds(resumed)) != len(ends) {
			t.Error("the stored records were not kept, or were solved again")
		}
	})
}

// frameEnds returns where the manifest and each record of a shard end, by docs/batch.md.
func frameEnds(shard []byte) (ends []int) {
	const head = 17
	for at := bytes.IndexByte(shard, '\n') + 1; at < len(shard); ends = append(ends, at) {
		at += head + int(binary.LittleEndian.Uint32(shard[at+4:]))
	}
	return ends
}

func TestReleasedShardsMerge(t *testing.T) {
	eachRecording(t, "jobs.txt", func(t *testing.T, r recording, dir string) {
		r.run(t, dir, slices.Concat([]string{"merge", "-o", r.name, "--json"}, r.restore(t, "sharded", t.TempDir(), ".shard"))...)
		r.compare(t, "sharded", dir, readAgain)
	})
}

func TestReleasedShardsMergeWithNewOnes(t *testing.T) {
	eachRecording(t, "jobs.txt", func(t *testing.T, r recording, dir string) {
		r.restore(t, "sharded", dir, "1-of-2.shard")
		if exit, stderr := r.start(t, dir, r.job("--shard", "2/2")...); exit > r.exit {
			t.Fatalf("the second shard exits with %d\n%s", exit, stderr)
		}
		r.run(t, dir, "merge", "-o", r.name, "--json")
		r.compare(t, "sharded", dir, solvedAgain)
	})
}
