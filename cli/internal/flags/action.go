package flags

import (
	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/core"
)

// Action returns the action of a command that reads one problem, and runs it
// with complete Options. Flags are checked before reading, and outputs before running.
func Action(read func(*cli.Context, string) (*Input, error), run func(*cli.Context, *Input, core.Options) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		path, badArguments := AtMostOneFile(c)
		options, badOptions := Options(c)
		if err := firstError(badArguments, badOptions, CheckFormats(c)); err != nil {
			return err
		}
		backend, release, err := StartBackend(c)
		if err != nil {
			return err
		}
		defer release()
		in, err := read(c, path)
		if err != nil {
			return err
		}
		if err := CheckOutputs(in.Paths, c.String("output"), c.String("plot")); err != nil {
			return err
		}
		options.Backend, options.Weights = backend, in.Weights
		return run(c, in, options)
	}
}
