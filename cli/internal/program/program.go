// Package program reads a cone program from a CBF file, solves it and judges the answer.
package program

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
	"github.com/sparsecone/sparsecone/internal/files"
)

// grace is how long a backend may overrun --timeout, to hand back its best iterate.
const grace = time.Second

// Read reads a CBF file, within --max-decompressed and --max-memory.
func Read(c *cli.Context, path string) (*cbf.Model, error) {
	text, errText := flags.Size(c, "max-decompressed")
	memory, errMemory := flags.Size(c, "max-memory")
	if err := cmp.Or(errText, errMemory); err != nil {
		return nil, err
	}
	limits := cbf.Limits{Text: text, Memory: memory}
	model, err := input.Await(c.Context, func() (*cbf.Model, error) {
		if files.IsHeld(path) {
			return readHeld(input.Held(c.Context), path)
		}
		if path == "-" {
			return cbf.Read(c.App.Reader, "standard input", limits)
		}
		return cbf.ReadFile(path, limits)
	})
	switch {
	case errors.Is(err, cbf.ErrTooLarge):
		err = fmt.Errorf("%w (--max-decompressed raises it)", err)
	case errors.Is(err, cbf.ErrMemory) && memory > 0:
		err = fmt.Errorf("%w (--max-memory raises it)", err)
	case errors.Is(err, cbf.ErrMemory):
		err = fmt.Errorf("%w, which is what is free", err)
	case err == nil && model.Sequence:
		fmt.Fprintf(c.App.ErrWriter, "note: %s holds a sequence of programs; only the first, before CHANGE, is read\n", path)
	}
	return model, exit.Usage(err)
}

// Solve always gives a verdict, so that --json always has a status to print.
func Solve(c *cli.Context, model *cbf.Model, backend conic.Backend, settings conic.Settings) Verdict {
	ctx, start := c.Context, time.Now()
	timeout, _ := flags.Timeout(c)
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout+grace)
		defer cancel()
	}
	var spent time.Duration // by the backend, and not on checking it
	solve := func(p conic.Program) (*conic.Solution, error) {
		defer func(began time.Time) { spent += time.Since(began) }(time.Now())
		if timeout > 0 {
			settings.TimeLimit = max(timeout-time.Since(start), time.Nanosecond)
		}
		return conic.Solve(ctx, backend, &p, settings)
	}

	var v Verdict
	switch solution, err := solve(*model.Program); {
	case err != nil:
		v = noVerdict(conic.Failed, err.Error())
	case solution.Status == conic.Infeasible || solution.Status == conic.Unbounded:
		v = certify(ctx, model, solution, func() (*conic.Solution, error) {
			runtime.GC() // The limit on memory allows for one solver at a time.
			return solve(constraintsAlone(model))
		})
	default:
		v = judge(model, solution, settings.Tolerance)
	}
	if ctx.Err() != nil && v.ExitCode() == exit.Failure && v.X == nil {
		v.Status, v.Message = conic.LimitReached, flags.WhyStopped(c)
	}
	v.Backend, v.Seconds, v.FormatVersion = backend.Info().Name, spent.Seconds(), report.FormatVersion
	return v
}
