//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// fakeCluster puts on PATH an sbatch that runs each job at once, as task 2, and
// returns a folder that holds a program which records its folder and arguments.
func fakeCluster(t *testing.T) string {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"sbatch": `echo "$*" >>"$FAKE/submitted"
case "$*" in *"$REJECT"*) exit 1;; esac
cat >"$FAKE/job"
SLURM_ARRAY_TASK_ID=2 SLURM_CPUS_PER_TASK=8 sh "$FAKE/job" && echo 41`,
		"scancel": `echo "$*" >"$FAKE/cancelled"`,
		"program": `printf '%s\0' "$PWD" "$@" >>"$FAKE/ran"`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+text+"\n"), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	t.Setenv("FAKE", dir)
	t.Setenv("REJECT", "nothing")
	return dir
}

func submit(t *testing.T, p *Plan) (Jobs, error) {
	script, err := p.Script()
	if err != nil {
		t.Fatal(err)
	}
	return Submit(t.Context(), script, t.Output())
}

func TestWordsReachTheJobsUnchanged(t *testing.T) {
	for _, odd := range []string{"plain", "a b", "it's", `"$HOME" \ $(false) ` + "`false`", "*;&|#~", "a\nJOB\nJOB_\nb", "a\r\nb", "%j é"} {
		fake := fakeCluster(t)
		dir := filepath.Join(fake, odd)
		p := &Plan{
			Name: "test", Dir: dir, LogDir: filepath.Join(dir, "logs"), Shards: 3,
			Program: filepath.Join(fake, "program"), Command: "batch", Args: []string{odd, ""}, MergeArgs: []string{"merge", odd},
		}
		if jobs, err := submit(t, p); err != nil || jobs != (Jobs{Array: "41", Merge: "41"}) {
			t.Fatalf("%q: got %+v, %v", odd, jobs, err)
		}
		ran, _ := os.ReadFile(filepath.Join(fake, "ran"))
		want := []string{dir, "batch", "--shard", "2/3", "--workers", "8", odd, "", dir, "merge", odd, ""}
		if got := strings.Split(string(ran), "\x00"); !slices.Equal(got, want) {
			t.Errorf("the jobs ran %q, want %q", got, want)
		}
		if submitted, _ := os.ReadFile(filepath.Join(fake, "submitted")); !strings.Contains(string(submitted), "--dependency=afterany:41 ") {
			t.Errorf("the merge job does not wait for the array: %s", submitted)
		}
	}
}

func TestRejectedMergeCancelsTheArray(t *testing.T) {
	fake := fakeCluster(t)
	t.Setenv("REJECT", "dependency")
	if _, err := submit(t, &Plan{Dir: fake, LogDir: fake, Program: "true", Shards: 2}); err == nil {
		t.Error("no error")
	}
	if cancelled, _ := os.ReadFile(filepath.Join(fake, "cancelled")); string(cancelled) != "41\n" {
		t.Errorf("cancelled %q, want job 41", cancelled)
	}
}

func TestOptions(t *testing.T) {
	for option, ok := range map[string]bool{
		"--time=1:00 -p a,b": true, "--account=x": true, "-A x": true,
		"time=5": false, "--time=5\nfalse": false, "--array=1-9": false, "-p x -a1-9": false, "--wrap=x": false,
	} {
		script, err := (&Plan{Shards: 2, Options: []string{option}}).Script()
		if (err == nil) != ok || ok && strings.Count(script, "\n#SBATCH "+option+"\n") != 2 {
			t.Errorf("%q: got %v and\n%s", option, err, script)
		}
	}
}
