package input

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

// maxPoints keeps a slip of the finger from asking for all the memory there is.
const maxPoints = 10_000

// ByCount reports whether the flags ask for a row for each count, and not for each eps.
// The paper's methods cannot aim at a count.
func ByCount(c *cli.Context) bool {
	method := core.Method(cmp.Or(strings.ToLower(c.String("method")), string(core.Auto)))
	return !c.IsSet("eps") && !c.IsSet("points") && (method == core.Auto || method == core.Exact)
}

// ReadSweep is ReadProblem with --eps as the Input's Levels, which are nil if
// the flag is absent. A PROBLEM file's eps plays no part.
func ReadSweep(c *cli.Context, path string) (*Input, error) {
	points := c.Int("points")
	if points < 2 || points > maxPoints {
		return nil, exit.Usagef("--points must be from 2 to %d, not %d", maxPoints, points)
	}
	for _, flag := range []string{"max-nonzeros", "folds"} {
		if c.IsSet(flag) && !ByCount(c) {
			return nil, exit.Usagef("--%s is for the table with a row for each count, which needs the method auto or exact, and neither --eps nor --points", flag)
		}
	}
	if c.IsSet("folds") && c.Int("folds") < 2 {
		return nil, exit.Usagef("--folds must be 2 or more, not %d", c.Int("folds"))
	}
	items := flags.List(c, "eps")
	from, to, isRange := strings.Cut(c.String("eps"), ":")
	if isRange {
		items = []string{from, to}
	}
	given := make([]noise, len(items))
	for i, item := range items {
		var err error
		if given[i], err = parseLevel(item); err != nil {
			return nil, exit.Usage(err)
		}
	}

	in, err := readInput(c, path, sweep)
	if err != nil {
		return nil, err
	}
	var levels []float64
	for _, level := range given {
		levels = append(levels, level.eps(0, values.Y(in.Problem), in.Problem.Sigma))
	}
	slices.Sort(levels)
	if isRange {
		if levels[0] == 0 {
			return nil, exit.Usagef("--eps %s: a range is spaced in log eps, so both ends must be above 0", c.String("eps"))
		}
		levels = floats.LogSpan(make([]float64, points), levels[0], levels[1])
	}
	in.Levels = slices.Compact(levels)
	return in, nil
}

func parseLevel(text string) (noise, error) {
	v, relative := flags.Percentage(text)
	var err error
	if !relative {
		v, err = strconv.ParseFloat(strings.TrimSpace(text), 64)
	}
	if err != nil || v < 0 || !finite(v) {
		return noise{}, fmt.Errorf("--eps: %q is not a number or a percentage from 0 up", text)
	}
	return noise{[]float64{v}, relative}, nil
}

// NormY returns the ‖y‖ that a percentage of eps refers to.
func (in *Input) NormY() float64 {
	return noise{[]float64{1}, true}.eps(0, values.Y(in.Problem), in.Problem.Sigma)
}
