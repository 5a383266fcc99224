package flags

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
)

// Sweep is Problem for a command that tries many noise levels. ReadSweep reads it.
func Sweep() []cli.Flag {
	list := Problem()
	i := slices.IndexFunc(list, func(f cli.Flag) bool { return f.Names()[0] == "eps" })
	return slices.Replace[[]cli.Flag, cli.Flag](list, i, i+2,
		&cli.StringFlag{
			Name: "eps", Category: problemCategory, DefaultText: "a range chosen from the data",
			Usage: "the noise `LEVELS`: a list such as 0.1,0.5,2 or 1%,5%, or a range such as 1%:50%",
		},
		&cli.IntFlag{Name: "points", Category: problemCategory, Value: 12, Usage: "try `N` levels in a range, evenly spaced in log eps"},
		&cli.StringFlag{Name: "sigma", Category: problemCategory, Usage: "divide each measurement's residual by its noise level, from `F`"},
	)
}

// maxPoints keeps a slip of the finger from asking for all the memory there is.
const maxPoints = 10_000

// ReadSweep is ReadProblem with --eps as the Input's Levels, which are nil if
// the flag is absent. A PROBLEM file's eps plays no part.
func ReadSweep(c *cli.Context, path string) (*Input, error) {
	points := c.Int("points")
	if points < 2 || points > maxPoints {
		return nil, exit.Usagef("--points must be from 2 to %d, not %d", maxPoints, points)
	}
	items := List(c, "eps")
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
	v, relative := Percentage(text)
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
