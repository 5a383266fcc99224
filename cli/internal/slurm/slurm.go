// Package slurm submits a sharded command as a job array, and a job that merges
// the shards afterwards.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// Plan describes the two jobs.
type Plan struct {
	// Name names the jobs in the queue.
	Name string
	// Dir is the working folder, and LogDir takes what the jobs print. Both are absolute.
	Dir, LogDir string
	// Program, Command and Args do the whole work. Each task of the array adds
	// --shard and --workers after Command.
	Program, Command string
	Args             []string
	// MergeArgs follow Program in the merge job.
	MergeArgs []string
	Shards    int
	// Workers is the number of cores for each task. Zero leaves it to Slurm.
	Workers int
	// Options are lines of sbatch options, for both jobs.
	Options []string
}

// reserved matches the options that would undo the plan.
var reserved = regexp.MustCompile(`(^|\s)(-a|--array|--wrap)`)

// Script returns a shell script that submits the jobs, and prints their numbers
// and any cluster that sbatch names.
func (p *Plan) Script() (string, error) {
	for _, option := range p.Options {
		switch {
		case !strings.HasPrefix(option, "-") || strings.ContainsAny(option, "\r\n"):
			return "", fmt.Errorf("--sbatch %q: want options of sbatch on one line, such as --sbatch=--time=2:00:00", option)
		case reserved.MatchString(option):
			return "", fmt.Errorf("--sbatch %q: --slurm sets the array and its command itself", option)
		}
	}
	workers, cores := `"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"`, ""
	if p.Workers > 0 {
		workers, cores = fmt.Sprint(p.Workers), fmt.Sprintf("#SBATCH --cpus-per-task=%d\n", p.Workers)
	}
	array := p.job(p.Name, "slurm-%A_%a.log", fmt.Sprintf("#SBATCH --array=1-%d\n%s", p.Shards, cores),
		fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d" --workers %s %s`, quote(p.Program, p.Command), p.Shards, workers, quote(p.Args...)))
	merge := p.job(p.Name+"-merge", "slurm-%j-merge.log", "", quote(p.Program)+" "+quote(p.MergeArgs...))

	// The here-documents must not end early, whatever the paths hold.
	end := "JOB"
	for strings.Contains(array+merge, "\n"+end) {
		end += "_"
	}
	return fmt.Sprintf(frame, quote(p.LogDir), end, array, merge), nil
}

// frame's merge job runs however the array ends: it then names the unfinished
// shards, where with afterok it would wait in the queue for ever. With --clusters,
// sbatch prints "NUMBER;CLUSTER", and the number means that job on that cluster alone.
const frame = `#!/bin/sh
# Submits a job array, and a job that merges its shards. Run it with sh.
set -eu
mkdir -p %[1]s

submit_array() {
sbatch --parsable <<'%[2]s'
%[3]s%[2]s
}

submit_merge() {
sbatch --parsable ${cluster:+"--clusters=$cluster"} --dependency="afterany:$1" --cpus-per-task=1 <<'%[2]s'
%[4]s%[2]s
}

array=$(submit_array)
case $array in *\;*) cluster=${array#*;} ;; *) cluster= ;; esac
array=${array%%%%;*}
merge=$(submit_merge "$array") || { scancel ${cluster:+"--clusters=$cluster"} "$array"; exit 1; }
echo "$array ${merge%%%%;*}${cluster:+ $cluster}"
`

// job returns a batch script. The user's options come last, and so prevail.
func (p *Plan) job(name, log, directives, command string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "#!/bin/sh\n#SBATCH --job-name=%s\n%s#SBATCH --requeue\n#SBATCH --open-mode=append\n", name, directives)
	if p.HasLogDir() {
		fmt.Fprintf(&b, "#SBATCH --output=\"%s\"\n", filepath.Join(strings.ReplaceAll(p.LogDir, "%", "%%"), log))
	}
	for _, option := range p.Options {
		fmt.Fprintf(&b, "#SBATCH %s\n", option)
	}
	fmt.Fprintf(&b, "cd %s || exit\nexec %s\n", quote(p.Dir), command)
	return b.String()
}

// HasLogDir reports whether a directive can name LogDir. If not, the logs go
// where Slurm puts them by default.
func (p *Plan) HasLogDir() bool { return !strings.ContainsAny(p.LogDir, "\"\\\r\n") }

var plain = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// quote returns text that a shell reads as exactly the given words.
func quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, w := range words {
		if quoted[i] = w; !plain.MatchString(w) {
			// sbatch rejects a script with a DOS line break, so '' parts the two bytes.
			quoted[i] = "'" + strings.NewReplacer("'", `'\''`, "\r", "\r''").Replace(w) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// Available returns an error if this machine cannot submit jobs.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("--slurm needs sbatch, which is not on PATH; --print-script prints the script instead")
	}
	return nil
}

// Jobs are the numbers of the two jobs. Cluster is empty for the default one.
type Jobs struct{ Array, Merge, Cluster string }

// Submit runs a Script.
func Submit(ctx context.Context, script string, stderr io.Writer) (Jobs, error) {
	var stdout bytes.Buffer
	sh := exec.CommandContext(ctx, "sh")
	sh.Stdin, sh.Stdout, sh.Stderr = strings.NewReader(script), &stdout, stderr
	if err := sh.Run(); err != nil {
		return Jobs{}, fmt.Errorf("sbatch did not accept the jobs: %w", err)
	}
	var jobs Jobs
	if words, _ := fmt.Sscan(stdout.String(), &jobs.Array, &jobs.Merge, &jobs.Cluster); words < 2 {
		return Jobs{}, fmt.Errorf("sbatch printed %q, and not the numbers of two jobs", stdout.String())
	}
	return jobs, nil
}
