package input

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/outputs"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
	"github.com/sparsecone/sparsecone/core"
)

// Action returns the action of a command that reads one problem, and runs it
// with complete Options. Flags are checked before reading, and outputs before running.
// moreFormats are as for outputs.CheckFormats.
func Action(read func(*cli.Context, string) (*Input, error), run func(*cli.Context, *Input, core.Options) error, moreFormats ...string) cli.ActionFunc {
	return func(c *cli.Context) error {
		path, badArguments := flags.AtMostOneFile(c)
		options, badOptions := flags.Options(c)
		if err := cmp.Or(badArguments, badOptions, outputs.CheckFormats(c, moreFormats...)); err != nil {
			return err
		}
		backend, release, err := solvers.Start(c)
		if err != nil {
			return err
		}
		defer release()
		in, err := read(c, path)
		if err != nil {
			return err
		}
		if err := outputs.Check(in.Paths, c.String("output"), c.String("plot")); err != nil {
			return err
		}
		defer in.SpareMemory()()
		options.Backend, options.Weights = backend, in.Weights
		return run(c, in, options)
	}
}
