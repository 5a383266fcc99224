package app

import (
	"context"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/backends"
	"github.com/sparsecone/sparsecone/cli/internal/batchcmd"
	"github.com/sparsecone/sparsecone/cli/internal/compare"
	"github.com/sparsecone/sparsecone/cli/internal/conic"
	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/experiment"
	"github.com/sparsecone/sparsecone/cli/internal/generate"
	"github.com/sparsecone/sparsecone/cli/internal/merge"
	"github.com/sparsecone/sparsecone/cli/internal/solve"
	"github.com/sparsecone/sparsecone/cli/internal/tradeoff"
)

// commands lists the commands, in the order of the help.
func commands() []*cli.Command {
	return []*cli.Command{
		solve.Command(),
		batchcmd.Command(),
		merge.Command(batchcmd.Kind(), experiment.Kind()),
		tradeoff.Command(),
		compare.Command(),
		conic.Command(),
		experiment.Command(),
		generate.Command(),
		backends.Command(),
		completionCommand(),
	}
}

// served has the commands that a worker runs for Python. Building all the others would slow each call.
var served = map[string]func() *cli.Command{
	"solve": solve.Command, "batch": batchcmd.Command, "tradeoff": tradeoff.Command,
	"compare": compare.Command, "conic": conic.Command, "backends": backends.Command,
}

func runServed(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if len(args) == 0 || served[args[0]] == nil {
		return exit.Usagef("a worker cannot run %q", args)
	}
	command := served[args[0]]()
	if command.Name == "solve" { // A batch records every flag's value, and the others take longer than their parsing.
		dropIdleFlags(command, args[1:])
	}
	return execute(ctx, command, args[1:], stdout, stderr)
}
