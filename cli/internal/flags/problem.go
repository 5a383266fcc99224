package flags

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

const (
	problemCategory    = "Problem (F is FILE, FILE:NAME for a variable or column, or - for standard input)"
	constraintCategory = "Constraints"
	signalCategory     = "Signals"
)

var (
	constrainChoices = []string{"signal", "coefficients"}
	monotoneChoices  = []string{"rising", "falling"}
	transposable     = []string{"A", "y", "B", "Aeq"}
)

// Problem declares the flags that ReadProblem and ReadBatch read, besides the File flags.
func Problem() []cli.Flag {
	text := func(category, name, usage string) *cli.StringFlag {
		return &cli.StringFlag{Name: name, Category: category, Usage: usage}
	}
	return []cli.Flag{
		text(problemCategory, "A", "read the m×n matrix A from `F`"),
		text(problemCategory, "y", "read the measurements y from `F`"),
		text(problemCategory, "eps", "the noise level `E`: a number, a share of ‖y‖ such as 5%, or F (default: 0, an exact fit)"),
		text(problemCategory, "sigma", "the noise's standard deviation `S`: a number, or F with one for each measurement; "+
			"eps is then the norm that such noise stays under 95 times in 100"),
		text(problemCategory, "target", "take y from this `COLUMN` of a table, and A from the others"),
		text(problemCategory, "exclude", "leave these `COLUMNS` out of A: names, or numbers from 1, with commas between"),
		&cli.BoolFlag{Name: "intercept", Category: problemCategory, Usage: "add a free constant to Ax, which is not counted as a nonzero"},
		text(problemCategory, "column", "use only this `COLUMN` of a matrix y: a name, or a number from 1"),
		text(problemCategory, "scale-y", "multiply y by `FACTOR`, such as 0.01, 1/5000 or 1/F; eps and sigma are in the new units"),
		NewChoice(*text(problemCategory, "transpose", "transpose these `MATRICES` as they are read: A, y, B, Aeq, with commas between"), transposable),
		text(problemCategory, "weights", "read the starting solve's weights from `F`"),

		text(constraintCategory, "B", "read B of Bx ≤ b from `F`"),
		text(constraintCategory, "b", "read b from `F`, or give one number for all rows"),
		text(constraintCategory, "Aeq", "read Aeq of Aeq·x = beq from `F`"),
		text(constraintCategory, "beq", "read beq from `F`, or give one number for all rows"),
		text(constraintCategory, "lower", "ask for x ≥ `L`: a number, or F"),
		text(constraintCategory, "upper", "ask for x ≤ `U`: a number, or F"),
		&cli.BoolFlag{Name: "nonneg", Category: constraintCategory, Usage: "ask for x ≥ 0"},
		&cli.Float64Flag{Name: "sum", Category: constraintCategory, Usage: "ask that the entries of x add up to `TOTAL`"},
		NewChoice(*text(constraintCategory, "monotone", "ask that x, or the signal, keeps one `DIRECTION`: rising or falling"), monotoneChoices),

		NewChoice(*text(signalCategory, "basis", "find the signal with the fewest coefficients in this `BASIS`: "+
			Join(core.Bases())+"; A measures the signal, and is the identity if absent"), core.Bases()),
		NewChoice(*text(signalCategory, "constrain", "with a basis, `WHAT` the constraints apply to: signal (the default) or coefficients"), constrainChoices),
		text(signalCategory, "samples", "use only these `ROWS`: F with their positions from 0 or a 0/1 mask, "+
			"or a share such as 25%, drawn by --seed; y holds either all rows or just those"),
		&cli.BoolFlag{Name: "one-based", Category: signalCategory, Usage: "the positions of --samples count from 1, as in MATLAB and R"},
		&cli.IntFlag{Name: "length", Category: signalCategory, Usage: "the signal's length `N`, when there is no A and y holds just the samples"},
	}
}

