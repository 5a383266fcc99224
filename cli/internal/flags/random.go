package flags

import (
	"cmp"
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/files"
)

// RandomCategory heads the flags that describe random problems.
const RandomCategory = "Random problems"

var cases = []string{"n1", "n2"}

// Random declares the flags that ReadRandom reads, and --seed.
func Random() []cli.Flag {
	paper := experiment.N1(0)
	choice := func(name, value, usage string) cli.StringFlag {
		return cli.StringFlag{Name: name, Category: RandomCategory, Value: value, Usage: usage}
	}
	return []cli.Flag{
		NewChoice(choice("case", "n1", "the paper's `CASE`: n1 has no constraints, and n2 has 50"), cases),
		&cli.IntFlag{Name: "m", Aliases: []string{"rows"}, Category: RandomCategory, Value: paper.M, Usage: "`M` measurements"},
		&cli.IntFlag{Name: "n", Aliases: []string{"cols"}, Category: RandomCategory, Value: paper.N, Usage: "`N` unknowns"},
		&cli.IntFlag{Name: "constraints", Aliases: []string{"l"}, Category: RandomCategory, DefaultText: "the case's", Usage: "`L` rows of Bx ≤ b"},
		&cli.StringFlag{Name: "eps", Aliases: []string{"noise"}, Category: RandomCategory, Value: "0.0001", Usage: "the noise level `E`: a number, or a share of ‖Ax*‖ such as 1%"},
		NewChoice(choice("matrix", "gaussian", "the `KIND` of A: "+Join(experiment.MatrixKinds())+"; or a file that holds A"), experiment.MatrixKinds()),
		NewChoice(choice("signal", "gaussian", "the `KIND` of nonzeros: "+Join(experiment.SignalKinds())), experiment.SignalKinds()),
		&cli.Uint64Flag{Name: "seed", Category: RandomCategory, Value: 1, Usage: "the random seed `S`"},
	}
}

// RandomProblem is a family of random problems as the user gave it, but for its sparsity.
type RandomProblem struct {
	Case string
	Spec experiment.Spec
	// MatrixPath is the file that Spec.A came from, if any.
	MatrixPath string
}

// ReadRandom reads the Random flags, and the matrix if they name a file.
func ReadRandom(c *cli.Context) (r RandomProblem, err error) {
	spec := &r.Spec
	spec.M, spec.N, spec.L = c.Int("m"), c.Int("n"), c.Int("constraints")
	var badCase, badSignal error
	if r.Case, badCase = OneOf("case", cmp.Or(c.String("case"), "n1"), cases); r.Case == "n2" && !c.IsSet("constraints") {
		spec.L = experiment.N2(0).L
	}
	spec.Signal, badSignal = OneOf("signal", c.String("signal"), experiment.SignalKinds())
	level, badEps := parseLevel(c.String("eps"))
	if err := errors.Join(badCase, badSignal, exit.Usage(badEps), Positive(c, "m", "n")); err != nil {
		return r, err
	}
	spec.Eps, spec.RelativeEps = level.values[0], level.relative

	spec.Matrix, err = OneOf("matrix", c.String("matrix"), experiment.MatrixKinds())
	if path, _ := files.SplitSpec(c.String("matrix")); err != nil && path != "-" && exists(path) {
		r.MatrixPath, err = path, readMatrix(c, spec)
	}
	return r, err
}

func readMatrix(c *cli.Context, spec *experiment.Spec) error {
	if c.IsSet("m") || c.IsSet("n") {
		return exit.Usagef("--m and --n cannot go with a matrix from a file, which has a size of its own")
	}
	options, err := FileOptions(c)
	if err != nil {
		return err
	}
	a, err := Await(c.Context, func() (*files.Array, error) { return files.Read(c.String("matrix"), options) })
	if err != nil {
		return exit.Usage(err)
	}
	spec.A, spec.M, spec.N = a.Matrix, a.Rows, a.Cols
	return nil
}
