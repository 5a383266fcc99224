// Package generate is the generate command, which writes a random problem.
package generate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/outputs"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/internal/files"
)

// Command returns the generate command.
func Command() *cli.Command {
	const problem = flags.RandomCategory
	return &cli.Command{
		Name:      "generate",
		Usage:     "write a random problem with a known sparse signal",
		UsageText: "sparsecone generate [FLAGS] -o PROBLEM.npz",
		Description: `Draws a problem as the paper's experiments do, and writes A, y, eps, any B and b, and the signal
x_true. The noise has norm |c|·eps for a standard Gaussian c, so it exceeds eps one time in three.
With --complex, --joint or --groups it lies just inside eps. The same flags always give the
same problem.

Examples:
  sparsecone generate -o problem.npz
  sparsecone generate --case n2 --sparsity 18 --seed 7 -o problem.mat
  sparsecone generate --m 250 --n 1000 --k 60 --matrix dct -o large.npz
  sparsecone generate --complex --k 22 -o complex.npz
  sparsecone generate --joint 5 --k 38 -o joint.npz
  sparsecone generate --problems 1000 -o many.npz`,
		Flags: slices.Concat(flags.Random(), []cli.Flag{
			&cli.IntFlag{Name: "sparsity", Aliases: []string{"k"}, Category: problem, Value: 10, Usage: "`K` nonzeros in the signal, or nonzero rows or groups"},
			&cli.IntFlag{Name: "trial", Category: problem, Usage: "write trial `T`, from 0, of an experiment with this seed"},
			&cli.IntFlag{Name: "problems", Category: problem, Value: 1, Usage: "`N` columns of y with one A, for batch"},
			flags.Output("write the problem to `FILE`.npz or .mat"),
		}),
		Action: run,
	}
}

func run(c *cli.Context) error {
	path := c.String("output")
	if !report.HasExtension(path, ".npz", ".mat") {
		return exit.Usagef("name the file to write with -o PROBLEM.npz or -o PROBLEM.mat")
	}
	random, err := readSpec(c)
	if err := errors.Join(err, flags.NoFiles(c), outputs.Check([]string{random.MatrixPath}, path)); err != nil {
		return err
	}
	spec, count := random.Spec, c.Int("problems")
	variables, err := input.Await(c.Context, func() ([]files.Variable, error) {
		return draw(c, spec, count)
	})
	if err != nil {
		return exit.Usage(err)
	}
	if err := report.Save(path, nil, variables); err != nil {
		return err
	}
	fmt.Fprintf(c.App.ErrWriter, "wrote %s: %s, %d×%d%s, %s, %s, eps %s\n", path, report.Count(count, "problem"), spec.M, spec.N,
		input.Structure(spec), report.Count(spec.K, input.Counted(spec)), report.Count(spec.L, "constraint"), c.String("eps"))
	if spec.Joint > 0 {
		fmt.Fprintln(c.App.ErrWriter, "note: solve it with --joint")
	}
	return nil
}

func readSpec(c *cli.Context) (input.RandomProblem, error) {
	random, err := input.ReadRandom(c)
	random.Spec.K = c.Int("sparsity")
	if size := random.Spec.GroupSize; size > 0 && !c.IsSet("sparsity") {
		random.Spec.K = max(random.Spec.K/size, 1)
	}
	switch {
	case c.Int("problems") > 1 && random.Spec.RelativeEps:
		return random, exit.Usagef("--problems needs one eps for all, so it cannot be a percentage")
	case c.Int("problems") > 1 && random.Spec.Joint > 0:
		return random, exit.Usagef("--problems gives each column of y a support of its own, and --joint one for all: use one of them")
	case c.Int("trial") < 0:
		return random, exit.Usagef("--trial counts from 0, and cannot be %d", c.Int("trial"))
	case c.Int("problems") > 1 && random.Spec.L > 0:
		return random, exit.Usagef("--problems cannot have constraints: each signal would need a b of its own")
	}
	return random, errors.Join(err, flags.Positive(c, "problems"))
}
