package app

import (
	"github.com/urfave/cli/v2"
)

// commands lists the commands, in the order of the help.
func commands() []*cli.Command {
	return []*cli.Command{
		// solve

		// batch, merge

		// tradeoff, conic

		// compare

		// experiment

		// generate, backends
		completionCommand(),
	}
}
