// Package input reads the files that a command's flags name, and builds problems of them.
package input

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Input is a problem as the user gave it.
type Input struct {
	// Problem is complete after ReadProblem. After ReadBatch it is the first,
	// ready for core.Prepare, and Measurement gives each Y and Eps.
	Problem core.Problem
	// Weights is for Options.Weights.
	Weights []float64
	// Levels lists the eps of ReadSweep, in increasing order.
	Levels []float64
	// Names, if not nil, name the entries of x, and SignalNames those of the signal in a basis.
	Names, SignalNames []string
	// GroupNames, if not nil, names the groups: label g of Problem.Groups is GroupNames[g].
	GroupNames []string
	// Y hands out the measurements as they are in the file: a column for each
	// problem, or under --joint all for one. It is nil if the constraints are alone.
	Y *files.Columns
	// Samples, if not nil, lists the rows in use.
	Samples []int
	// IsSignal says that y holds the signal's own values, there being no A and no measure.
	IsSignal bool
	// Grid, for an image, has the rows and columns of all its measurements, which Y holds row after row.
	Grid []int
	// Storage is that of y, if it is a picture or a sound.
	Storage array.Storage
	// Paths lists the files that were read.
	Paths []string

	unknowns int
	fullY    bool    // Y has all rows, not just the samples
	scale    float64 // of y
	noise    noise
	sources  map[string]string // by InputError.Field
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
		r := &reader{
			c: c, options: options, path: path, purpose: purpose, entryNames: map[string][]string{}, early: map[string]*files.Array{},
			in: &Input{scale: 1, sources: map[string]string{}},
		}
		if err := r.read(); err != nil {
			return nil, exit.Usage(err)
		}
		return r.in, nil
	})
}

// Count returns the number of problems.
func (in *Input) Count() int {
	if in.Y == nil || in.Problem.Joint > 0 {
		return 1
	}
	_, count := in.Y.Dims()
	return count
}

// Unknowns returns the number of entries of x, or of its rows under --joint.
func (in *Input) Unknowns() int { return in.unknowns }

// SpareMemory keeps the garbage of a long problem from doubling its memory, until the result is called.
func (in *Input) SpareMemory() (restore func()) {
	const long = 1 << 16
	if in.unknowns < long {
		return func() {}
	}
	return sysmem.CollectOften()
}

// Scale returns what --scale-y multiplied y by.
func (in *Input) Scale() float64 { return in.scale }

// IsComplex reports whether A or y is.
func (in *Input) IsComplex() bool {
	return values.HasComplexA(in.Problem) || in.Y != nil && in.Y.Complex
}

// HasComplexX reports whether x is complex.
func (in *Input) HasComplexX() bool {
	return !in.Problem.RealX && (in.IsComplex() || values.HasFourierBasis(in.Problem))
}

// Measurement returns the y and eps of problem j, from 0. If the problem is
// complex, so is y. It is safe for concurrent use.
func (in *Input) Measurement(j int) (y values.Block, eps float64, err error) {
	if y, err = in.scaledY(j); err != nil {
		return y, 0, exit.Usage(err)
	}
	if in.fullY {
		y = y.Pick(in.Samples)
	}
	return y, in.noise.eps(j, y, in.Problem.Sigma), nil
}

// AllRows returns the first y with the rows that --samples left out. It has no values if there are none.
func (in *Input) AllRows() (y values.Block) {
	if in.fullY {
		y, _ = in.scaledY(0) // Measurement has read it before
	}
	return y
}

// scaledY returns every row of problem j's y.
func (in *Input) scaledY(j int) (values.Block, error) {
	rows, _ := in.Y.Dims()
	y := values.Block{Joint: in.Problem.Joint}
	columns := y.Columns()
	re, im := make([]float64, rows), []float64(nil)
	if y.Re = make([]float64, rows*columns); in.IsComplex() {
		y.Im = make([]float64, rows*columns)
	}
	if in.Y.Complex {
		im = make([]float64, rows)
	}
	for c := range columns {
		if err := in.Y.ComplexColumn(j+c, re, im); err != nil {
			return y, err
		}
		for i, v := range re {
			y.Re[i*columns+c] = in.scale * v
		}
		for i, v := range im {
			y.Im[i*columns+c] = in.scale * v
		}
	}
	return y, nil
}

// Explain names the file or the flag at fault in a *core.InputError, and
// returns any other error as it is. A nil Input knows no files.
func (in *Input) Explain(err error) error {
	bad, ok := errors.AsType[*core.InputError](err)
	if !ok {
		return err
	}
	if in != nil && in.HasComplexX() && slices.Contains([]string{"B", "b", "lower", "upper"}, bad.Field) {
		bad = &core.InputError{Field: bad.Field, Reason: bad.Reason + " (--real asks for a real x)"}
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
	for _, group := range [][]cli.Flag{flags.Method(), flags.Solver(), flags.File(), flags.Counting(), flags.Signals(), {&cli.IntFlag{Name: "folds"}}} {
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
	return err == nil || path == "-" || files.IsHeld(path)
}
