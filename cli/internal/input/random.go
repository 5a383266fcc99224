package input

import (
	"cmp"
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/files"
)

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
	if r.Case, badCase = flags.OneOf("case", cmp.Or(c.String("case"), "n1"), flags.Cases); r.Case == "n2" && !c.IsSet("constraints") {
		spec.L = experiment.N2(0).L
	}
	spec.Signal, badSignal = flags.OneOf("signal", c.String("signal"), experiment.SignalKinds())
	level, badEps := parseLevel(c.String("eps"))
	if err := errors.Join(badCase, badSignal, exit.Usage(badEps), flags.Positive(c, "m", "n")); err != nil {
		return r, err
	}
	spec.Eps, spec.RelativeEps = level.values[0], level.relative

	spec.Matrix, err = flags.OneOf("matrix", c.String("matrix"), experiment.MatrixKinds())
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
