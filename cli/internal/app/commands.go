package app

import (
	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/backends"
	"github.com/sparsecone/sparsecone/cli/internal/batchcmd"
	"github.com/sparsecone/sparsecone/cli/internal/compare"
	"github.com/sparsecone/sparsecone/cli/internal/conic"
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
