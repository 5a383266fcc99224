package tradeoff

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

// solveAll returns the results that there are, even with an error. Only --folds gives them errors of prediction.
func solveAll(c *cli.Context, in *input.Input, o core.Options) (validations []core.Validation, err error) {
	ctx, cancel := flags.WithTimeout(c)
	defer cancel()
	progress := report.StartProgress(c.App.ErrWriter, "solving with "+string(o.Method))
	defer progress.Stop()
	ctx = progress.WithGap(ctx)
	o.Progress = func(it core.Iteration) {
		progress.Set(fmt.Sprintf("%s at residual %.4g", report.Count(it.NNZ, "nonzero"), it.Residual))
	}

	var results []*core.Result
	p, each := in.Problem, "count"
	switch {
	case c.IsSet("folds"):
		each = "fold"
		validations, err = core.CrossValidate(ctx, p, o, c.Int("folds"))
	case input.ByCount(c):
		results, err = core.Frontier(ctx, p, o)
	default:
		each = "eps"
		results, err = sweep(ctx, p, o, in.Levels, c.Int("points"))
	}
	if ctx.Err() != nil && (err == nil || errors.Is(err, ctx.Err())) {
		err = exit.With(exit.Failure, errors.New(flags.WhyStopped(c)+" before every "+each+" was done"))
	}
	for _, r := range results {
		validations = append(validations, core.Validation{Result: r})
	}
	return validations, err
}

// sweep solves at each of the levels, or else at so many points of a range that suits the data.
func sweep(ctx context.Context, p core.Problem, o core.Options, levels []float64, points int) (results []*core.Result, err error) {
	if levels == nil {
		levels, err = core.TradeoffRange(ctx, p, o, points)
	}
	if err == nil {
		results, err = core.Tradeoff(ctx, p, o, levels)
	}
	return slices.DeleteFunc(results, func(r *core.Result) bool { return r == nil }), err
}
