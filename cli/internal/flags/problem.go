package flags

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/core"
)

const (
	problemCategory    = "Problem (F is FILE, FILE:NAME for a variable or column, or - for standard input)"
	countCategory      = "What is counted"
	constraintCategory = "Constraints"
	signalCategory     = "Signals and images (with --basis or --measure and no A, a matrix y is an image)"
)

// The values of --constrain, --monotone and --transpose.
var (
	ConstrainChoices = []string{"signal", "coefficients"}
	MonotoneChoices  = []string{"rising", "falling"}
	Transposable     = []string{"A", "y", "B", "Aeq"}
)

func text(category, name, usage string) *cli.StringFlag {
	return &cli.StringFlag{Name: name, Category: category, Usage: usage}
}

// Problem declares the flags that input.ReadProblem and input.ReadBatch read, besides the File flags.
func Problem() []cli.Flag {
	return slices.Concat([]cli.Flag{
		text(problemCategory, "A", "read the m×n matrix A from `F`"),
		text(problemCategory, "y", "read the measurements y from `F`"),
		text(problemCategory, "eps", "the noise level `E`: a number, a share of ‖y‖ such as 5%, or F (default: 0, an exact fit)"),
		text(problemCategory, "sigma", "the noise's standard deviation `S`: a number, or F with one for each measurement; "+
			"eps is then the norm that such noise stays under 95 times in 100"),
		text(problemCategory, "target", "take y from this `COLUMN` of a table, and A from the others"),
		text(problemCategory, "exclude", "leave these `COLUMNS` out of A: names, or numbers from 1, with commas between"),
		&cli.BoolFlag{Name: "intercept", Category: problemCategory, Usage: "add a free constant to Ax, which is not counted as a nonzero"},
		text(problemCategory, "column", "use only this `COLUMN` of a matrix y: a name, or a number from 1"),
		&cli.BoolFlag{Name: "drop-missing", Category: problemCategory, Usage: "leave out the rows in which A, y or sigma has a gap, and say how many"},
		text(problemCategory, "scale-y", "multiply y by `FACTOR`, such as 0.01, 1/5000 or 1/F; eps and sigma are in the new units"),
		NewChoice(*text(problemCategory, "transpose", "transpose these `MATRICES` as they are read: A, y, B, Aeq, with commas between"), Transposable),
		text(problemCategory, "weights", "read the starting solve's weights from `F`"),
		&cli.BoolFlag{Name: "real", Category: problemCategory, Usage: "ask for a real x, although A or y is complex"},
	}, Counting(), []cli.Flag{
		text(constraintCategory, "B", "read B of Bx ≤ b from `F`"),
		text(constraintCategory, "b", "read b from `F`, or give one number for all rows"),
		text(constraintCategory, "Aeq", "read Aeq of Aeq·x = beq from `F`"),
		text(constraintCategory, "beq", "read beq from `F`, or give one number for all rows"),
		text(constraintCategory, "lower", "ask for x ≥ `L`: a number, or F"),
		text(constraintCategory, "upper", "ask for x ≤ `U`: a number, or F"),
		&cli.BoolFlag{Name: "nonneg", Category: constraintCategory, Usage: "ask for x ≥ 0"},
		&cli.Float64Flag{Name: "sum", Category: constraintCategory, Usage: "ask that the entries of x add up to `TOTAL`"},
		NewChoice(*text(constraintCategory, "monotone", "ask that x, or the signal, keeps one `DIRECTION`: rising or falling"), MonotoneChoices),
	}, Signals())
}

// Signals declares the part of Problem that is about signals and images.
func Signals() []cli.Flag {
	return []cli.Flag{
		NewChoice(*text(signalCategory, "basis", "find the signal with the fewest coefficients in this `BASIS`: "+
			"dct, haar, steps, fourier, spikes, db2 to db10, or a union such as dct+spikes; A measures the signal, and is the identity if absent"), core.Bases()),
		&cli.IntFlag{Name: "levels", Category: signalCategory, DefaultText: "as many as fit", Usage: "give the wavelets db2 to db10 `N` levels"},
		NewChoice(*text(signalCategory, "measure", "in place of A, y is this `TRANSFORM` of the signal: fourier (the unitary DFT) or convolution"), core.Measures()),
		&cli.BoolFlag{Name: "centred", Category: signalCategory, Usage: "the zero frequency of --measure fourier is in the middle of y, and not first"},
		text(signalCategory, "kernel", "read what --measure convolution convolves with from `F`"),
		NewChoice(*text(signalCategory, "mode", "which `PART` of the convolution y holds: full (the default), same or circular"), core.Modes()),
		NewChoice(*text(signalCategory, "constrain", "with a basis, `WHAT` the constraints apply to: signal (the default) or coefficients"), ConstrainChoices),
		text(signalCategory, "samples", "use only these `ROWS`: F with their positions from 0 or a 0/1 mask, which for an image has its shape, "+
			"or a share such as 25%, drawn by --seed; y holds either all rows or just those"),
		&cli.BoolFlag{Name: "one-based", Category: signalCategory, Usage: "the positions of --samples count from 1, as in MATLAB and R"},
		&cli.IntFlag{Name: "length", Category: signalCategory, Usage: "the signal's length `N`, when there is no A and y holds just the samples, or there is no y either"},
	}
}

// Counting declares the part of Problem that says what is counted, and how far.
func Counting() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Name: "max-nonzeros", Category: countCategory, Usage: "in place of eps: find the least residual with a count of at most `K`"},
		&cli.StringFlag{Name: "keep", Category: countCategory, Usage: "leave these `COLUMNS` of A free to be nonzero, and do not count them: " +
			"names, or numbers from 1, with commas between; or F"},
		&cli.StringFlag{Name: "groups", Category: countCategory, Usage: "count nonzero groups: `G` is the size of consecutive groups, or F with a label for each column of A"},
		&cli.BoolFlag{Name: "joint", Category: countCategory, Usage: "the columns of a matrix y share one support: count the nonzero rows of x"},
	}
}

// Sweep is Problem for a command that tries many counts or noise levels. input.ReadSweep reads it.
func Sweep() []cli.Flag {
	own := map[string][]cli.Flag{
		"eps": {
			&cli.StringFlag{
				Name: "eps", Category: problemCategory, DefaultText: "a row for each count",
				Usage: "the noise `LEVELS`: a list such as 0.1,0.5,2 or 1%,5%, or a range such as 1%:50%",
			},
			&cli.IntFlag{
				Name: "points", Category: problemCategory, Value: 12, DefaultText: "12 in a range",
				Usage: "try `N` levels, evenly spaced in log eps, in the range of --eps or one chosen from the data",
			},
		},
		"sigma": {&cli.StringFlag{Name: "sigma", Category: problemCategory, Usage: "divide each measurement's residual by its noise level, from `F`"}},
		"max-nonzeros": {
			&cli.IntFlag{Name: "max-nonzeros", Category: countCategory, DefaultText: "all, up to 100", Usage: "give a row for each count up to `K`"},
			&cli.IntFlag{Name: "folds", Category: countCategory, Usage: "choose the count by cross-validation in `N` folds, drawn by --seed"},
		},
	}
	var list []cli.Flag
	for _, flag := range Problem() {
		if replacements := own[flag.Names()[0]]; replacements != nil {
			list = append(list, replacements...)
		} else {
			list = append(list, flag)
		}
	}
	return list
}
