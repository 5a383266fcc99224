package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/region"
)

// subproblem is a small problem on some entries of x, with their bounds, and with measurements of its own.
type subproblem struct {
	whole *region.Set
	cols  []int
	a     linalg.Dense
	y     []float64
	eps   float64
}

// search returns a sparse point of the subproblem, from x, or nil; and the work that it took.
func (p subproblem) search(ctx context.Context, x []float64, o Options) (sparse []float64, spent float64) {
	if p.a.Rows == 0 {
		return nil, 0
	}
	var in normal.Input
	in.A, _ = operator.Wrap(ctx, mat.NewDense(p.a.Cols, p.a.Rows, p.a.Data).T())
	for _, sign := range [...]float64{-1, 1} {
		block := normal.Block{Matrix: operator.Identity(len(p.cols), sign), Bound: sign}
		for _, j := range p.cols {
			block.Limits = append(block.Limits, sign*p.whole.Bound(j, sign))
		}
		if slices.Min(block.Limits) < math.MaxFloat64 {
			in.Blocks = append(in.Blocks, block)
		}
	}
	form, err := normal.New(ctx, in)
	if err != nil {
		return nil, 0
	}
	judge, scaled := verify.New(form.Instance(p.y, p.eps)), make([]float64, len(x))
	linalg.Mul(scaled, x, form.ColumnScale)
	linalg.Scale(1/judge.Unit, scaled)
	start, incumbent := Prune(ctx, judge, scaled), new(goal.Incumbent)
	if !start.Fits {
		return nil, 0
	}
	incumbent.Offer(start)
	s := newSearch(ctx, judge, incumbent, o)
	s.run()
	return judge.Unscale(s.best.X), s.meter.Spent + 100*float64(p.a.Stored())
}
