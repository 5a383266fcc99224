package flags

import (
	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/core/experiment"
)

// RandomCategory heads the flags that describe random problems.
const RandomCategory = "Random problems"

// Cases are the values of --case.
var Cases = []string{"n1", "n2"}

// Random declares the flags that input.ReadRandom reads, and --seed.
func Random() []cli.Flag {
	paper := experiment.N1(0)
	choice := func(name, value, usage string) cli.StringFlag {
		return cli.StringFlag{Name: name, Category: RandomCategory, Value: value, Usage: usage}
	}
	return []cli.Flag{
		NewChoice(choice("case", "n1", "the paper's `CASE`: n1 has no constraints, and n2 has 50"), Cases),
		&cli.IntFlag{Name: "m", Aliases: []string{"rows"}, Category: RandomCategory, Value: paper.M, Usage: "`M` measurements"},
		&cli.IntFlag{Name: "n", Aliases: []string{"cols"}, Category: RandomCategory, Value: paper.N, Usage: "`N` unknowns"},
		&cli.IntFlag{Name: "constraints", Aliases: []string{"l"}, Category: RandomCategory, DefaultText: "the case's", Usage: "`L` rows of Bx ≤ b"},
		&cli.StringFlag{Name: "eps", Aliases: []string{"noise"}, Category: RandomCategory, Value: "0.0001", Usage: "the noise level `E`: a number, or a share of ‖Ax*‖ such as 1%"},
		NewChoice(choice("matrix", "gaussian", "the `KIND` of A: "+Join(experiment.MatrixKinds())+"; or a file that holds A"), experiment.MatrixKinds()),
		NewChoice(choice("signal", "gaussian", "the `KIND` of nonzeros: "+Join(experiment.SignalKinds())), experiment.SignalKinds()),
		&cli.BoolFlag{Name: "complex", Category: RandomCategory, Usage: "draw a complex A, signal and noise"},
		&cli.IntFlag{Name: "joint", Category: RandomCategory, Usage: "draw `N` columns of y whose signals share one support; the sparsity counts rows"},
		&cli.IntFlag{Name: "groups", Category: RandomCategory, Usage: "draw the nonzeros in consecutive groups of this `SIZE`; the sparsity counts groups"},
		NewChoice(choice("noise-norm", "", "the `KIND` of the noise's norm: paper is |c|·eps for a standard Gaussian c, and inside is 0.99·eps "+
			"(default: inside with --complex, --joint or --groups, and else paper)"), experiment.NoiseKinds()),
		&cli.Uint64Flag{Name: "seed", Category: RandomCategory, Value: 1, Usage: "the random seed `S`"},
	}
}