// Input is a problem as the user gave it.
type Input struct {
	// Problem is complete after ReadProblem. After ReadBatch it is ready for
	// core.Prepare, and Measurement gives each Y and Eps.
	Problem core.Problem
	// Weights is for Options.Weights.
	Weights []float64
	// Levels lists the eps of ReadSweep, in increasing order.
	Levels []float64
	// Names, if not nil, name the entries of x, and SignalNames those of the signal in a basis.
	Names, SignalNames []string
	// Y hands out the measurements as they are in the file, a column for each problem.
	Y *files.Columns
	// Samples, if not nil, lists the rows in use. SampledSignal says that they
	// are positions in the signal, there being no A.
	Samples       []int
	SampledSignal bool
	// Paths lists the files that were read.
	Paths []string

	fullY   bool    // Y has all rows, not just the samples
	scale   float64 // of y
	noise   noise
	sources map[string]string // by InputError.Field
}

// ReadProblem reads one problem from the flags and the PROBLEM file or table at
// path, which may be empty. It returns promptly when the command's context ends.
func ReadProblem(c *cli.Context, path string) (*Input, error) { return readInput(c, path, single) }

// ReadBatch is ReadProblem for a y with one problem in each column, and an eps
// for all or for each. The caller closes the Input's Y.
func ReadBatch(c *cli.Context, path string) (*Input, error) { return readInput(c, path, batch) }

func readInput(c *cli.Context, path string, purpose purpose) (*Input, error) {
	options, err := FileOptions(c)
	if err != nil {
		return nil, err
	}
	return Await(c.Context, func() (*Input, error) {
		r := &reader{c: c, options: options, path: path, purpose: purpose, in: &Input{scale: 1, sources: map[string]string{}}}
		if err := r.read(); err != nil {
			return nil, exit.Usage(err)
		}
		return r.in, nil
	})
}

// Count returns the number of problems.
func (in *Input) Count() int {
	_, count := in.Y.Dims()
	return count
}

// Measurement returns the y and eps of problem j, from 0. It is safe for concurrent use.
func (in *Input) Measurement(j int) (y []float64, eps float64, err error) {
	if y, err = in.scaledColumn(j); err != nil {
		return nil, 0, exit.Usage(err)
	}
	if in.fullY {
		y = pick(y, in.Samples)
	}
	return y, in.noise.eps(j, y, in.Problem.Sigma), nil
}

// AllRows returns the first y with the rows that --samples left out, or nil if there are none.
func (in *Input) AllRows() []float64 {
	if !in.fullY {
		return nil
	}
	y, _ := in.scaledColumn(0) // Measurement has read it before
	return y
}

func (in *Input) scaledColumn(j int) ([]float64, error) {
	rows, _ := in.Y.Dims()
	y := make([]float64, rows)
	err := in.Y.Column(j, y)
	for i := range y {
		y[i] *= in.scale
	}
	return y, err
}

// Explain names the file or the flag at fault in a *core.InputError, and
// returns any other error as it is. A nil Input knows no files.
func (in *Input) Explain(err error) error {
	bad, ok := errors.AsType[*core.InputError](err)
	if !ok {
		return err
	}
	if in != nil && in.sources[bad.Field] != "" {
		return exit.Usagef("%s: %s", describe(bad.Field, in.sources[bad.Field]), bad.Reason)
	}
	return exit.Usagef("%s: %s", flagFor(bad.Field), bad.Reason)
}

// flagFor returns the flag that sets a field of core's, such as --merit-eps for
// meritEps, or the field itself if there is none.
func flagFor(field string) string {
	letters := func(s string) string {
		return strings.Map(func(r rune) rune {
			if r == '-' {
				return -1
			}
			return unicode.ToLower(r)
		}, s)
	}
	for _, group := range [][]cli.Flag{Method(), Solver(), File()} {
		for _, flag := range group {
			if name := flag.Names()[0]; letters(name) == letters(field) {
				return "--" + name
			}
		}
	}
	return field
}

// describe names a field with the file it came from, or by its flag alone.
func describe(field, source string) string {
	if source == "--"+field {
		return source
	}
	return fmt.Sprintf("%s (%s)", field, source)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil || path == "-"
}
