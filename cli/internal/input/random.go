package input

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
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
	spec.Complex, spec.Joint, spec.GroupSize = c.Bool("complex"), c.Int("joint"), c.Int("groups")
	var badCase, badSignal, badNoise error
	if r.Case, badCase = flags.OneOf("case", cmp.Or(c.String("case"), "n1"), flags.Cases); r.Case == "n2" && !c.IsSet("constraints") {
		spec.L = experiment.N2(0).L
	}
	spec.Signal, badSignal = flags.OneOf("signal", c.String("signal"), experiment.SignalKinds())
	spec.Noise, badNoise = flags.OneOf("--noise-norm", c.String("noise-norm"), experiment.NoiseKinds())
	level, badEps := parseLevel(c.String("eps"))
	if err := errors.Join(badCase, badSignal, badNoise, exit.Usage(badEps), flags.Positive(c, "m", "n", "joint", "groups")); err != nil {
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
	options.Complex = true
	a, err := Await(c.Context, func() (*files.Array, error) { return files.Read(c.String("matrix"), options) })
	if err != nil {
		return exit.Usage(err)
	}
	spec.A, spec.AImag, spec.M, spec.N = a.Matrix, a.Imag, a.Rows, a.Cols
	spec.Complex = spec.Complex || a.Imag != nil
	return nil
}

// Counted returns the noun for one of what a spec's sparsity counts.
func Counted(spec experiment.Spec) string {
	p := core.Problem{Joint: spec.Joint}
	if spec.GroupSize > 0 {
		p.Groups = []int{}
	}
	return values.Counted(p)
}

// Structure describes what a spec adds to the paper's problems, as in ", complex, 5 columns". It may be empty.
func Structure(spec experiment.Spec) (text string) {
	if spec.Complex {
		text += ", complex"
	}
	if spec.Joint > 0 {
		text += ", " + report.Count(spec.Joint, "column") + " with one support"
	}
	if spec.GroupSize > 0 {
		text += fmt.Sprintf(", in groups of %d", spec.GroupSize)
	}
	return text
}
