package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
)

// maxPoints keeps a slip of the finger from asking for all the memory there is.
const maxPoints = 10_000

// ReadSweep is ReadProblem with --eps as the Input's Levels, which are nil if
// the flag is absent. A PROBLEM file's eps plays no part.
func ReadSweep(c *cli.Context, path string) (*Input, error) {
	points := c.Int("points")
	if points < 2 || points > maxPoints {
		return nil, exit.Usagef("--points must be from 2 to %d, not %d", maxPoints, points)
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
		levels = append(levels, level.eps(0, in.Problem.Y, in.Problem.Sigma))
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
	return noise{[]float64{1}, true}.eps(0, in.Problem.Y, in.Problem.Sigma)
}
