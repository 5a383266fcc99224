// Package merge is the merge command, which joins the shards of a job.
package merge

import (
	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
)

// Command returns the command that merges the shards of these kinds of job.
func Command(kinds ...jobs.Kind) *cli.Command {
	return &cli.Command{
		Name:      "merge",
		Usage:     "join the shards of a batch or an experiment",
		ArgsUsage: "[SHARD ...] -o OUTPUT",
		Description: "Writes the output that one run of the whole work would have written. With no SHARD, the shards\n" +
			"are those that were run with the same -o. A SHARD is a .shard file, a folder of them, or the -o\n" +
			"that a shard was run with. Missing, unfinished, repeated and foreign shards are named.\n\n" +
			"Examples:\n" +
			"  sparsecone batch --A A.npy --y Y.npy -o X.npy --shard 1/2\n" +
			"  sparsecone batch --A A.npy --y Y.npy -o X.npy --shard 2/2\n" +
			"  sparsecone merge -o X.npy",
		Flags: []cli.Flag{flags.Output("write to `OUTPUT`"), flags.JSON()},
		Action: func(c *cli.Context) error {
			output, sources := c.String("output"), c.Args().Slice()
			if output == "" && len(sources) == 1 && jobs.IsOutput(sources[0]) {
				output = sources[0]
			}
			if output == "" {
				return exit.Usagef("name the output with -o")
			}
			report, err := jobs.Merge(c.Context, kinds, output, sources, c.App.ErrWriter)
			if err != nil {
				return jobs.Classify(err)
			}
			return report(c.App.Writer, c.Bool("json"))
		},
	}
}
