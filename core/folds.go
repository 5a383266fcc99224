package core

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
)

// Validation is the cross-validated error of one count.
type Validation struct {
	*Result
	// Error is the mean of the squared errors, over Sigma², on rows that the search
	// did not see. StandardError is that of this mean, from its spread over the folds.
	Error, StandardError float64
	// Chosen marks the smallest count whose Error is within one standard error of the
	// least: that of the least itself, and that of their difference from fold to fold.
	Chosen bool
}

// CrossValidate is Frontier with the error of each count. It deals the rows of A
// into folds at random, by o.Seed, and repeats the whole search without each fold.
// A count of 0 is included if it is the one chosen. If ctx ends, it returns ctx's error.
func CrossValidate(ctx context.Context, p Problem, o Options, folds int) ([]Validation, error) {
	if folds < 2 {
		return nil, badInput("folds", "it is %d, but must be at least 2", folds)
	}
	reports, err := frontier(ctx, p, o)
	if err != nil {
		return nil, err
	}
	whole := reports[len(reports)-1]
	if folds > whole.layout.rows {
		return nil, badInput("folds", "it is %d, but there are only %d rows", folds, whole.layout.rows)
	}
	if whole.Status != Solved {
		return []Validation{{Result: whole.Result}}, nil
	}
	p.MaxNonzeros, o.Progress, o.Proving = max(whole.Count, 1), nil, nil
	dealt := rand.New(rand.NewPCG(o.Seed, 0xf01d5)).Perm(whole.layout.rows)
	errors, sizes := mat.NewDense(len(reports), folds, nil), make([]float64, folds)
	for fold := range folds {
		unseen := dealt[fold*len(dealt)/folds : (fold+1)*len(dealt)/folds]
		column, err := errorsWithout(ctx, p, o, reports, unseen)
		if err != nil {
			return nil, err
		}
		errors.SetCol(fold, column)
		sizes[fold] = float64(len(unseen))
	}
	return choose(reports, errors, sizes, len(p.Keep) > 0), nil
}

// errorsWithout returns, at the count of each report, the mean squared error on some rows of a search without them.
func errorsWithout(ctx context.Context, p Problem, o Options, reports []*report, unseen []int) ([]float64, error) {
	whole := reports[0]
	trained, err := frontier(ctx, p.without(whole.layout, unseen), o)
	if err != nil || ctx.Err() != nil {
		return nil, cmp.Or(err, ctx.Err())
	}
	if trained[0].Status != Solved {
		return nil, badInput("folds", "without one of them there is no answer: %s", trained[0].Message)
	}
	errors, next := make([]float64, len(reports)), 0
	for k, r := range reports {
		for next+1 < len(trained) && trained[next+1].Count <= r.Count {
			next++
		}
		errors[k] = whole.errorOn(unseen, trained[next])
	}
	return errors, nil
}

// errorOn returns the mean squared error of another report's answer on some rows of this one's problem.
func (r *report) errorOn(rows []int, other *report) (sum float64) {
	answer, misfit := other.shown, slices.Clone(r.judge.Y)
	if answer.Signal != nil {
		r.judge.Model.Middle.MulAdd(-1, answer.Signal, misfit)
	} else {
		r.judge.Model.Middle.MulAdd(-1, answer.X, misfit)
	}
	for plane, intercept := range answer.Intercepts {
		floats.AddConst(-intercept, misfit[plane*r.layout.rows:][:r.layout.rows])
	}
	operator.Whiten(r.judge.Sigma).Apply(misfit)
	for plane := range slices.Chunk(misfit, r.layout.rows) {
		for _, i := range rows {
			sum += plane[i] * plane[i]
		}
	}
	return sum / float64(len(rows)*r.layout.columns())
}

// without returns p less some rows of its measurements.
func (p Problem) without(l *layout, unseen []int) Problem {
	seen := linalg.Indices(l.rows)
	for _, i := range unseen {
		seen[i] = -1
	}
	seen = slices.DeleteFunc(seen, func(i int) bool { return i < 0 })
	p.Y, p.YImag, p.Sigma = pickRows(p.Y, l.rows, seen), pickRows(p.YImag, l.rows, seen), pickRows(p.Sigma, l.rows, seen)
	if p.Samples = pickRows(p.Samples, l.rows, seen); p.Samples == nil {
		p.Samples = seen
	}
	if p.Shape == nil {
		p.Shape = []int{l.shape.Len()}
	}
	return p
}

// pickRows returns some of the rows of a matrix that is held row after row, or nil for nil.
func pickRows[T any](v []T, rows int, wanted []int) (picked []T) {
	for k, width := 0, len(v)/rows; v != nil && k < len(wanted); k++ {
		picked = append(picked, v[wanted[k]*width:][:width]...)
	}
	return picked
}

// choose sums up each row of errors over the folds, which have the given sizes, and marks the best count.
func choose(reports []*report, errors *mat.Dense, sizes []float64, keepZero bool) []Validation {
	rows, best := make([]Validation, len(reports)), 0
	for k, r := range reports {
		mean, spread := stat.Mean(errors.RawRowView(k), sizes), stat.StdDev(errors.RawRowView(k), nil)
		rows[k] = Validation{Result: r.Result, Error: min(mean, math.MaxFloat64), StandardError: spread / math.Sqrt(float64(len(sizes)))}
		if !(rows[k].StandardError <= math.MaxFloat64) {
			rows[k].StandardError = math.MaxFloat64
		}
		if rows[k].Error < rows[best].Error {
			best = k
		}
	}
	// Some folds are harder for every count, so the standard error that matters is that of a difference.
	excess := make([]float64, len(sizes))
	for k := range best {
		floats.SubTo(excess, errors.RawRowView(k), errors.RawRowView(best))
		if rows[k].Error-rows[best].Error <= min(stat.StdDev(excess, nil)/math.Sqrt(float64(len(sizes))), rows[best].StandardError) {
			best = k
			break
		}
	}
	if rows[best].Chosen = true; rows[0].Count == 0 && best > 0 && !keepZero {
		return rows[1:]
	}
	return rows
}
