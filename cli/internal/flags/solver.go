package flags

import (
	"cmp"
	"context"
	"math"
	"strconv"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
	"github.com/sparsecone/sparsecone/core/conic"
)

const solverCategory = "Solver"

// Solver declares the flags that Settings and Timeout read.
func Solver() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "timeout", Category: solverCategory, Usage: "stop solving after `TIME`: seconds, or as in 500ms, 2m, 1h"},
		&cli.Float64Flag{
			Name: "tolerance", Category: solverCategory, DefaultText: "1e-8; a gap of 1e-4, or more in auto",
			Usage: "the relative accuracy `TOL` of each cone program, or where A is not stored, the relative duality gap",
		},
		&cli.IntFlag{Name: "max-iterations", Category: solverCategory, DefaultText: "the backend's own", Usage: "at most `N` iterations on each cone program"},
		&cli.IntFlag{Name: "threads", Category: solverCategory, DefaultText: "all", Usage: "at most `N` cores for one solve"},
	}
}

// Settings returns what goes to the backend with each cone program. The time
// limit is not among it: see Timeout.
func Settings(c *cli.Context) (conic.Settings, error) {
	s := conic.Settings{Tolerance: c.Float64("tolerance"), MaxIterations: c.Int("max-iterations"), Threads: c.Int("threads")}
	if s.Tolerance >= 1 {
		return s, exit.Usagef("--tolerance must be under 1, not %v", s.Tolerance)
	}
	_, err := Timeout(c)
	return s, cmp.Or(Positive(c, "tolerance", "max-iterations", "threads"), err)
}

// Positive checks that each of the numeric flags, if given, is finite and above zero.
func Positive(c *cli.Context, names ...string) error {
	for _, name := range names {
		if v := c.Float64(name); c.IsSet(name) && (!(v > 0) || math.IsInf(v, 1)) {
			return exit.Usagef("--%s must be a positive number, not %v", name, v)
		}
	}
	return nil
}

// Timeout returns --timeout, or 0 if there is none.
func Timeout(c *cli.Context) (time.Duration, error) {
	if !c.IsSet("timeout") {
		return 0, nil
	}
	text := c.String("timeout")
	limit, err := time.ParseDuration(text)
	if seconds, notNumber := strconv.ParseFloat(text, 64); notNumber == nil && seconds > 0 {
		const century = 100 * 365 * 24 * time.Hour // well inside a Duration's range
		limit, err = time.Duration(math.Ceil(min(seconds*1e9, float64(century)))), nil
	}
	if err != nil || limit <= 0 {
		return 0, exit.Usagef("--timeout takes a positive time such as 30, 500ms or 2m, not %q", text)
	}
	return limit, nil
}

// WithTimeout returns the command's context, ended by --timeout from now. The
// flag has been checked by Settings or Options.
func WithTimeout(c *cli.Context) (context.Context, context.CancelFunc) {
	if limit, _ := Timeout(c); limit > 0 {
		return context.WithTimeout(c.Context, limit)
	}
	return context.WithCancel(c.Context)
}

// WhyStopped says what ended a context from WithTimeout.
func WhyStopped(c *cli.Context) string {
	if c.Err() != nil {
		return "interrupted"
	}
	return "--timeout " + c.String("timeout") + " ran out"
}

// Backend declares --backend.
func Backend() cli.Flag {
	return &Choice{cli.StringFlag{
		Name: "backend", Category: solverCategory, Value: solvers.Default,
		Usage: "the cone solver's `NAME`: purego, purego-ipm, or a plugin such as ecos or scs",
	}, solvers.Names}
}
