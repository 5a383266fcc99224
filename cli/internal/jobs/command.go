package jobs

import (
	"errors"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
)

// Flags returns the flags that Execute reads. The command adds its own --json.
func Flags() []cli.Flag {
	const category = "Workers, shards and Slurm"
	return []cli.Flag{
		&cli.IntFlag{Name: "workers", Category: category, DefaultText: "all cores", Usage: "do `N` tasks at a time"},
		&cli.BoolFlag{Name: "restart", Category: category, Usage: "discard the checkpoint, and start again"},
		&cli.StringFlag{Name: "shard", Category: category, Usage: "do only part `I/N` of the work, with I from 1 to N; merge joins the parts"},
		&cli.IntFlag{Name: "slurm", Category: category, DefaultText: "run here", Usage: "submit a Slurm array of `N` shards, and a job that merges them"},
		&cli.GenericFlag{Name: "sbatch", Category: category, Value: new(lines), Usage: "pass `OPTIONS` to sbatch, as in --sbatch=--time=2:00:00; may be repeated"},
		&cli.BoolFlag{Name: "print-script", Aliases: []string{"dry-run"}, Category: category, Usage: "print the script of --slurm, and submit nothing"},
	}
}

// lines is a repeatable flag that, unlike cli.StringSlice, does not split at commas.
type lines []string

func (l *lines) Set(value string) error { *l = append(*l, value); return nil }
func (l *lines) String() string         { return strings.Join(*l, " ") }

// Execute runs a job, runs one shard of it, or submits it to Slurm, as the
// Flags say, and prints the report.
func Execute(c *cli.Context, job *Job) error {
	s, err := settings(c)
	if err != nil {
		return Classify(err)
	}
	if c.IsSet("slurm") {
		return Classify(submit(c, job, s))
	}
	report, err := Run(c.Context, job, s)
	if err != nil {
		return Classify(err)
	}
	return report(c.App.Writer, c.Bool("json"))
}

func settings(c *cli.Context) (s Settings, err error) {
	s = Settings{Workers: c.Int("workers"), Restart: c.Bool("restart"), Log: c.App.ErrWriter}
	switch slurm := c.IsSet("slurm"); {
	case s.Workers < 0:
		err = refuse("--workers %d: want 1 or more, or 0 for all cores", s.Workers)
	case slurm && (c.Int("slurm") < 1 || c.Int("slurm") > maxShards):
		err = refuse("--slurm %d: want from 1 to %d shards", c.Int("slurm"), maxShards)
	case slurm && c.IsSet("shard"):
		err = refuse("--slurm makes the shards itself, so it cannot go with --shard")
	case !slurm && (c.IsSet("sbatch") || c.Bool("print-script")):
		err = refuse("--sbatch and --print-script need --slurm N")
	case c.IsSet("shard"):
		s.Shard, err = ParseShard(c.String("shard"))
	}
	return s, err
}

// IsOutput reports whether shards were run with this output.
func IsOutput(path string) bool {
	file, _ := journalsIn(checkpointDir(path, false))
	folder, _ := journalsIn(checkpointDir(path, true))
	return len(file)+len(folder) > 0
}

// Classify gives a Refusal the exit status of bad usage.
func Classify(err error) error {
	if _, ok := errors.AsType[*Refusal](err); ok {
		return exit.Usage(err)
	}
	return err
}
