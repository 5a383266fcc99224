package jobs

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/slurm"
)

// submit hands the job to Slurm, or prints the script that would.
func submit(c *cli.Context, job *Job, s Settings) error {
	if err := checkOutput(job.Kind, job.Output, job.Inputs); err != nil {
		return err
	}
	for _, in := range job.Inputs {
		if !Rereadable(in.Path) {
			return refuse("the jobs of --slurm cannot read %s: save it in a file", in.label())
		}
	}
	plan, err := newPlan(c, job, s)
	if err != nil {
		return err
	}
	script, err := plan.Script()
	if err != nil {
		return refuse("%v", err)
	}
	if c.Bool("print-script") {
		if s.Restart {
			return refuse("--restart cannot go in a script, where it would discard a requeued task's work: remove %s instead", plan.LogDir)
		}
		_, err := io.WriteString(c.App.Writer, script)
		return err
	}
	if err := slurm.Available(); err != nil {
		return refuse("%v", err)
	}
	if err := job.clearFor(plan.Shards, s); err != nil {
		return err
	}
	submitted, err := slurm.Submit(c.Context, script, s.Log)
	if err != nil {
		return err
	}
	return reportSubmission(c, submitted, plan, job.Output)
}

func reportSubmission(c *cli.Context, submitted slurm.Jobs, plan *slurm.Plan, output string) error {
	w := c.App.Writer
	if c.Bool("json") {
		fields := map[string]any{"array": submitted.Array, "merge": submitted.Merge, "shards": plan.Shards}
		if submitted.Cluster != "" {
			fields["cluster"] = submitted.Cluster
		}
		return json.NewEncoder(w).Encode(fields)
	}
	fmt.Fprintf(w, "Submitted array %s of %d shards, and job %s to merge them into %s.\n", submitted.Array, plan.Shards, submitted.Merge, output)
	if submitted.Cluster != "" {
		fmt.Fprintf(w, "They are on the cluster %s, so give squeue and scancel --clusters=%[1]s.\n", submitted.Cluster)
	}
	if plan.HasLogDir() {
		fmt.Fprintf(w, "Their logs go to %s.\n", plan.LogDir)
	}
	return nil
}

// clearFor meets now, and not hours later in a log, whatever would stop the shards.
func (job *Job) clearFor(shards int, s Settings) error {
	c, m, err := job.begin(Shard{1, shards}, s.Log)
	if err != nil {
		return err
	}
	defer c.close()
	if err := c.lockOutput(); err != nil {
		return err
	}
	return c.makeWay(m, s.Restart, func(string) bool { return true })
}

func newPlan(c *cli.Context, job *Job, s Settings) (*slurm.Plan, error) {
	program, errProgram := os.Executable()
	dir, errDir := os.Getwd()
	logs, errLogs := filepath.Abs(checkpointDir(job.Output, job.Kind.Folder))
	if err := errors.Join(errProgram, errDir, errLogs); err != nil {
		return nil, err
	}
	plan := &slurm.Plan{
		Name: "sparsecone-" + job.Kind.Name, Dir: dir, LogDir: logs,
		Program: program, Command: c.Command.Name,
		// The parent's arguments are this command's name and all that follows it.
		Args:      withoutOwnFlags(c.Lineage()[1].Args().Tail(), c.Command.Flags),
		MergeArgs: []string{"merge", "--output=" + job.Output},
		Shards:    c.Int("slurm"), Workers: s.Workers,
	}
	if options, ok := c.Generic("sbatch").(*lines); ok {
		plan.Options = *options
	}
	if c.Bool("json") {
		plan.MergeArgs = append(plan.MergeArgs, "--json")
	}
	return plan, nil
}

// withoutOwnFlags removes Flags from the arguments of a command with the given flags.
func withoutOwnFlags(args []string, declared []cli.Flag) (kept []string) {
	own := Flags()
	for len(args) > 0 && args[0] != "--" {
		name, _, joined := strings.Cut(args[0], "=")
		named := func(f cli.Flag) bool {
			return strings.HasPrefix(name, "-") && slices.Contains(f.Names(), strings.TrimLeft(name, "-"))
		}
		n := 1
		if k := slices.IndexFunc(declared, named); k >= 0 && !joined {
			if f, ok := declared[k].(cli.DocGenerationFlag); ok && f.TakesValue() {
				n = min(2, len(args))
			}
		}
		if !slices.ContainsFunc(own, named) {
			kept = append(kept, args[:n]...)
		}
		args = args[n:]
	}
	return append(kept, args...)
}
