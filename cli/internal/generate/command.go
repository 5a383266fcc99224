// Package generate is the generate command, which writes a random problem.
package generate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/outputs"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/experiment"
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
The same flags always give the same problem.

Examples:
  sparsecone generate -o problem.npz
  sparsecone generate --case n2 --sparsity 18 --seed 7 -o problem.mat
  sparsecone generate --m 250 --n 1000 --k 60 --matrix dct -o large.npz
  sparsecone generate --problems 1000 -o many.npz`,
		Flags: slices.Concat(flags.Random(), []cli.Flag{
			&cli.IntFlag{Name: "sparsity", Aliases: []string{"k"}, Category: problem, Value: 10, Usage: "`K` nonzeros in the signal"},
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
	fmt.Fprintf(c.App.ErrWriter, "wrote %s: %s, %d×%d, %s, %s, eps %s\n", path, report.Count(count, "problem"),
		spec.M, spec.N, report.Count(spec.K, "nonzero"), report.Count(spec.L, "constraint"), c.String("eps"))
	return nil
}

// noise returns ‖y − Ax‖₂.
func noise(p core.Problem, x []float64) float64 {
	var fit mat.VecDense
	fit.MulVec(p.A, mat.NewVecDense(len(x), x))
	return floats.Distance(p.Y, fit.RawVector().Data, 2)
}

func readSpec(c *cli.Context) (input.RandomProblem, error) {
	random, err := input.ReadRandom(c)
	random.Spec.K = c.Int("sparsity")
	switch {
	case c.Int("problems") > 1 && random.Spec.RelativeEps:
		return random, exit.Usagef("--problems needs one eps for all, so it cannot be a percentage")
	case c.Int("trial") < 0:
		return random, exit.Usagef("--trial counts from 0, and cannot be %d", c.Int("trial"))
	case c.Int("problems") > 1 && random.Spec.L > 0:
		return random, exit.Usagef("--problems cannot have constraints: each signal would need a b of its own")
	}
	return random, errors.Join(err, flags.Positive(c, "problems"))
}

// draw returns the variables of a PROBLEM file with count columns of y.
func draw(c *cli.Context, spec experiment.Spec, count int) ([]files.Variable, error) {
	seed, trial := c.Uint64("seed"), c.Int("trial")
	p, signal, err := spec.Generate(seed, trial)
	if err != nil {
		return nil, err
	}
	var y, truth any = p.Y, signal
	if count > 1 {
		spec.A = p.A
		if y, truth, err = drawMany(c.Context, spec, seed, trial, count); err != nil {
			return nil, err
		}
	} else if p.Eps > 0 && noise(p, signal) > p.Eps {
		fmt.Fprintln(c.App.ErrWriter, "note: this draw's noise exceeds eps, so the answer will need more nonzeros than x_true has")
	}
	variables := []files.Variable{{Name: "A", Value: p.A}, {Name: "y", Value: y}, {Name: "eps", Value: p.Eps}}
	if spec.L > 0 {
		variables = append(variables, files.Variable{Name: "B", Value: p.B}, files.Variable{Name: "b", Value: p.RHS})
	}
	return append(variables, files.Variable{Name: "x_true", Value: truth}), nil
}

func drawMany(ctx context.Context, spec experiment.Spec, seed uint64, trial, count int) (y, truth *mat.Dense, err error) {
	if err := (files.Limits{}).CheckDense(spec.M+spec.N, count); err != nil {
		return nil, nil, fmt.Errorf("--problems: %w", err)
	}
	y, truth = mat.NewDense(spec.M, count, nil), mat.NewDense(spec.N, count, nil)
	for j := 0; j < count && ctx.Err() == nil; j++ {
		p, signal, err := spec.Generate(seed, trial+j)
		if err != nil {
			return nil, nil, err
		}
		y.SetCol(j, p.Y)
		truth.SetCol(j, signal)
	}
	return y, truth, ctx.Err()
}
