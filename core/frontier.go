package core

import (
	"context"
	"errors"
)

// Frontier returns the least residual at each count, in rising order of count,
// from one shared search by Auto or Exact. It ignores p.Eps. Each result is as
// Solve's for that MaxNonzeros.
//
// The counts run from 1, or from 0 if entries are kept, up to p.MaxNonzeros. By
// default that is every group if there are at most 100, and else a quarter of A's
// shorter side, within 30 to 100. A count that gains nothing on a smaller one, or
// cannot meet the constraints, is left out. If no count has a point, the one result says why.
//
// If ctx ends, the results are the best so far, and are marked Stopped.
func Frontier(_ context.Context, _ Problem, _ Options) ([]*Result, error) {
	return nil, errors.ErrUnsupported
}

// Validation is the cross-validated error of one count.
type Validation struct {
	*Result
	// Error is the mean of the squared errors, over Sigma², on rows that the search
	// did not see. StandardError is that of this mean, from its spread over the folds.
	Error, StandardError float64
	// Chosen marks the smallest count that has the least Error.
	Chosen bool
}

// CrossValidate is Frontier with the error of each count. It deals the rows of A
// into folds at random, by o.Seed, and repeats the whole search without each fold.
// A count of 0 is included if it is the one chosen. If ctx ends, it returns ctx's error.
func CrossValidate(_ context.Context, _ Problem, _ Options, _ int) ([]Validation, error) {
	return nil, errors.ErrUnsupported
}
