// Package program reads a cone program from a CBF file, solves it and judges the answer.
package program

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
)

// grace is how long a backend may overrun --timeout, to hand back its best iterate.
const grace = time.Second

// Read reads a CBF file, within --max-decompressed.
func Read(c *cli.Context, path string) (*cbf.Model, error) {
	limit, err := flags.Size(c, "max-decompressed")
	if err != nil {
		return nil, err
	}
	model, err := input.Await(c.Context, func() (*cbf.Model, error) {
		if path == "-" {
			return cbf.Read(c.App.Reader, "standard input", limit)
		}
		return cbf.ReadFile(path, limit)
	})
	if errors.Is(err, cbf.ErrTooLarge) {
		err = fmt.Errorf("%w (--max-decompressed raises it)", err)
	}
	return model, exit.Usage(err)
}

// Solve always gives a verdict, so that --json always has a status to print.
func Solve(c *cli.Context, model *cbf.Model, backend conic.Backend, settings conic.Settings) Verdict {
	ctx := c.Context
	if settings.TimeLimit, _ = flags.Timeout(c); settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, settings.TimeLimit+grace)
		defer cancel()
	}
	start := time.Now()
	solution, err := conic.Solve(ctx, backend, model.Program, settings)
	seconds := time.Since(start).Seconds()

	var v Verdict
	switch {
	case err == nil:
		v = judge(model, solution, settings.Tolerance)
	case ctx.Err() != nil:
		v = noVerdict(conic.LimitReached, flags.WhyStopped(c))
	default:
		v = noVerdict(conic.Failed, err.Error())
	}
	v.Backend, v.Seconds, v.FormatVersion = backend.Info().Name, seconds, report.FormatVersion
	return v
}
